"""Six PWM channels, 60° apart, from one comparator."""

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..stopwatch import Stopwatch
from .datasheet import CHANNELS, DIMMING_HZ, DUTY_SLOTS, SLOTS, TOP_LEVEL

__all__ = ["Dimmer"]

SECTOR_SLOTS = SLOTS // CHANNELS


class Dimmer(wiring.Component):
    enable: In(1)
    level: In(range(TOP_LEVEL + 1))
    d: Out(CHANNELS)
    running: Out(1)

    def __init__(self, *, clock_hz: int) -> None:
        self._slot_clocks = round(clock_hz / (DIMMING_HZ * SLOTS))
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()

        m.submodules.slot_timer = slot_timer = Stopwatch({"end": self._slot_clocks - 1})
        slot_ends = slot_timer.reached.end
        m.d.comb += slot_timer.restart.eq(slot_ends | ~self.enable)

        slot = Signal(range(SECTOR_SLOTS), reset_less=True)
        sector = Signal(3, reset_less=True)
        whole = Signal(3, reset_less=True)
        last = Signal(range(SECTOR_SLOTS), reset_less=True)
        in_tail = Signal(reset_less=True)
        tail_ends = Signal(reset_less=True)
        last_slot = Signal(reset_less=True)
        m.d.sync += [tail_ends.eq(slot == last), last_slot.eq(slot.matches("1--111"))]

        with m.If(~self.enable | slot_ends & last_slot):
            m.d.sync += slot.eq(0)
            with m.Switch(self.level):
                for level, duty in enumerate(DUTY_SLOTS):
                    with m.Case("11----" if level == 48 else level):
                        w, l = divmod(max(duty - 1, 0), SECTOR_SLOTS)
                        m.d.sync += [whole.eq(w), last.eq(l), in_tail.eq(duty > 0)]
        with m.Elif(slot_ends):
            m.d.sync += [slot.eq(slot + 1), in_tail.eq(in_tail & ~tail_ends)]

        with m.If(~self.enable):
            m.d.sync += sector.eq(0)
        with m.Elif(slot_ends & last_slot):
            m.d.sync += sector.eq(Cat(~sector[2], sector))
        codes = [0, 1, 3, 7, 6, 4]

        m.d.sync += self.running.eq(self.enable)
        for ch in range(CHANNELS):
            keep = Signal()
            with m.Switch(sector):
                for s, code in enumerate(codes):
                    with m.Case(code):
                        age = (s - ch) % 6
                        m.d.comb += keep.eq(whole.matches(*range(age + 1, 8)) | (whole == age) & in_tail)
            m.d.sync += self.d[ch].eq(keep & (self.d[ch] | (sector == codes[ch]) | ~self.running))
        with m.If(~self.enable):
            m.d.sync += self.d.eq(0)
        return m
