"""The clock range of the cores, and exact conversion of datasheet times to clocks."""

from fractions import Fraction
from numbers import Real

__all__ = ["DEFAULT_CLOCK_HZ", "checked_clock", "clocks"]

DEFAULT_CLOCK_HZ = 12_000_000


def checked_clock(clock_hz: float) -> int:
    """Return `clock_hz` in whole hertz, or refuse a clock that the cores are not built for."""
    if not isinstance(clock_hz, Real):
        raise TypeError(f"clock_hz must be a number of hertz, from 6 to 200 MHz, not {clock_hz!r}")
    if not 6e6 <= clock_hz <= 200e6:
        raise ValueError(f"the clock must be from 6 to 200 MHz, not {clock_hz / 1e6:.9g} MHz")
    return round(clock_hz)


def clocks(microseconds: int | Fraction, clock_hz: int) -> Fraction:
    """The length of a time in clocks, unrounded."""
    return Fraction(microseconds * clock_hz, 1_000_000)
