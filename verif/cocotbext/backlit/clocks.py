"""Finds out what drives a design's clock, and speeds up a `Clock` that runs in Python."""

import gc
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from types import CoroutineType

import cocotb
from cocotb.clock import Clock
from cocotb.handle import LogicObject
from cocotb.simtime import convert, get_sim_time
from cocotb.triggers import First, RisingEdge, Timer

from .simtime import in_ps

__all__ = ["edges_come_late", "fast_clocks", "running_periods"]

#: A clock is taken for the design's if its period is this near to the one given.
_PERIOD_ERROR = 0.05


def edges_come_late(clk: LogicObject) -> bool:
    """Whether cocotb hears of an edge only after the design has answered it.

    That is so under Verilator, for a clock that the HDL makes.
    """
    if cocotb.SIM_NAME != "Verilator":
        return False
    # A `Clock` that runs in C++ may be gone, with only its coroutine left. That one may be driving `clk`.
    coroutines = (found for found in gc.get_objects() if type(found) is CoroutineType and found.cr_frame)
    running = sum(coroutine.__qualname__.startswith("Clock.start.") for coroutine in coroutines)
    return running == sum(clock.signal != clk for clock in _running_clocks())


@asynccontextmanager
async def fast_clocks(period: int) -> AsyncIterator[None]:
    """Let cocotb's C++ layer stand in for each Python `Clock` of about that many picoseconds.

    Under Icarus a `Clock` is by default a task that wakes for every edge, which takes several times as long
    as simulating one of these designs does. No edge moves.
    """
    async with AsyncExitStack() as stack:
        for clock in _running_clocks():
            if clock.impl == "py" and abs(in_ps(_steps(clock)) / period - 1) < _PERIOD_ERROR:
                await stack.enter_async_context(_stand_in_for(clock))
        yield


def running_periods() -> list[int]:
    """The picoseconds of each running `Clock` that can be found."""
    return [in_ps(_steps(clock)) for clock in _running_clocks()]


def _running_clocks() -> list[Clock]:
    """cocotb keeps no list of its clocks."""
    clocks = (found for found in gc.get_objects() if type(found) is Clock)
    return [clock for clock in clocks if (task := getattr(clock, "_task", None)) and not task.done()]


def _steps(clock: Clock) -> int:
    return convert(clock.period, clock.unit, to="step")


@asynccontextmanager
async def _stand_in_for(clock: Clock) -> AsyncIterator[None]:
    """Each hands over to the other at a rising edge."""
    period, rising = _steps(clock), RisingEdge(clock.signal)
    if await First(rising, Timer(2 * period, "step")) is not rising:  # something holds the signal still
        yield
        return
    high = convert(clock.period_high, clock.unit, to="step")
    stand_in = Clock(clock.signal, period, "step", "gpi", set_action=clock.set_action, period_high=high)
    clock.stop()
    stand_in.start()
    began = get_sim_time("step")

    async def hand_back() -> None:
        await Timer(period - (get_sim_time("step") - began) % period, "step")
        stand_in.stop()
        clock.start()

    try:
        yield
    except Exception:  # a test that is cancelled cannot wait, and its clocks end with it
        await hand_back()
        raise
    await hand_back()
