"""What the cocotb regression did to a core, as its monitors saw it, to be replayed on mutants."""

import pickle
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from backlit_sim.simulation.cores import Core
from cocotbext.backlit import Trace
from tests.benches.host_core import HostCore
from tests.benches.regression import label, modules_for, run_bench

__all__ = ["Replay", "core_named", "record"]


def core_named(name: str) -> Core:
    core: Core = HostCore() if name == HostCore.name else Core(name)
    return core


def record(core: Core, folder: Path, build_args: Sequence[str] = ()) -> dict[str, list[Trace]]:
    """Run the core's benches under Verilator, and return each cocotb test's traces, in the order run."""
    traces = {}
    for module in [core.name] if isinstance(core, HostCore) else modules_for(core):
        place = folder / f"{label(core)}-{module}"
        for test in run_bench("verilator", core, module, place, keep_traces=True, build_args=build_args):
            traces[f"{module}.{test}"] = pickle.loads((place / f"{test}.traces").read_bytes())
    return traces


class Replay(NamedTuple):
    """A whole regression from power-on: a word of inputs for each clock, and the model's outputs."""

    core: Core
    inputs: NDArray[np.uint32]
    expected: NDArray[np.uint32]

    @classmethod
    def of(cls, core: Core, tests: dict[str, list[Trace]]) -> Self:
        # Each test begins with a reset, so after the power-on test any order will do. Short ones go first.
        power_on, *others = tests.values()
        others.sort(key=lambda traces: sum(trace.inputs.cycles for trace in traces))
        blocks = [trace.inputs for traces in (power_on, *others) for trace in traces]
        model = core.model()
        expected = np.concatenate([model.predict(block).dense() for block in blocks])
        return cls(core, np.concatenate([block.dense() for block in blocks]), expected)
