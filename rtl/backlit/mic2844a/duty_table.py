"""Table 1, in the form that the dimmer needs."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..lookup import lookup
from ..named import named
from .channels import LitCount
from .datasheet import DUTY_SLOTS, SECTOR_SLOTS, TOP_LEVEL

__all__ = ["DutyTable"]


class DutyTable(wiring.Component):
    """Holds a level's duty, as the number of channels that are lit and the slot in which a pulse ends.

    Levels 0 to 15 repeat the duties of higher levels, and 16 is dark. That leaves two tables of 16 rows:
    the short duties of levels 17 to 32, which all end within one sector, and the long ones of 33 to 48.
    A level's low four bits are its row, so each bit of a table fits one LUT.

    Ports
    -----
    level : in
    load : in
        Takes `level`, whose duty then holds until the next load.
    pulse_ended : in
        High for the part of a sector that comes after `last_slot`.
    lit : out, `LitCount`
        Follows `load` by two clocks, and `pulse_ended` by one.
    last_slot : out
        A pulse's last slot, counted from the start of the sector that it ends in. Follows `load` by two
        clocks.
    """

    level: In(range(TOP_LEVEL + 1))
    load: In(1)
    pulse_ended: In(1)
    lit: Out(LitCount)
    last_slot: Out(range(SECTOR_SLOTS))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        level = self.level
        short_duties = [DUTY_SLOTS[32], *DUTY_SLOTS[17:32]]
        long_duties = [DUTY_SLOTS[48], *DUTY_SLOTS[33:48]]
        rows_of_low_levels = [DUTY_SLOTS.index(duty, 18) % 16 for duty in DUTY_SLOTS[:16]]

        row = Signal(4, reset_less=True)
        is_short = Signal(reset_less=True)
        dark = Signal(reset_less=True)
        with m.If(self.load):
            m.d.sync += [
                row.eq(Mux(level[4:].any(), level[:4], lookup(rows_of_low_levels, level[:4]))),
                is_short.eq(level.matches("001---", "01----", "100000")),  # levels 8 to 32
                dark.eq(level == DUTY_SLOTS.index(0)),
            ]

        # One channel is lit for each whole sector in the duty, and another until its pulse has ended.
        whole_sectors = [(duty - 1) // SECTOR_SLOTS for duty in long_duties]
        threes = named(m, lookup([whole // 3 for whole in whole_sectors], row))
        remainder = named(m, lookup([whole % 3 for whole in whole_sectors], row))
        one_more = named(m, lookup([1, 2, 3, 3], remainder))
        lit = Signal(LitCount, reset_less=True)
        with m.If(is_short):
            m.d.sync += [lit.three.eq(0), lit.more.eq(~dark & ~self.pulse_ended)]
        with m.Else():
            m.d.sync += [lit.three.eq(threes), lit.more.eq(Mux(self.pulse_ended, remainder, one_more))]

        # The registers cost nothing, as each LUT has one, and keep synthesis from mixing the two tables.
        last_if_short = Signal(range(max(short_duties)), reset_less=True)
        last_if_long = Signal(range(SECTOR_SLOTS), reset_less=True)
        m.d.sync += [
            last_if_short.eq(lookup([duty - 1 for duty in short_duties], row)),
            last_if_long.eq(lookup([(duty - 1) % SECTOR_SLOTS for duty in long_duties], row)),
        ]
        m.d.comb += [self.lit.eq(lit), self.last_slot.eq(Mux(is_short, last_if_short, last_if_long))]
        return m
