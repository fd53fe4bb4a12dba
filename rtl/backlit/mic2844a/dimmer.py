"""Six PWM channels, 60° apart, from one comparator."""

from fractions import Fraction

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..core import Limit
from ..lookup import lookup
from ..named import named
from ..stopwatch import Stopwatch
from .channels import ChannelRing, LitCount
from .datasheet import CHANNELS, DIMMING_HZ, SECTOR_SLOTS, SLOTS, TOP_LEVEL
from .duty_table import DutyTable

__all__ = ["Dimmer", "dimming_period"]


def dimming_period(clock_hz: int) -> Limit:
    """A whole number of clocks for each slot."""
    return Limit(
        "dimming period", Fraction(10**6, DIMMING_HZ), SLOTS * round(clock_hz / (DIMMING_HZ * SLOTS))
    )


class Dimmer(wiring.Component):
    """Dims all channels to a level's duty.

    A period is six sectors of 40 slots. The channels have one duty and start a sector apart, so every sector
    looks alike: one pulse starts at its beginning, and one ends part of the way through. One comparator finds
    that slot for all six. The number of channels that are lit is `3 * three + more`.

    Parameters
    ----------
    clock_hz : int

    Ports
    -----
    enable : in
        D1's period begins on the clock after it rises.
    level : in
        Read once per sector, 3 clocks before it shows on `d`.
    d : out
    running : out
        `enable`, in step with `d`.
    """

    enable: In(1)
    level: In(range(TOP_LEVEL + 1))
    d: Out(CHANNELS)
    running: Out(1)

    def __init__(self, *, clock_hz: int) -> None:
        self._slot_clocks = dimming_period(clock_hz).clocks // SLOTS
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.duty = table = DutyTable()
        m.submodules.ring = ring = ChannelRing()
        m.submodules.slot_timer = slot_timer = Stopwatch({"last_clock": self._slot_clocks - 1}, repeats=True)
        slot_ends = slot_timer.reached.last_clock

        slot = Signal(range(SECTOR_SLOTS), reset_less=True)
        lit = Signal(LitCount, reset_less=True)
        last_slot = Signal(range(SECTOR_SLOTS), reset_less=True)  # after which one channel fewer is lit

        # A slot lasts many clocks, so its comparisons can take one of them.
        last_of_pulse = Signal(reset_less=True)
        last_of_sector = Signal(reset_less=True)
        final = SECTOR_SLOTS - 1
        m.d.sync += [
            last_of_pulse.eq(slot == last_slot),
            last_of_sector.eq((slot & final) == final),  # no lower slot has all of these bits
        ]
        sector_ends = named(m, slot_ends & last_of_sector)
        one_fewer = named(m, lookup([0, 0, 1, 2], lit.more))

        with m.If(sector_ends | ~self.enable):
            m.d.sync += [slot.eq(0), lit.eq(table.sectors), last_slot.eq(table.last_slot)]
        with m.Elif(slot_ends):
            m.d.sync += [slot.eq(slot + 1), lit.more.eq(Mux(last_of_pulse, one_fewer, lit.more))]

        m.d.comb += [
            table.level.eq(self.level),
            slot_timer.restart.eq(~self.enable),
            ring.enable.eq(self.enable),
            ring.advance.eq(sector_ends),
            ring.lit.eq(lit),
            self.d.eq(ring.d),
            self.running.eq(ring.running),
        ]
        return m
