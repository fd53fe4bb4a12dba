"""What the commands need to know of the ADM8843 and ADM8846."""

from collections.abc import Iterator, Mapping, Sequence

from backlit_model.adm884x.datasheet import ADM8846, pump_named
from backlit_model.adm884x.model import PIN_LATENCY
from backlit_model.part import Part
from backlit_model.timing import Case, StartState
from backlit_model.trace import Changes
from backlit_model.waveform import US

from ..behaviour import Behaviour
from ..chip import Chip, EventRule, Gateware, Parameter
from ..lanes import Lane
from ..loads import Drive, Load, OnTime, VoltageRatings
from ..timeline import Timeline
from . import lanes, leds, timeline

__all__ = ["Adm884xChip"]

_PARAMETERS = {"soft_start_periods": Parameter(int, "N", "the soft start's length (default: 128)")}
_CAVEAT = (
    "V_OUT is regulated to a value that the datasheets do not give. The figures for it and for the"
    " headroom are the most that the pump can reach."
)
_CLOCKS_FOR_GAIN_TO_SETTLE = 4


class Adm884xChip(Chip):
    aliases = {"sub": ("ctrl1",), "main": ("ctrl2",), "both": ("ctrl1", "ctrl2")}

    latency = PIN_LATENCY
    lag = 2 * US  # the pump stops, and the gain changes, only in step with the pump clock
    timed_rules = ("t_CP",)
    sinks_follow_pins = True
    state = ("pump_en", "gain")
    events = {
        "pump_on": EventRule(lambda old, new: new["pump_en"] > old["pump_en"]),
        "pump_off": EventRule(lambda old, new: new["pump_en"] < old["pump_en"]),
        "gain": EventRule(lambda old, new: new["gain"] != old["gain"], "gain"),
    }
    sinks = "fb"
    waves = {
        "ctrl1": "dec",
        "ctrl2": "dec",
        "fb": "bin",
        "vcc_mv": "analog",
        "gain": tuple(f"{gain:g}x" for gain in ADM8846.gains),
        "pump_en": "dec",
        "soft_start": "dec",
        "pump_clk": "dec",
        "pump_phase": "bin",
    }
    story = {
        "synchroniser": ("synchroniser.stage0", "synchroniser.sub", "synchroniser.main"),
        "ticks and windows": (
            "pump.period_ends",
            "timeout.ticks",
            "timeout.last_period",
            "ramp.ticks",
            "ramp.last_period",
        ),
        "decision": (
            "wanted",
            "timed_out",
            "ramped_up",
            "gain_control.enough_for_1_5x",
            "gain_control.enough_for_1x",
        ),
        "counter": ("pump.position",),
    }

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self._datasheet = datasheet = pump_named(part)
        self.gateware = Gateware(part.name.upper(), _PARAMETERS)
        self.channels = tuple(f"FB{number + 1}" for number in range(datasheet.channels))
        self.volts = VoltageRatings(
            "V_CC", datasheet.supply_v, datasheet.pin_v, _CAVEAT, logic_up_to=datasheet.logic_up_to_v
        )

    def lead_in(self, start: StartState | None, clock_hz: int, vcc_mv: int, **parameters: object) -> Changes:
        return Changes.from_events([0], [self.part.inputs.pack(vcc_mv=vcc_mv)], _CLOCKS_FOR_GAIN_TO_SETTLE)

    def logic_levels(self, vcc: float) -> tuple[float, float]:
        (low, high), (low_share, high_share) = self._datasheet.logic_v, self._datasheet.logic_share
        return low + low_share * vcc, high + high_share * vcc

    def loads(self, behaviour: Behaviour, seen: OnTime | None) -> list[Load]:
        return (seen or leds.on_time(behaviour)).loads(behaviour.full_ma)

    def joint_peak(self, behaviour: Behaviour, channels: tuple[int, ...]) -> float:
        return leds.joint_peak(behaviour, channels)

    def drive(self, behaviour: Behaviour) -> Drive:
        return leds.drive(behaviour)

    def exceeded_ratings(self, behaviour: Behaviour, drive: Drive) -> Iterator[tuple[int, Case]]:
        return leds.exceeded_ratings(behaviour, drive)

    def timeline(self, behaviour: Behaviour) -> Timeline:
        return timeline.timeline(behaviour)

    def lanes(self, behaviour: Behaviour, led_names: Sequence[str]) -> Iterator[Lane]:
        return lanes.lanes(behaviour, led_names)

    def notes(self, behaviour: Behaviour) -> Iterator[str]:
        return leds.derating(behaviour)

    def derived_keys(self, ports: Mapping[str, int]) -> dict[str, object]:
        return {"gain_factor": self._datasheet.gains[ports["gain"]]} if "gain" in ports else {}
