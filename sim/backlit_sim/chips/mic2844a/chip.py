"""What the commands need to know of the MIC2844A."""

from collections.abc import Iterator, Mapping

import numpy as np

from backlit_model.mic2844a.currents import level_current
from backlit_model.mic2844a.datasheet import MIC2844A
from backlit_model.mic2844a.dimming import DimmerModel
from backlit_model.mic2844a.model import LATENCY
from backlit_model.mic2844a.sequences import Mic2844aHost
from backlit_model.timing import Case, StartState
from backlit_model.trace import Changes
from backlit_model.waveform import Pulse

from ...wording import COUNT_MODES
from ..behaviour import Behaviour
from ..chip import Gateware, Parameter
from ..lanes import MEAN_OF_PWM
from ..levels import LevelChip, change_while_on
from ..loads import Drive, Load, OnTime, VoltageRatings
from . import dimming

__all__ = ["Mic2844aChip"]

_AMBIENT_C = 25


def _move(host: Mic2844aHost, up: bool, count: int) -> list[Pulse]:
    mode = host.mode(up) if host.count_up != up else []
    return mode + host.step(count)


class Mic2844aChip(LevelChip):
    commands = {
        "preset LEVEL": Mic2844aHost.preset,
        "level LEVEL": Mic2844aHost.set_level,
        "up [COUNT]": lambda host, count: _move(host, True, count),
        "down [COUNT]": lambda host, count: _move(host, False, count),
        "mode up|down": Mic2844aHost.mode,
        "one-step up|down": Mic2844aHost.one_step,
    }

    gateware = Gateware(
        "MIC2844A", {"tolerance": Parameter(float, "FRACTION", "widen each window, by 0 to 0.3")}
    )
    latency = LATENCY
    timed_rules = ("t_PROG_LOW", "t_PROG_HIGH", "t_PROG_SETUP", "t_MODE", "t_DELAY", "t_SHUTDOWN")
    state = (*LevelChip.state, "count_up")
    events = {"mode": change_while_on("count_up"), **LevelChip.events}
    sinks = "d"
    full_peak = "peak_full"
    probes = {"state": 2}
    waves = {
        "dc": "dec",
        "state": ("OFF", "STARTING", "ON"),
        "count_up": "dec",
        "level": "analog",
        "active": "dec",
        "peak_full": "dec",
        "d": "bin",
    }
    story = {
        "synchroniser": ("synchroniser.stage0", "synchroniser.stage1"),
        "ticks and windows": (
            "timer.pulse__high",
            "timer.stopwatch.ticks",
            "timer.pulse__t_prog",
            "timer.pulse__t_prog_setup",
            "timer.pulse__t_delay",
            "timer.pulse__t_mode_up",
            "timer.pulse__t_mode_down",
            "timer.pulse__t_start_up",
            "timer.pulse__t_shutdown",
        ),
        "decision": (
            "timer.pulse__falls",
            "decoder.after_prog_low",
            "decoder.presets",
            "decoder.programs",
            "decoder.step",
        ),
        "counter": ("counter.up", "counter.following", "counter.level"),
    }

    channels = tuple(f"D{number + 1}" for number in range(MIC2844A.CHANNELS))
    current_caption = MEAN_OF_PWM
    volts = VoltageRatings(
        "V_IN",
        MIC2844A.SUPPLY_V,
        MIC2844A.PIN_V,
        caveat=f"With {MIC2844A.DROPOUT_TYP_MV} mV across a sink its current has already fallen to 90 %."
        f" At worst that happens at {MIC2844A.DROPOUT_MAX_MV} mV.",
        pins_under_supply=True,
    )

    def host(
        self, level: int | None = None, count_up: bool | None = False, width: int | None = None
    ) -> Mic2844aHost:
        return Mic2844aHost(level, count_up) if width is None else Mic2844aHost(level, count_up, width)

    def lead_in(self, start: StartState | None, clock_hz: int, vcc_mv: int, **parameters: object) -> Changes:
        """Bring the core to `start` through its pin, and wait for D1's period to begin again."""
        if start is None:
            return self.clocked([], clock_hz)
        host = Mic2844aHost()
        pulses = host.preset(start.level)
        if start.count_up:
            pulses += host.mode(True)
        sent = self.clocked(pulses, clock_hz)
        outputs = self.part.model(clock_hz, **parameters).predict(sent).steady
        lit = int(outputs.only(self.part.outputs.mask("active")).at[1])
        return Changes.from_events(sent.at, sent.words, lit + DimmerModel(clock_hz).period - LATENCY)

    def milliamps(self, rset: float) -> dict[int, float]:
        return {level: level_current(level, rset).average * 1e3 for level in self.part.levels}

    def logic_levels(self, vcc: float) -> tuple[float, float]:
        return MIC2844A.LOGIC_V

    def loads(self, behaviour: Behaviour, seen: OnTime | None) -> list[Load]:
        on_time = seen or dimming.on_time(behaviour)
        return on_time.loads(behaviour.full_ma, MIC2844A.REDUCED_PEAK_PERCENT / 100)

    def joint_peak(self, behaviour: Behaviour, channels: tuple[int, ...]) -> float:
        return dimming.joint_peak(behaviour, channels)

    def drive(self, behaviour: Behaviour) -> Drive:
        current, (_, volts) = self.highest_current(behaviour), behaviour.supply()
        return Drive(
            lit=current > 0,
            load_ma=current * len(behaviour.connected),
            anode_v=volts,
            sure_vf=volts - MIC2844A.DROPOUT_MAX_MV / 1e3,
        )

    def exceeded_ratings(self, behaviour: Behaviour, drive: Drive) -> Iterator[tuple[int, Case]]:
        if behaviour.vf is None:
            return
        begins, volts = behaviour.supply()
        across_sinks = np.maximum(volts - behaviour.vf, 0)
        watts = (across_sinks * drive.load_ma + volts * MIC2844A.BIAS_TYP_MA) / 1e3
        celsius = _AMBIENT_C + watts.max() * MIC2844A.THETA_JA_C_PER_W
        if celsius > MIC2844A.JUNCTION_MAX_C:
            what = (
                f"The chip turns {watts.max():.3g} W into heat, which takes its junction to {celsius:.0f} °C"
                f" in air at {_AMBIENT_C} °C (rated: at most {MIC2844A.JUNCTION_MAX_C} °C)"
            )
            case = Case("T_J", "warning", what, (), "Lower the supply or the current.")
            yield int(begins[watts.argmax()]), case

    def describe(self, state: Mapping[str, int]) -> str:
        if state["active"]:
            return f"on at {state['level']}, {COUNT_MODES[state['count_up']]}"
        if state["level"] != MIC2844A.DEFAULT_LEVEL:
            return f"not yet on, preset to {state['level']}"
        return "off"

    def notes(self, behaviour: Behaviour) -> Iterator[str]:
        yield from super().notes(behaviour)
        milliamps = round(behaviour.full_ma, 2)
        if milliamps > MIC2844A.NOMINAL_LED_MA:
            yield (
                f"R_SET asks for {milliamps:g} mA in each channel. The datasheet sets no maximum, but"
                f" specifies the chip only at {MIC2844A.NOMINAL_LED_MA} mA."
            )
