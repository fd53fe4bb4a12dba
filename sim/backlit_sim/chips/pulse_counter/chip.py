"""What the commands need to know of a pulse counter, all of it from the part's record in the model."""

from collections.abc import Mapping

from backlit_model.part import Part
from backlit_model.pulse_counter.datasheet import counter_named
from backlit_model.pulse_counter.model import LATENCY
from backlit_model.pulse_counter.sequences import PulseCounterHost
from backlit_model.timing import StartState
from backlit_model.trace import Changes

from ..behaviour import Behaviour
from ..chip import Gateware
from ..levels import LevelChip
from ..loads import Drive, Load, OnTime, VoltageRatings

__all__ = ["PulseCounterChip"]


class PulseCounterChip(LevelChip):
    commands = {
        "preset LEVEL": PulseCounterHost.preset,
        "level LEVEL": PulseCounterHost.set_level,
        "down [COUNT]": PulseCounterHost.step,
    }
    latency = LATENCY
    timed_rules = ("t_LO",)
    sinks = "active"
    waves = {"en": "dec", "level": "analog", "active": "dec"}
    story = {
        "synchroniser": ("synchroniser.stage0", "synchroniser.high"),
        "ticks and windows": ("low.ticks", "low.t_lo", "low.last_of_t_off"),
        "decision": ("low_counts",),
        "counter": ("following",),
    }

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self._counter = counter = counter_named(part)
        self.gateware = Gateware(counter.name.upper())
        self.volts = VoltageRatings("V_IN", counter.supply_v)
        # A user's own record may leave the current out, and then nothing is said of its channels.
        count = counter.channels if counter.full_ma or counter.set_volts else 0
        self.channels = tuple(f"LED{number + 1}" for number in range(count))

    def host(
        self, level: int | None = None, count_up: bool | None = False, width: int | None = None
    ) -> PulseCounterHost:
        return PulseCounterHost(self._counter, level, width)

    def lead_in(self, start: StartState | None, clock_hz: int, vcc_mv: int, **parameters: object) -> Changes:
        return self.clocked(self.host().preset(start.level) if start else [], clock_hz)

    def milliamps(self, rset: float) -> dict[int, float]:
        if not self.channels:
            return {}
        return {level: self._counter.current(level, rset) * 1e3 for level in self.part.levels}

    def logic_levels(self, vcc: float) -> tuple[float, float] | None:
        return self._counter.logic_v

    def loads(self, behaviour: Behaviour, seen: OnTime | None) -> list[Load]:
        return [self._load(behaviour)] * len(self.channels)

    def joint_peak(self, behaviour: Behaviour, channels: tuple[int, ...]) -> float:
        return self._load(behaviour).peak_ma * len(channels)

    def _load(self, behaviour: Behaviour) -> Load:
        """Every channel carries the level's current, with no PWM."""
        duration, current = behaviour.stays.duration, self.current_in_each_stay(behaviour)
        total = float(duration.sum() or 1)
        return Load(
            duty=float(duration[current > 0].sum()) / total,
            peak_ma=float(current[duration > 0].max(initial=0)),
            avg_ma=float(current @ duration) / total,
        )

    def drive(self, behaviour: Behaviour) -> Drive:
        current, (_, volts) = self.highest_current(behaviour), behaviour.supply()
        return Drive(lit=current > 0, load_ma=current * len(behaviour.connected), anode_v=volts)

    def describe(self, state: Mapping[str, int]) -> str:
        return f"on at {state['level']}" if state["active"] else "off"
