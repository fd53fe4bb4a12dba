"""The digital control of a chip that counts rising edges and wraps round."""

from fractions import Fraction
from math import ceil
from typing import ClassVar, NamedTuple

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..clock import clocks
from ..core import ClockedCore, Limit
from ..named import named
from ..stopwatch import Stopwatch

__all__ = ["Figures", "PulseCounterCore"]


class Figures(NamedTuple):
    """What a part's logic depends on, from its datasheet."""

    top: int  # the level that it lights at
    bottom: int  # the last level before it wraps to the top
    t_lo: Fraction  # the shortest low that counts, in microseconds
    t_off: int  # the low that switches it off, in microseconds


class PulseCounterCore(ClockedCore):
    """The first rise on `en` lights the LEDs at the top level, and each later one moves a level down.

    Every output is a register, and changes 2 clocks after the edge that samples its cause on `en`.

    Parameters
    ----------
    clock_hz : float
        Frequency of the `sync` domain, 6 to 200 MHz; 12 MHz if left out.

    Ports
    -----
    en : in
        The single-wire pin; asynchronous. A pulse shorter than one clock may go unseen.
    level : out
        It wraps from the bottom to the top, and is at the top while the chip is off.
    active : out
        1 from the first rise until `en` has been low for t_OFF.
    """

    FIGURES: ClassVar[Figures]

    def __init__(self, *, clock_hz: float | None = None) -> None:
        top, _, t_lo, t_off = self.FIGURES
        ports = {"en": In(1), "level": Out(range(top + 1), init=top), "active": Out(1)}
        super().__init__(ports, clock_hz=clock_hz)
        self.limits = [
            Limit("t_LO min", t_lo, self._shortest(t_lo)),
            Limit("t_OFF", t_off, self._shortest(t_off)),
        ]

    def _shortest(self, microseconds: int | Fraction) -> int:
        """Sampling makes a width up to one clock shorter than it is."""
        return max(1, ceil(clocks(microseconds, self.clock_hz)) - 1)

    def elaborate(self, platform: object) -> Module:
        """Amaranth calls this for the logic. `platform` is asked only for its clock."""
        self.check_clock(platform)
        m = Module()
        top, bottom, t_lo, t_off = self.FIGURES
        level = self.level

        high = Signal()
        m.submodules.synchroniser = FFSynchronizer(self.en, high, reset_less=False)

        # It has counted the low before this clock, so its flags last into the first clock of a high.
        marks = {"t_lo": self._shortest(t_lo), "last_of_t_off": self._shortest(t_off) - 1}
        m.submodules.low = low = Stopwatch(marks, every_clock=True)
        m.d.comb += low.restart.eq(high)

        # A bit flips when all below it are 0. For so few bits this is smaller than an adder.
        borrows = Cat(~level[:bit].any() for bit in range(len(level)))
        following = named(m, Mux(level == bottom, top, level ^ borrows))

        # A low counts when it ends after t_LO, or lasts t_OFF. Only the end of one, while on, is a step.
        low_counts = named(m, Mux(high, low.reached.t_lo, low.reached.last_of_t_off))
        with m.If(low_counts):
            m.d.sync += level.eq(Mux(high & self.active, following, top))
        m.d.sync += self.active.eq(high | self.active & ~low.reached.last_of_t_off)
        return m
