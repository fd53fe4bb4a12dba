"""Runs a design's clock, or finds out what does."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from types import CoroutineType

import cocotb
from cocotb.clock import Clock
from cocotb.handle import LogicObject

from .probes import Probes
from .simtime import sleep, steps

__all__ = ["edges_come_late", "running"]

#: A clock that runs changes at least this often in as many periods. Any signal may change once, from X.
_CHANGES_OF_A_CLOCK = 3


@asynccontextmanager
async def running(clk: LogicObject, period: int) -> AsyncIterator[None]:
    """Drive `clk` during the block. cocotb's C++ layer does that without waking Python for each edge."""
    before = Probes({"clk": clk})
    await sleep(_CHANGES_OF_A_CLOCK * period)
    before.stop()
    if len(before.histories["clk"].times) >= _CHANGES_OF_A_CLOCK:
        raise RuntimeError(f"{clk._path} is already running: stop its clock, or leave clk out")
    clock = Clock(clk, steps(period), "step", impl="gpi", period_high=steps(period) // 2)
    clock.start()
    try:
        yield
    finally:
        clock.stop()


def edges_come_late(clk: LogicObject) -> bool:
    """Whether cocotb hears of an edge only after the design has answered it.

    That is so under Verilator, for a clock that the HDL makes.
    """
    if cocotb.SIM_NAME != "Verilator":
        return False
    # A `Clock` that runs in C++ may be gone, with only its coroutine left. That one may be driving `clk`.
    coroutines = (found for found in gc.get_objects() if type(found) is CoroutineType and found.cr_frame)
    started = sum(coroutine.__qualname__.startswith("Clock.start.") for coroutine in coroutines)
    return started == sum(clock.signal != clk for clock in _running_clocks())


def _running_clocks() -> list[Clock]:
    """cocotb keeps no list of its clocks."""
    clocks = (found for found in gc.get_objects() if type(found) is Clock)
    return [clock for clock in clocks if (task := getattr(clock, "_task", None)) and not task.done()]
