"""The iCEBreaker design: a MIC2844A and an ADM part, what drives them, and what shows them."""

from amaranth import Cat, Module, Mux, ResetInserter, Signal
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..adm884x import ADM8843, ADM8846
from ..host import MIC2844AHost
from ..mic2844a import MIC2844A
from .console import Console
from .controls import Controls
from .printer import Choice
from .protocol import CLOCK_HZ, SOURCES
from .pwm import PwmSource

__all__ = ["Board"]

_ADM_CORES = {"adm8843": ADM8843, "adm8846": ADM8846}


class Board(wiring.Component):
    """Everything in the bitstream but its power-on reset.

    Parameters
    ----------
    part : str
        `adm8843` or `adm8846`.

    Ports
    -----
    The FPGA's pins, as constraints/icebreaker.pcf names them. Inputs are asynchronous, and a name that
    ends in `_n` is active low.
    """

    rx: In(1, init=1)
    tx: Out(1, init=1)
    button_view_n: In(1, init=1)
    button_up: In(1)
    button_down: In(1)
    button_off: In(1)
    led_red_n: Out(1, init=1)
    led_green_n: Out(1, init=1)
    led: Out(5)

    dc: In(1)
    ctrl1: In(1)
    ctrl2: In(1)
    host_dc: Out(1)
    pump_clk: Out(1)
    pump_en: Out(1)
    main: Out(1)
    sub: Out(1)

    d: Out(6)
    peak_full: Out(1)
    active: Out(1)

    def __init__(self, *, part: str) -> None:
        self._part = part
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        restarting = Signal()
        mic = MIC2844A(clock_hz=CLOCK_HZ)
        m.submodules.mic = ResetInserter(restarting)(mic)
        m.submodules.adm = adm = _ADM_CORES[self._part](clock_hz=CLOCK_HZ)
        m.submodules.host = host = MIC2844AHost(clock_hz=CLOCK_HZ)
        m.submodules.pwm = pwm = PwmSource()
        m.submodules.controls = controls = Controls()
        state = {
            "level": mic.level,
            "active": mic.active,
            "mode": Choice(mic.count_up, ["down", "up"]),
            "main": controls.main,
            "sub": controls.sub,
            "vcc": controls.vcc_mv,
            "gain": Choice(adm.gain, ["1", "1.5", "2"]),
            "pump": adm.pump_en,
            "source": Choice(controls.source.as_value(), SOURCES),
            "part": self._part,
        }
        m.submodules.console = console = Console(state=state)

        contacts = Cat(self.button_up, self.button_down, self.button_off, ~self.button_view_n)
        m.submodules.button_synchroniser = FFSynchronizer(contacts, controls.buttons.as_value())
        m.submodules.rx_synchroniser = FFSynchronizer(self.rx, console.rx, init=1)

        m.d.comb += [
            self.tx.eq(console.tx),
            controls.request.eq(console.request),
            controls.millisecond.eq(pwm.millisecond),
            pwm.main.eq(controls.main),
            pwm.sub.eq(controls.sub),
            # The cores have their own synchronisers.
            mic.dc.eq(Mux(controls.source.dc, self.dc, host.dc)),
            adm.ctrl1.eq(Mux(controls.source.ctrl, self.ctrl1, pwm.ctrl1)),
            adm.ctrl2.eq(Mux(controls.source.ctrl, self.ctrl2, pwm.ctrl2)),
            adm.vcc_mv.eq(controls.vcc_mv),
            self.host_dc.eq(host.dc),
            self.pump_clk.eq(adm.pump_clk),
            self.pump_en.eq(adm.pump_en),
            self.main.eq(adm.fb[0]),
            self.sub.eq(adm.fb[-1]),
            self.d.eq(mic.d),
            self.peak_full.eq(mic.peak_full),
            self.active.eq(mic.active),
        ]

        # The host is kept at the settings. When DC is switched between the host and the outside pin, neither
        # knows what the other sent. So the core is held in reset until the host has begun a shutdown, and
        # both start again from off.
        command = host.command
        dc_was_external = Signal()
        host_differs = Mux(controls.off, host.active, ~host.active | (host.level != controls.level))
        m.d.comb += [
            restarting.eq(controls.source.dc != dc_was_external),
            command.payload.level.eq(controls.level),
            command.payload.off.eq(controls.off | restarting),
            command.valid.eq(host_differs | restarting),
            console.settled.eq(command.ready & ~command.valid),
        ]
        with m.If(command.ready):
            m.d.sync += dc_was_external.eq(controls.source.dc)

        # A pin has one strength, so the 60 % peak is shown by lighting three clocks in every five.
        chopper = Signal(5, init=0b00111)
        m.d.sync += chopper.eq(chopper.rotate_left(1))
        mic_channels = Mux(mic.peak_full | chopper[0], mic.d, 0)
        channels = Mux(controls.adm_in_view, adm.fb, mic_channels)
        m.d.sync += [
            self.led.eq(channels[:5]),
            self.led_green_n.eq(~channels[5]),
            self.led_red_n.eq(~Mux(controls.adm_in_view, adm.pump_en, mic.active)),
        ]
        return m
