"""The gated 1.5 MHz pump clock and its two phases."""

from fractions import Fraction
from itertools import count

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..named import named
from .datasheet import PUMP_HZ

__all__ = ["Pump", "half_period"]


def half_period(clock_hz: int) -> Fraction:
    """Half a pump period in clocks: the simplest fraction that is within 0.25 % of 1.5 MHz."""
    exact = Fraction(clock_hz, 2 * PUMP_HZ)
    candidates = (Fraction(round(exact * halves), halves) for halves in count(1))
    return next(half for half in candidates if abs(half - exact) <= exact / 400)


class Pump(wiring.Component):
    """Divides the clock down to the pump's, with dead time between the phases.

    Parameters
    ----------
    clock_hz : int

    Ports
    -----
    enable : in
        Once high, it may fall only on the clock after `period_ends`, or with the domain's reset.
    clock, phases : out
        They follow `enable` by one clock. Phase 0 lies in the high half of `clock`, phase 1 in the low.
    period_ends : out
        High for the last clock of each period, as `enable` counts them.
    idle_next : out
        High when a register loaded on this clock changes in the dead time.
    """

    enable: In(1)
    clock: Out(1)
    phases: Out(2)
    period_ends: Out(1)
    idle_next: Out(1)

    def __init__(self, *, clock_hz: int) -> None:
        self._half = half_period(clock_hz)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        length, stride = self._half.as_integer_ratio()

        # The position in the half runs one clock ahead of the outputs. Where a half is a fraction of clocks,
        # it moves by the denominator and wraps at the numerator, so that whole halves average out to that.
        position = Signal(range(length), reset_less=True)
        first = named(m, _within(position, 0, stride))
        last = named(m, _within(position, length - stride, length))
        before_last = named(m, _within(position, length - 2 * stride, length - stride))
        following = position + stride
        if length < 1 << len(position):  # a power of two wraps by itself
            following = Mux(last, following - length, following)
        with m.If(~self.enable):
            m.d.sync += position.eq(0)
        with m.Else():
            m.d.sync += position.eq(following)

        high = named(m, self.clock ^ first)  # which half comes out on the next clock
        if self._half >= 3:
            conducting = named(m, ~first & ~last & self.enable)
            m.d.comb += self.idle_next.eq(first)
        else:  # A half of two clocks has room for only one of dead time.
            conducting = named(m, ~last & self.enable)
            m.d.comb += self.idle_next.eq(~conducting)
        m.d.sync += [
            self.clock.eq(high & self.enable),
            self.phases.eq(Cat(conducting & high, conducting & ~high)),
            self.period_ends.eq(before_last & ~high),
        ]
        return m


def _within(value: Value, start: int, stop: int) -> Value:
    """`start <= value < stop` with no carry chain: a test of the upper bits for each aligned block."""
    blocks = []
    while start < stop:
        aligned = [bits for bits in range(len(value)) if start % (1 << bits) == 0]
        bits = max(bits for bits in aligned if start + (1 << bits) <= stop)  # of the largest block that fits
        blocks.append(value[bits:] == start >> bits)
        start += 1 << bits
    return Cat(blocks).any()
