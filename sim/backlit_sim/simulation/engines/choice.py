"""Runs a schedule on the engine of the user's choice."""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from backlit_model.trace import Changes

from ..cores import Core
from ..schedule import Schedule
from . import cxxrtl
from .toolchain import find_compiler, find_icarus, find_verilator, require_cocotb

__all__ = ["ENGINES", "compiled_core", "default_engine", "trace"]

ENGINES = ("cxxrtl", "icarus", "verilator", "amaranth")

#: The slower engines report more often, so that progress shows.
_SMALL_BLOCK = 1 << 14


def default_engine() -> str:
    if find_compiler():
        return "cxxrtl"
    print("backlit: no C++ compiler was found, so the much slower amaranth engine is used", file=sys.stderr)
    return "amaranth"


def compiled_core(core: Core) -> cxxrtl.Simulator:
    return cxxrtl.compiled(str(core), lambda: core.verilog_file().read_text(), core.inputs, core.watched)


def trace(engine: str, schedule: Schedule) -> Iterator[tuple[Changes, NDArray[np.uint32]]]:
    """Each block of inputs, with a word of `core.watched` for each of its clocks."""
    core = schedule.core
    if engine == "cxxrtl":
        return _one_block_ahead(compiled_core(core), schedule)
    if engine == "amaranth":
        from .amaranth import AmaranthSimulator

        run = AmaranthSimulator(core.component(), core.inputs, core.watched).run
        return ((block, run(block.dense())) for block in schedule.blocks(_SMALL_BLOCK))

    require_cocotb("cocotb" if engine == "icarus" else "verilator")
    find_icarus() if engine == "icarus" else find_verilator()
    from .cocotb_run import trace_under

    return trace_under(engine, schedule, _SMALL_BLOCK)


def _one_block_ahead(
    simulator: cxxrtl.Simulator, schedule: Schedule
) -> Iterator[tuple[Changes, NDArray[np.uint32]]]:
    """The compiled code runs outside the GIL, so it does the next block while the caller checks this one."""
    with ThreadPoolExecutor(1) as pool:
        started = ((block, pool.submit(simulator.run, block.dense())) for block in schedule.blocks())
        ahead = next(started)
        for following in started:
            yield ahead[0], ahead[1].result()
            ahead = following
        yield ahead[0], ahead[1].result()
