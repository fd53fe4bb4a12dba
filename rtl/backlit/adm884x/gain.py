"""Automatic gain control: two comparators with hysteresis."""

from amaranth import C, Module, Mux, Signal, Value
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from ..named import named
from . import datasheet

__all__ = ["Gain", "GainControl"]


class Gain(enum.IntEnum, shape=2):  # type: ignore[call-arg]
    """The values of the `gain` port: the pump multiplies the supply by 1, 1.5 or 2."""

    X1 = 0
    X1_5 = 1
    X2 = 2


class GainControl(wiring.Component):
    """Chooses the pump's gain from the supply voltage.

    Each `vcc_mv >= threshold` is plain gates. Synthesis would give `>=` a carry chain, a cell for every bit.

    Ports
    -----
    vcc_mv : in, 13 bits
        Compared on every clock.
    update : in
        Lets `gain` take the result of the clock before.
    gain : out, `Gain`
    """

    vcc_mv: In(13)
    update: In(1)
    gain: Out(Gain, init=Gain.X2)

    def elaborate(self, platform: object) -> Module:
        m = Module()

        def comparator(name: str, falling: int, rising: int) -> Signal:
            above = Signal(name=name)
            over_falling = named(m, _at_least(self.vcc_mv, falling), f"from_{falling}_mv")
            over_rising = named(m, _at_least(self.vcc_mv, rising), f"from_{rising}_mv")
            m.d.sync += above.eq(over_rising | above & over_falling)
            return above

        enough_for_1_5x = comparator("enough_for_1_5x", *datasheet.BETWEEN_2X_AND_1_5X)
        enough_for_1x = comparator("enough_for_1x", *datasheet.BETWEEN_1_5X_AND_1X)
        with m.If(self.update):
            m.d.sync += self.gain.eq(Mux(enough_for_1_5x, Mux(enough_for_1x, Gain.X1, Gain.X1_5), Gain.X2))
        return m


def _at_least(value: Value, limit: int) -> Value:
    """`value >= limit`, from the lowest bit up: a bit that differs from the limit's decides."""
    result = C(1)
    for position, bit in enumerate(value):
        limit_has_bit = limit >> position & 1
        result = bit & result if limit_has_bit else bit | result
    return result
