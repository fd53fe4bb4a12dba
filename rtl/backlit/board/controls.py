"""The board's settings, and how the buttons and the console change them."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..mic2844a.datasheet import TOP_LEVEL
from .button import Button
from .console import REQUEST
from .protocol import SOURCES
from .pwm import PERCENT

__all__ = ["Controls"]

_CORES = data.StructLayout({"dc": 1, "ctrl": 1})

_FIRST_LEVEL = 39
_FIRST_MAIN_PERCENT = 50
_FIRST_SUB_PERCENT = 10
#: A button that is held repeats after this long, and then at this interval.
_FIRST_REPEAT_MS = 512
_REPEAT_MS = 128


class Controls(wiring.Component):
    """The buttons act on the chip in view. The console wins if both speak on one clock.

    Parameters
    ----------
    source : str
        One of `SOURCES`, for power-up. With any but `internal`, the host begins off.

    Ports
    -----
    buttons : in, fields `up`, `down`, `off` and `view`
        The contacts, synchronous to the clock; 1 is closed.
    millisecond : in
        High for one clock in each millisecond.
    request : in, `REQUEST`
    playing : in
        The buttons count as open while this is high.
    supply : in, stream of millivolts
        From the player. Always ready.
    level, off : out
        What the MIC2844A should be. `level` is kept while it is off.
    main, sub, vcc_mv : out
        The ADM884x's duties and supply.
    source : out, fields `dc` and `ctrl`
        1 selects the pins on PMOD1A.
    played : out, the same fields
        1 selects the player's pins instead, from `replay` until that chip or the source is next set.
    adm_in_view : out
    """

    buttons: In(data.StructLayout({"up": 1, "down": 1, "off": 1, "view": 1}))
    millisecond: In(1)
    request: In(REQUEST)
    playing: In(1)
    supply: In(stream.Signature(13, always_ready=True))
    level: Out(range(TOP_LEVEL + 1), init=_FIRST_LEVEL)
    off: Out(1)
    main: Out(PERCENT, init=_FIRST_MAIN_PERCENT)
    sub: Out(PERCENT, init=_FIRST_SUB_PERCENT)
    vcc_mv: Out(13, init=3600)
    source: Out(_CORES)
    played: Out(_CORES)
    adm_in_view: Out(1)

    def __init__(self, *, source: str) -> None:
        super().__init__()
        # These three begin as `source` says.
        self.off = Signal(init=source != "internal")
        self.source = Signal(_CORES, init=_CORES.from_bits(SOURCES.index(source)))
        self.adm_in_view = Signal(init=source == "ctrl")

    def elaborate(self, platform: object) -> Module:
        m = Module()

        def debounced(name: str) -> Button:
            m.submodules[name] = button = Button()
            m.d.comb += [
                button.closed.eq(self.buttons[name] & ~self.playing),
                button.millisecond.eq(self.millisecond),
            ]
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

        with m.If((up.pressed | down.pressed | off.pressed) & ~self.playing):
            with m.If(self.adm_in_view):
                m.d.sync += self.played.ctrl.eq(0)
            with m.Else():
                m.d.sync += self.played.dc.eq(0)
        with m.If(self.supply.valid):
            m.d.sync += self.vcc_mv.eq(self.supply.payload)
        self._obey_console(m)
        return m

    def _obey_console(self, m: Module) -> None:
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

        with m.If(request.level | request.off | request.source):
            m.d.sync += self.played.dc.eq(0)
        with m.If(request.main | request.sub | request.source):
            m.d.sync += self.played.ctrl.eq(0)

        named = _CORES(request.number[:2])
        with m.If(request.replay):
            m.d.sync += self.played.eq(self.played.as_value() | named.as_value())
        with m.If((request.source | request.replay) & (named.dc != named.ctrl)):
            m.d.sync += self.adm_in_view.eq(named.ctrl)
