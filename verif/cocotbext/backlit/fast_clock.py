"""Lets cocotb's C++ layer drive a `Clock` for a while.

Under Icarus a `Clock` is by default a Python task that wakes for every edge. That takes five times as long
as simulating one of these designs does.
"""

import gc
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from cocotb.clock import Clock
from cocotb.simtime import convert, get_sim_time
from cocotb.triggers import First, RisingEdge, Timer

from .simtime import in_ps

__all__ = ["fast_clocks"]

#: A clock is taken for the design's if its period is this near to the one given.
_PERIOD_ERROR = 0.05


@asynccontextmanager
async def fast_clocks(period: int) -> AsyncIterator[None]:
    """Stand in for each running Python `Clock` of about that many picoseconds. No edge moves."""
    # cocotb keeps no list of its clocks.
    clocks = [found for found in gc.get_objects() if type(found) is Clock]
    async with AsyncExitStack() as stack:
        for clock in clocks:
            if _runs_in_python(clock) and abs(in_ps(_steps(clock)) / period - 1) < _PERIOD_ERROR:
                await stack.enter_async_context(_stand_in_for(clock))
        yield


def _runs_in_python(clock: Clock) -> bool:
    task = getattr(clock, "_task", None)
    return task is not None and not task.done() and clock.impl == "py"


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
