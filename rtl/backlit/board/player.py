"""Plays a list of steps on a core's pins."""

from amaranth import C, Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from .protocol import LONG_UNIT, STEP_BITS, STEPS
from .spram import Spram
from .transfer import STEP_WORDS

__all__ = ["Player"]

_STEP = data.StructLayout(STEP_BITS)


class Player(wiring.Component):
    """Each step begins on the clock after the last has ended, so a pin can change on every clock.

    Ports
    -----
    clear : in
        Empties the list.
    steps : in, `STEP_WORDS`
        Each is added to the list, unless that is full.
    start : in, fields `dc` and `ctrl`
        Raise one for one clock while `playing` is low. Those pins go low, and then follow the steps.
    stop : in
    playing : out
        High from the clock after `start` until the last step has ended.
    dc, ctrl : out
        From registers, which keep their last step's value. Bit 0 of `ctrl` is CTRL1.
    supply : out, stream of millivolts
        Always ready.
    """

    clear: In(1)
    steps: In(STEP_WORDS)
    start: In(data.StructLayout({"dc": 1, "ctrl": 1}))
    stop: In(1)
    playing: Out(1)
    dc: Out(1)
    ctrl: Out(2)
    supply: Out(stream.Signature(13, always_ready=True))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.memory = memory = Spram(_STEP.size, depth=STEPS)
        length = Signal(range(STEPS + 1))
        m.d.comb += [
            memory.write.eq(self.steps.valid & (length != STEPS)),
            memory.write_data.eq(self.steps.payload),
        ]
        m.d.sync += length.eq(Mux(self.clear, 0, length + memory.write))

        step, place = _STEP(memory.read_data), Signal.like(length)
        clocks_left = Signal(range(LONG_UNIT * LONG_UNIT))
        next_place = Signal.like(place)
        # A read takes a clock, so the memory is asked for the step that will then be next.
        m.d.comb += [next_place.eq(place), memory.address.eq(Mux(memory.write, length, next_place))]
        m.d.sync += [place.eq(next_place), self.supply.valid.eq(0)]

        is_for_dc = Signal()

        def set_pins(pins: Value | int, *, for_dc: Value) -> None:
            with m.If(for_dc):
                m.d.sync += self.dc.eq(pins)
            with m.Else():
                m.d.sync += self.ctrl.eq(pins)

        with m.If(~self.playing):
            m.d.comb += next_place.eq(0)
            with m.If(self.start.dc | self.start.ctrl):
                m.d.sync += [self.playing.eq(1), is_for_dc.eq(self.start.dc), clocks_left.eq(0)]
                set_pins(0, for_dc=self.start.dc)
        with m.Elif(self.stop):
            m.d.sync += self.playing.eq(0)
        with m.Elif(clocks_left != 0):
            m.d.sync += clocks_left.eq(clocks_left - 1)
        with m.Elif(place == length):
            m.d.sync += self.playing.eq(0)
        with m.Else():
            m.d.comb += next_place.eq(place + 1)
            set_pins(step.pins, for_dc=is_for_dc)
            with m.If(step.sets_supply):
                m.d.sync += [self.supply.payload.eq(Cat(step.count, step.long)), self.supply.valid.eq(1)]
            with m.Else():
                m.d.sync += clocks_left.eq(Mux(step.long, Cat(C(LONG_UNIT - 1), step.count), step.count))
        return m
