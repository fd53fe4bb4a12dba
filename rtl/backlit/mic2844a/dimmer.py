"""Six PWM channels, 60° apart, from one comparator."""

from fractions import Fraction

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..changed import changed
from ..core import Limit
from ..named import named
from ..stopwatch import Stopwatch
from .channels import ChannelRing
from .datasheet import CHANNELS, DIMMING_HZ, SECTOR_SLOTS, SLOTS, TOP_LEVEL
from .duty_table import DutyTable

__all__ = ["PwmDimmer", "dimming_period"]


def dimming_period(clock_hz: int) -> Limit:
    """A whole number of clocks for each slot."""
    return Limit(
        "dimming period", Fraction(10**6, DIMMING_HZ), SLOTS * round(clock_hz / (DIMMING_HZ * SLOTS))
    )


class PwmDimmer(wiring.Component):
    """Dims all channels to a level's duty.

    A period is six sectors of 40 slots. The channels have one duty and start a sector apart, so every sector
    looks alike: one pulse starts at its beginning, and one ends part of the way through. One comparator finds
    that slot for all six.

    Parameters
    ----------
    clock_hz : int

    Ports
    -----
    enable : in
        D1's period begins on the clock after it rises.
    level : in
        Read once per sector, 3 clocks before it shows on `d`. It must not change on the clock before
        `enable` rises.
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
        slot_timer = Stopwatch({"nearly_over": self._slot_clocks - 2}, every_clock=True)
        m.submodules.slot_timer = slot_timer

        # The table takes a clock longer than the ring, so it hears of a slot's end one clock earlier.
        last_clock = Signal(reset_less=True)
        last_clock_but_one = named(m, slot_timer.reached.nearly_over & ~last_clock)
        m.d.sync += last_clock.eq(last_clock_but_one & self.enable)
        m.d.comb += slot_timer.restart.eq(last_clock | ~self.enable)

        # A slot lasts many clocks, so its comparisons can take some of them.
        # Each looks only at the 1s of the number that it waits for, such as 39, or 100111. Any other number
        # with all those 1s is larger, so a count from 0 comes to the right one first.
        slot = Signal(range(SECTOR_SLOTS), reset_less=True)
        bits_to_go = Signal(
            range(SECTOR_SLOTS), reset_less=True
        )  # the 1s of the pulse's last slot that are missing
        last_of_sector = Signal(reset_less=True)
        final = SECTOR_SLOTS - 1
        m.d.sync += [bits_to_go.eq(table.last_slot & ~slot), last_of_sector.eq((slot & final) == final)]

        sector_ends = named(m, last_clock & last_of_sector)
        with m.If(sector_ends | ~self.enable):
            m.d.sync += slot.eq(0)
        with m.Else():
            m.d.sync += slot.eq(slot + last_clock)

        pulse_ends = named(m, last_clock_but_one & (bits_to_go == 0))
        pulse_ended = Signal(reset_less=True)
        m.d.comb += table.load.eq(last_clock_but_one & last_of_sector | ~self.enable)
        with m.If(table.load):
            m.d.sync += pulse_ended.eq(0)
        with m.Else():
            m.d.sync += pulse_ended.eq(changed(pulse_ended, to=1, when=pulse_ends))

        m.d.comb += [
            table.level.eq(self.level),
            table.pulse_ended.eq(pulse_ended),
            ring.enable.eq(self.enable),
            ring.advance.eq(sector_ends),
            ring.lit.eq(table.lit),
            self.d.eq(ring.d),
            self.running.eq(ring.running),
        ]
        return m
