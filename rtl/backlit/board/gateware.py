"""The iCEBreaker design: a MIC2844A and an ADM part, what drives them, and what watches them."""

from amaranth import Cat, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..adm884x import ADM8843, ADM8846
from ..host import MIC2844AHost
from ..mic2844a import MIC2844A
from .console import Console
from .controls import Controls
from .player import Player
from .printer import Choice
from .protocol import CLOCK_HZ, SOURCES
from .pwm import PwmSource
from .recorder import Recorder

__all__ = ["Board"]

_ADM_CORES = {"adm8843": ADM8843, "adm8846": ADM8846}


class Board(wiring.Component):
    """Everything in the bitstream but its power-on reset.

    Parameters
    ----------
    part : str
        `adm8843` or `adm8846`.
    source : str
        The input pins in use at power-up, by the console's word for them.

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

    def __init__(self, *, part: str, source: str = "internal") -> None:
        self._part, self._source = part, source
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.controls = controls = Controls(source=self._source)
        source, played = controls.source, controls.played

        # When DC is handed over, its new driver does not know what the last one sent. So the core starts
        # again from off, and the host with its shutdown, which also reaches a real chip on `host_dc`.
        dc_driver = Cat(source.dc, played.dc)
        last_dc_driver = Signal(2, init=SOURCES.index(self._source) & 1)
        m.d.sync += last_dc_driver.eq(dc_driver)
        restarting = dc_driver != last_dc_driver

        mic, host = MIC2844A(clock_hz=CLOCK_HZ), MIC2844AHost(clock_hz=CLOCK_HZ)
        m.submodules.mic = ResetInserter(restarting)(mic)
        m.submodules.host = ResetInserter(restarting)(host)
        m.submodules.adm = adm = _ADM_CORES[self._part](clock_hz=CLOCK_HZ)
        m.submodules.pwm = pwm = PwmSource()
        m.submodules.player = player = Player()
        m.submodules.recorder = recorder = Recorder()
        state = {
            "level": mic.level,
            "active": mic.active,
            "mode": Choice(mic.count_up, ["down", "up"]),
            "main": controls.main,
            "sub": controls.sub,
            "vcc": controls.vcc_mv,
            "gain": Choice(adm.gain, ["1", "1.5", "2"]),
            "pump": adm.pump_en,
            "source": Choice(source.as_value(), SOURCES),
            "part": self._part,
            "view": Choice(controls.adm_in_view, ["mic2844a", self._part]),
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
            adm.vcc_mv.eq(controls.vcc_mv),
            self.pump_clk.eq(adm.pump_clk),
            self.pump_en.eq(adm.pump_en),
            self.main.eq(adm.fb[0]),
            self.sub.eq(adm.fb[-1]),
            self.d.eq(mic.d),
            self.peak_full.eq(mic.peak_full),
            self.active.eq(mic.active),
        ]

        # What does not come from the host or the PWM source is recorded. The cores and the recorder each
        # have their own synchronisers.
        sample = recorder.sample
        ctrl = Cat(sample.ctrl1, sample.ctrl2)
        m.d.comb += [
            sample.has_dc.eq(played.dc | source.dc),
            sample.has_ctrl.eq(played.ctrl | source.ctrl),
            sample.dc.eq(Mux(played.dc, player.dc, source.dc & self.dc)),
            ctrl.eq(Mux(played.ctrl, player.ctrl, Mux(source.ctrl, Cat(self.ctrl1, self.ctrl2), 0))),
            mic.dc.eq(Mux(sample.has_dc, sample.dc, host.dc)),
            Cat(adm.ctrl1, adm.ctrl2).eq(Mux(sample.has_ctrl, ctrl, Cat(pwm.ctrl1, pwm.ctrl2))),
        ]
        m.d.sync += self.host_dc.eq(Mux(played.dc, player.dc, host.dc & ~restarting))
        _connect_recorder(m, console, recorder)
        _connect_player(m, console, controls, player)
        is_settled = _keep_host_at_settings(m, host, controls)
        m.d.comb += console.settled.eq(is_settled & ~restarting)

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


def _keep_host_at_settings(m: Module, host: MIC2844AHost, controls: Controls) -> Value:
    """Returns whether it has got there."""
    command = host.command
    m.d.comb += [
        command.payload.level.eq(controls.level),
        command.payload.off.eq(controls.off),
        command.valid.eq(Mux(controls.off, host.active, ~host.active | (host.level != controls.level))),
    ]
    return command.ready & ~command.valid


def _connect_recorder(m: Module, console: Console, recorder: Recorder) -> None:
    wiring.connect(m, recorder.words, console.recorded)
    m.d.comb += [
        recorder.fetch.eq(console.request.fetch),
        recorder.forget.eq(console.request.forget),
        recorder.forget_to.eq(console.request.number),
        console.refused.eq(recorder.refused),
    ]


def _connect_player(m: Module, console: Console, controls: Controls, player: Player) -> None:
    wiring.connect(m, console.loaded, player.steps)
    wiring.connect(m, player.supply, controls.supply)
    m.d.comb += [
        player.clear.eq(console.request.load),
        player.start.eq(Mux(console.request.replay, console.request.number, 0)),
        player.stop.eq(console.request.stop),
        console.playing.eq(player.playing),
        controls.playing.eq(player.playing),
    ]
