"""The 49-level up/down counter."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..changed import changed
from ..named import named
from .datasheet import LOWEST_FULL_PEAK_LEVEL, TOP_LEVEL

__all__ = ["LevelCounter"]


class LevelCounter(wiring.Component):
    """Counts from 0 to 48 and rolls over both ways.

    It works out the next level ahead of the step, one bit on each clock. So the direction and the level must
    have stood for five clocks when a step comes. The protocol gives them at least seven.

    Ports
    -----
    clear : in
        Returns to level 48.
    up : in
        The direction.
    step : in
        Moves one level.
    level, peak_full : out
        Valid from the clock after `step` or `clear`.
    """

    clear: In(1)
    up: In(1)
    step: In(1)
    level: Out(range(TOP_LEVEL + 1), init=TOP_LEVEL)
    peak_full: Out(1, init=1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        level, up = self.level, self.up

        # A bit flips when all below it are 1 going up, or 0 going down. That is smaller than an adder.
        carries = Signal(len(level) - 1, reset_less=True)
        flips = Cat(1, carries)
        m.d.sync += carries.eq(flips[:-1] & Mux(up, level[:-1], ~level[:-1]))

        at_top = named(m, level.matches("11----"))
        at_bottom = named(m, level.matches("00----") & flips[4])  # going down: the bits below are 0 too
        rolls_over = Signal(reset_less=True)
        crosses_peak = Signal(reset_less=True)
        m.d.sync += [
            rolls_over.eq(Mux(up, at_top, at_bottom)),
            crosses_peak.eq(level == Mux(up, LOWEST_FULL_PEAK_LEVEL - 1, LOWEST_FULL_PEAK_LEVEL)),
        ]

        following = named(m, level ^ Mux(rolls_over, TOP_LEVEL, flips))
        peak_changes = named(m, self.step & (rolls_over | crosses_peak))
        with m.If(self.clear):
            m.d.sync += [level.eq(TOP_LEVEL), self.peak_full.eq(1)]
        with m.Else():
            m.d.sync += level.eq(changed(level, to=following, when=self.step))
            m.d.sync += self.peak_full.eq(self.peak_full ^ peak_changes)
        return m
