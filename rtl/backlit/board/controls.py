"""The board's settings, and how the buttons and the console change them."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..mic2844a.datasheet import TOP_LEVEL
from .button import Button
from .console import REQUEST
from .pwm import PERCENT

__all__ = ["Controls"]

_FIRST_LEVEL = 39
_FIRST_MAIN_PERCENT = 50
_FIRST_SUB_PERCENT = 10
#: A button that is held repeats after this long, and then at this interval.
_FIRST_REPEAT_MS = 512
_REPEAT_MS = 128


class Controls(wiring.Component):
    """The buttons act on the chip in view. The console wins if both speak on one clock.

    Ports
    -----
    buttons : in, fields `up`, `down`, `off` and `view`
        The contacts, synchronous to the clock; 1 is closed.
    millisecond : in
        High for one clock in each millisecond.
    request : in, `REQUEST`
    level, off : out
        What the MIC2844A should be. `level` is kept while it is off.
    main, sub, vcc_mv : out
        The ADM884x's duties and supply.
    source : out, fields `dc` and `ctrl`
        1 selects the pins on PMOD1A.
    adm_in_view : out
    """

    buttons: In(data.StructLayout({"up": 1, "down": 1, "off": 1, "view": 1}))
    millisecond: In(1)
    request: In(REQUEST)
    level: Out(range(TOP_LEVEL + 1), init=_FIRST_LEVEL)
    off: Out(1)
    main: Out(PERCENT, init=_FIRST_MAIN_PERCENT)
    sub: Out(PERCENT, init=_FIRST_SUB_PERCENT)
    vcc_mv: Out(13, init=3600)
    source: Out(data.StructLayout({"dc": 1, "ctrl": 1}))
    adm_in_view: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()

        def debounced(name: str) -> Button:
            m.submodules[name] = button = Button()
            m.d.comb += [button.closed.eq(self.buttons[name]), button.millisecond.eq(self.millisecond)]
            return button

        up, down, off, view = map(debounced, ("up", "down", "off", "view"))

        held_ms = Signal(range(_FIRST_REPEAT_MS))
        repeat = Signal()
        with m.If(up.held == down.held):  # neither, or both
            m.d.sync += held_ms.eq(0)
        with m.Elif(self.millisecond):
            m.d.comb += repeat.eq(held_ms == _FIRST_REPEAT_MS - 1)
            m.d.sync += held_ms.eq(Mux(repeat, _FIRST_REPEAT_MS - _REPEAT_MS, held_ms + 1))

        with m.If(view.pressed):
            m.d.sync += self.adm_in_view.eq(~self.adm_in_view)

        with m.If(self.adm_in_view):
            with m.If(up.pressed):
                m.d.sync += self.main.eq(Mux(self.main == 0, _FIRST_MAIN_PERCENT, 0))
            with m.If(down.pressed):
                m.d.sync += self.sub.eq(Mux(self.sub == 0, _FIRST_SUB_PERCENT, 0))
            with m.If(off.pressed):
                m.d.sync += [self.main.eq(0), self.sub.eq(0)]
        with m.Elif(self.off):
            m.d.sync += self.off.eq(~(up.pressed | down.pressed | off.pressed))
        with m.Elif(off.pressed):
            m.d.sync += self.off.eq(1)
        with m.Elif(up.pressed | (up.held & repeat)):
            m.d.sync += self.level.eq(Mux(self.level == TOP_LEVEL, 0, self.level + 1))
        with m.Elif(down.pressed | (down.held & repeat)):
            m.d.sync += self.level.eq(Mux(self.level == 0, TOP_LEVEL, self.level - 1))

        request = self.request
        for asked, setting in [
            (request.level, self.level),
            (request.main, self.main),
            (request.sub, self.sub),
            (request.vcc, self.vcc_mv),
            (request.source, self.source),
        ]:
            with m.If(asked):
                m.d.sync += setting.eq(request.number)
        with m.If(request.level | request.off):
            m.d.sync += self.off.eq(request.off)
        return m
