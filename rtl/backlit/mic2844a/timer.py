"""Measures each high and low on DC against the datasheet's limits."""

from fractions import Fraction
from math import ceil, floor

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..clock import clocks
from ..core import Limit
from ..stopwatch import Stopwatch
from . import datasheet

__all__ = ["PULSE", "PulseTimer", "pulse_limits"]

#: The high or low now on DC, as far as it has come.
PULSE = wiring.Signature(
    {
        "high": Out(1),
        # It is complete on the one clock when either of these is high:
        "falls": Out(1),
        "rises": Out(1),
        # Its width is inside the window:
        "t_prog": Out(1),
        "t_prog_setup": Out(1),
        "t_mode_up": Out(1),
        "t_mode_down": Out(1),
        # Its width is at least:
        "t_delay": Out(1),
        "t_start_up": Out(1),
        "t_shutdown": Out(1),
    }
)

#: In lower case these are members of `PULSE`, and in upper case figures of `datasheet`.
_WINDOWS = "t_PROG", "t_PROG_SETUP", "t_MODE_UP", "t_MODE_DOWN"
_MINIMUMS = "t_DELAY", "t_START_UP", "t_SHUTDOWN"


def pulse_limits(clock_hz: int, tolerance: float) -> list[Limit]:
    """Each is inclusive, and allows for sampling, which makes a width up to one clock shorter or longer."""
    slack = Fraction(str(tolerance))  # 0.1 means a tenth, not the nearest float

    def shortest(name: str, time: int) -> Limit:
        return Limit(f"{name} min", time, ceil(clocks(time * (1 - slack), clock_hz)) - 1)

    def longest(name: str, time: int) -> Limit:
        return Limit(f"{name} max", time, floor(clocks(time * (1 + slack), clock_hz)) + 1)

    limits = []
    for name in _WINDOWS:
        low, high = getattr(datasheet, name.upper())
        limits += [shortest(name, low), longest(name, high)]
    for name in _MINIMUMS:
        limits.append(shortest(name, getattr(datasheet, name.upper())))
    return limits


class PulseTimer(wiring.Component):
    """Classifies the pulse in progress on a synchronised DC.

    Each `t_` signal says that the pulse's width so far fits that limit. The stopwatch spends the pulse's
    first clock on its restart, so n clocks are n - 1 ticks.

    Parameters
    ----------
    clock_hz : int
    tolerance : float
        The fraction by which each limit moves outwards.

    Ports
    -----
    dc : in
        Synchronous to the clock.
    pulse : out, `PULSE`
    """

    dc: In(1)
    pulse: Out(PULSE)

    def __init__(self, *, clock_hz: int, tolerance: float) -> None:
        self._clocks = {name: int(count) for name, _, count in pulse_limits(clock_hz, tolerance)}
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pulse = self.pulse

        previous = Signal()
        ends = Signal()  # the pulse's last clock
        m.d.sync += [
            previous.eq(self.dc),
            ends.eq(self.dc != previous),
            pulse.high.eq(previous),
            pulse.falls.eq(previous & ~self.dc),
            pulse.rises.eq(~previous & self.dc),
        ]

        shortest = {name: self._clocks[f"{name} min"] for name in (*_WINDOWS, *_MINIMUMS)}
        too_long = {name: self._clocks[f"{name} max"] + 1 for name in _WINDOWS}
        widths = sorted({*shortest.values(), *too_long.values()})  # limits of one width share a flag
        flags = {width: f"lasted_{width}_clocks" for width in widths}
        marks = {flag: width - 1 for width, flag in flags.items()}
        m.submodules.stopwatch = stopwatch = Stopwatch(marks, every_clock=True)
        m.d.comb += stopwatch.restart.eq(ends)

        for name, width in shortest.items():
            fits = stopwatch.reached[flags[width]]
            if name in too_long:
                fits &= ~stopwatch.reached[flags[too_long[name]]]
            m.d.comb += getattr(pulse, name.lower()).eq(fits)
        return m
