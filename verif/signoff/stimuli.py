"""What the cocotb regression did to a core, as its monitors saw it, to be replayed on mutants."""

import pickle
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from backlit_model.mismatch import first_mismatch
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.cxxrtl import Simulator
from cocotbext.backlit import Trace
from tests.benches.regression import label, modules_for, run_bench

__all__ = ["Replay", "record"]

_BLOCK = 1 << 15


def record(core: Core, folder: Path, build_args: Sequence[str] = ()) -> dict[str, list[Trace]]:
    """Run the core's benches under Verilator, and return each cocotb test's traces, in the order run."""
    traces = {}
    for module in modules_for(core):
        place = folder / f"{label(core)}-{module}"
        for test in run_bench("verilator", core, module, place, keep_traces=True, build_args=build_args):
            traces[f"{module}.{test}"] = pickle.loads((place / f"{test}.traces").read_bytes())
    return traces


class Replay:
    """The regression's inputs, and the scoreboard's check of every output on every clock."""

    def __init__(self, core: Core, traces: dict[str, list[Trace]]) -> None:
        self._outputs = core.outputs
        model = core.model()
        # Each test begins with a reset, so after the power-on test any order will do. Short ones go first.
        power_on, *others = traces
        others.sort(key=lambda test: sum(trace.inputs.cycles for trace in traces[test]))
        self._tests: list[tuple[str, NDArray[np.uint32], NDArray[np.uint32]]] = [
            (test, trace.inputs.dense(), model.predict(trace.inputs).dense())
            for test in (power_on, *others)
            for trace in traces[test]
        ]

    def first_failure(self, simulator: Simulator, select: int = 0) -> str | None:
        """The first test that a fresh simulator fails, with `select` ORed into each word of inputs."""
        for test, inputs, expected in self._tests:
            for start in range(0, len(inputs), _BLOCK):
                seen = simulator.run(inputs[start : start + _BLOCK] | np.uint32(select))
                if first_mismatch(self._outputs, expected[start : start + _BLOCK], seen):
                    return test
        return None
