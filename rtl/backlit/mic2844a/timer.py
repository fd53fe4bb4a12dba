"""Measures each high and low on DC against the datasheet's limits."""

from fractions import Fraction
from math import ceil, floor

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..clock import clocks
from ..stopwatch import Stopwatch
from . import datasheet

__all__ = ["PULSE", "PulseTimer"]

#: The high or low now on DC, as far as it has come. It is complete on the one clock when `ends` is high.
PULSE = wiring.Signature(
    {
        "high": Out(1),
        "ends": Out(1),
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


class PulseTimer(wiring.Component):
    """Classifies the pulse in progress on a synchronised DC.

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
        slack = Fraction(str(tolerance))  # 0.1 means a tenth, not the nearest float

        # Sampling makes a width up to one clock shorter or longer than it is.
        def shortest(microseconds: int) -> int:
            return ceil(clocks(microseconds * (1 - slack), clock_hz)) - 1

        def longest(microseconds: int) -> int:
            return floor(clocks(microseconds * (1 + slack), clock_hz)) + 1

        windows = {
            "t_prog": datasheet.T_PROG,
            "t_prog_setup": datasheet.T_PROG_SETUP,
            "t_mode_up": datasheet.T_MODE_UP,
            "t_mode_down": datasheet.T_MODE_DOWN,
        }
        minimums = {
            "t_delay": datasheet.T_DELAY,
            "t_start_up": datasheet.T_START_UP,
            "t_shutdown": datasheet.T_SHUTDOWN,
        }
        self._windows = {name: (shortest(low), longest(high)) for name, (low, high) in windows.items()}
        self._minimums = {name: shortest(low) for name, low in minimums.items()}
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pulse = self.pulse

        previous = Signal()
        m.d.sync += [previous.eq(self.dc), pulse.high.eq(previous), pulse.ends.eq(self.dc != previous)]

        widths = {*self._minimums.values()}
        for shortest, longest in self._windows.values():
            widths |= {shortest, longest + 1}
        # The stopwatch spends the pulse's first clock on its restart.
        marks = {f"width_{width}": width - 1 for width in sorted(widths)}
        m.submodules.stopwatch = stopwatch = Stopwatch(marks)
        m.d.comb += stopwatch.restart.eq(pulse.ends)
        at_least = {width: stopwatch.reached[f"width_{width}"] for width in widths}

        for name, (shortest, longest) in self._windows.items():
            m.d.comb += getattr(pulse, name).eq(at_least[shortest] & ~at_least[longest + 1])
        for name, shortest in self._minimums.items():
            m.d.comb += getattr(pulse, name).eq(at_least[shortest])
        return m
