"""Six PWM channels, 60° apart, from one comparator."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..lookup import lookup
from ..stopwatch import Stopwatch
from .channels import ChannelRing, LitCount
from .datasheet import CHANNELS, DIMMING_HZ, SECTOR_SLOTS, SLOTS, TOP_LEVEL
from .duty_table import DutyTable

__all__ = ["Dimmer"]


class Dimmer(wiring.Component):
    """Dims all channels to a level's duty.

    The channels have one duty and start a sector apart, so every sector looks alike: one pulse starts at
    its beginning, and one ends part of the way through. One comparator finds that slot for all six.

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
        self._slot_clocks = round(clock_hz / (DIMMING_HZ * SLOTS))
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.table = table = DutyTable()
        m.submodules.ring = ring = ChannelRing()
        m.submodules.slot_timer = slot_timer = Stopwatch({"last_clock": self._slot_clocks - 1})
        slot_ends = slot_timer.reached.last_clock

        slot = Signal(range(SECTOR_SLOTS), reset_less=True)
        lit = Signal(LitCount, reset_less=True)
        last_slot = Signal.like(slot)

        # A slot lasts many clocks, so its comparisons can take one of them.
        last_of_pulse = Signal(reset_less=True)
        last_of_sector = Signal(reset_less=True)
        final = SECTOR_SLOTS - 1  # no lower slot has all of its bits, so the others need no comparing
        m.d.sync += [last_of_pulse.eq(slot == last_slot), last_of_sector.eq((slot & final) == final)]
        sector_ends = slot_ends & last_of_sector

        with m.If(sector_ends | ~self.enable):
            m.d.sync += [slot.eq(0), lit.eq(table.sectors), last_slot.eq(table.last_slot)]
        with m.Elif(slot_ends):
            one_fewer = lookup([0, 0, 1, 2], lit.more)
            m.d.sync += [slot.eq(slot + 1), lit.more.eq(Mux(last_of_pulse, one_fewer, lit.more))]

        m.d.comb += [
            table.level.eq(self.level),
            slot_timer.restart.eq(slot_ends | ~self.enable),
            ring.enable.eq(self.enable),
            ring.advance.eq(sector_ends),
            ring.lit.eq(lit),
            self.d.eq(ring.d),
            self.running.eq(ring.running),
        ]
        return m
