"""A debounced push button."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

__all__ = ["Button"]

_PRESS_MS = 2
_RELEASE_MS = 16


class Button(wiring.Component):
    """A press counts once the contact has been closed for 1 to 2 ms without a break.

    It ends once the contact has been open for 15 to 16 ms, so bounce at either end adds no press.

    Ports
    -----
    closed : in
        The contact, synchronous to the clock.
    millisecond : in
        High for one clock in each millisecond.
    pressed : out
        High for one clock at the start of each press.
    held : out
        High for the whole press.
    """

    closed: In(1)
    millisecond: In(1)
    pressed: Out(1)
    held: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        steady_ms = Signal(range(_RELEASE_MS))

        m.d.sync += self.pressed.eq(0)
        with m.If(self.closed == self.held):
            m.d.sync += steady_ms.eq(0)
        with m.Elif(self.millisecond):
            m.d.sync += steady_ms.eq(steady_ms + 1)
            with m.If(steady_ms == Mux(self.held, _RELEASE_MS - 1, _PRESS_MS - 1)):
                m.d.sync += [self.held.eq(self.closed), self.pressed.eq(self.closed), steady_ms.eq(0)]
        return m
