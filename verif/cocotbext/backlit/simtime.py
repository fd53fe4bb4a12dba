"""Simulation time in whole picoseconds, whatever the simulator's precision."""

from fractions import Fraction
from typing import Literal

from cocotb import simtime
from cocotb.triggers import Timer

from backlit_model.waveform import MS, NS, SECOND, US

__all__ = ["Unit", "in_ps", "now", "picoseconds", "require_timescale", "sleep", "step", "steps"]

Unit = Literal["ps", "ns", "us", "ms", "sec"]

_PICOSECONDS = {"ps": 1, "ns": NS, "us": US, "ms": MS, "sec": SECOND}
_REMEDY = "put `timescale 1ns / 1ps in the design, or give the simulator a finer precision"


def picoseconds(time: float, unit: Unit) -> int:
    if unit not in _PICOSECONDS:
        raise ValueError(f"the unit must be one of {', '.join(_PICOSECONDS)}, not {unit!r}")
    if not time >= 0:
        raise ValueError(f"a width cannot be negative: {time} {unit}")
    return round(time * _PICOSECONDS[unit])


def step() -> Fraction:
    """The simulator's step, in picoseconds."""
    return Fraction(10) ** (simtime.time_precision + 12)


def in_ps(count: int) -> int:
    """From simulator steps."""
    exponent = simtime.time_precision + 12
    return int(count * 10**exponent if exponent >= 0 else count // 10**-exponent)


def steps(duration: int) -> int:
    """The nearest whole number of simulator steps."""
    exponent = simtime.time_precision + 12
    return int(duration * 10**-exponent if exponent <= 0 else round(duration / 10**exponent))


def now() -> int:
    return in_ps(simtime.get_sim_time("step"))


def require_timescale(width: int = MS) -> None:
    """Raise if rounding to the simulator's step would change a width by more than a fifth."""
    if abs(in_ps(steps(width)) - width) > width / 5:
        raise RuntimeError(
            f"the simulator's time step is {float(step() / SECOND):g} s,"
            f" too coarse for a width of {width / SECOND:g} s: {_REMEDY}"
        )


async def sleep(duration: int) -> None:
    """Wait for the nearest whole number of simulator steps, which may be none."""
    if (count := steps(duration)) > 0:
        await Timer(count, "step")
