"""Simulation time in whole picoseconds, whatever the simulator's precision."""

from typing import Literal

from cocotb.simtime import convert, get_sim_time
from cocotb.triggers import Timer

from backlit_model.waveform import MS, NS, SECOND, US

__all__ = ["Unit", "now", "picoseconds", "sleep"]

Unit = Literal["ps", "ns", "us", "ms", "sec"]

_PICOSECONDS = {"ps": 1, "ns": NS, "us": US, "ms": MS, "sec": SECOND}


def picoseconds(time: float, unit: Unit) -> int:
    if time < 0:
        raise ValueError(f"a width cannot be negative: {time} {unit}")
    return round(time * _PICOSECONDS[unit])


def now() -> int:
    return round(get_sim_time("ps"))


async def sleep(duration: int) -> None:
    """Wait for the nearest whole number of simulator steps, which may be none."""
    if (steps := convert(duration, "ps", to="step", round_mode="round")) > 0:
        await Timer(steps, "step")
