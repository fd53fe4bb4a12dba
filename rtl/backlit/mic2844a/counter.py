"""The 49-level up/down counter."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..named import named
from .datasheet import LOWEST_FULL_PEAK_LEVEL, TOP_LEVEL

__all__ = ["LevelCounter"]


class LevelCounter(wiring.Component):
    """Counts from 0 to 48 and rolls over both ways.

    It works out the next level ahead of the step, so the direction and the level must have stood for one
    clock when a step comes. The protocol gives them at least seven.

    Ports
    -----
    clear : in
        Returns to level 48.
    up, step : in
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

        rolls_over = Signal(reset_less=True)
        crosses_peak = Signal(reset_less=True)
        m.d.sync += [
            rolls_over.eq(Mux(up, level.matches("11----"), level == 0)),
            crosses_peak.eq(level == Mux(up, LOWEST_FULL_PEAK_LEVEL - 1, LOWEST_FULL_PEAK_LEVEL)),
        ]
        # A bit flips when all below it are 1 going up, or 0 going down. That is smaller than an adder.
        carries = named(m, Mux(up, level[:-1], ~level[:-1]))
        flips = Cat(carries[:bit].all() for bit in range(len(level)))

        with m.If(self.clear):
            m.d.sync += [level.eq(TOP_LEVEL), self.peak_full.eq(1)]
        with m.Elif(self.step):
            m.d.sync += [
                level.eq(level ^ Mux(rolls_over, TOP_LEVEL, flips)),
                self.peak_full.eq(self.peak_full ^ (rolls_over | crosses_peak)),
            ]
        return m
