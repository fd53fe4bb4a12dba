"""The six outputs, as a ring in which the most recently started few are lit."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..lookup import lookup
from ..named import named
from .datasheet import CHANNELS

__all__ = ["ChannelRing", "LitCount"]


class LitCount(data.Struct):
    """A count from 0 to 6, as `3 * three + more`."""

    more: range(4)
    three: 1


class ChannelRing(wiring.Component):
    """Starts one channel in each sector, and ends the pulse of any whose age has reached `lit`.

    A sector is a sixth of the period, and a channel's age is the number of sectors since its own. Both the
    age and `lit` are split into threes and a remainder. Opposite channels are three sectors apart and so have
    the same remainder, which lets each such pair share one comparison of the remainders.

    Ports
    -----
    enable : in
        While low, all channels are off and the ring waits at D1's sector.
    advance : in
        High for the last clock of each sector.
    lit : in, `LitCount`
        It may rise only between sectors.
    d : out
        Follows the inputs by one clock.
    running : out
        `enable`, in step with `d`.
    """

    enable: In(1)
    advance: In(1)
    lit: In(LitCount)
    d: Out(CHANNELS)
    running: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()

        johnson = Signal(3, reset_less=True)  # the sector, in a Johnson code
        sector_mod_3 = Signal(range(3), reset_less=True)
        with m.If(~self.enable):
            m.d.sync += [johnson.eq(0), sector_mod_3.eq(0)]
        with m.Elif(self.advance):
            m.d.sync += [
                johnson.eq(Cat(~johnson[2], johnson[:2])),
                sector_mod_3.eq(Cat(sector_mod_3 == 0, sector_mod_3[0])),
            ]
        young = named(m, Cat(~johnson[2], johnson, ~johnson[:2]))  # per channel: its age is under 3
        own_sector = named(m, young & ~young.rotate_right(1))  # its age is 0

        pairs = []
        for pair in range(3):
            table = [(sector - pair) % 3 < more for more in range(4) for sector in range(4)]
            index = Cat(sector_mod_3, self.lit.more)
            # For each pair of channels: its age, modulo 3, is under `more`.
            pairs.append(named(m, lookup(table, index), f"d{pair + 1}_d{pair + 4}"))
        within_more = named(m, Cat(pairs, pairs))
        three = self.lit.three
        within_duty = named(m, Mux(three, young | within_more, young & within_more))  # its age is under `lit`

        m.d.sync += self.running.eq(self.enable)
        may_start = own_sector | (~self.running).replicate(CHANNELS)  # at first, as if always running
        with m.If(self.enable):
            # A pulse that has ended stays ended, even if the duty then grows.
            m.d.sync += self.d.eq(within_duty & (self.d | may_start))
        with m.Else():
            m.d.sync += self.d.eq(0)
        return m
