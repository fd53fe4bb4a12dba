"""Table 1, in the form that the dimmer needs."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..lookup import lookup
from .channels import LitCount
from .datasheet import DUTY_SLOTS, SECTOR_SLOTS, TOP_LEVEL

__all__ = ["DutyTable"]


class DutyTable(wiring.Component):
    """Gives a level's duty as the sectors that a pulse reaches into, and its last slot in the last of them.

    Levels 0 to 15 repeat the duties of higher levels, and 16 is dark. That leaves 17 to 48: 32 rows,
    which the level's low five bits tell apart, at a third less logic than 49. A row's duty, in
    240ths, is `40 * (3 * three + more - 1) + last_slot + 1`.

    Ports
    -----
    level : in
    sectors, last_slot : out
        Valid one clock after `level`.
    """

    level: In(range(TOP_LEVEL + 1))
    sectors: Out(LitCount)
    last_slot: Out(range(SECTOR_SLOTS))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        duties = [DUTY_SLOTS[row if row > 16 else row + 32] for row in range(32)]
        twins = [DUTY_SLOTS.index(duty, 18) % 32 for duty in DUTY_SLOTS[:16]]

        row = Signal(5, reset_less=True)
        dark = Signal(reset_less=True)
        m.d.sync += [
            row.eq(Mux(self.level[4:].any(), self.level, lookup(twins, self.level[:4]))),
            dark.eq(self.level == DUTY_SLOTS.index(0)),
        ]

        whole_sectors = [(duty - 1) // SECTOR_SLOTS for duty in duties]
        m.d.comb += [
            self.sectors.three.eq(lookup([whole // 3 for whole in whole_sectors], row) & ~dark),
            self.sectors.more.eq(Mux(dark, 0, lookup([whole % 3 + 1 for whole in whole_sectors], row))),
            self.last_slot.eq(lookup([(duty - 1) % SECTOR_SLOTS for duty in duties], row)),
        ]
        return m
