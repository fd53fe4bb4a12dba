"""The AW9364, CAT4004 and CAT4004A, and any part like them, as the commands see them."""

from functools import cache, partial

from backlit_model.pulse_counter import COUNTERS, Host, PulseCounter, part_of
from backlit_model.pulse_counter.model import LATENCY
from backlit_model.timing import StartState
from backlit_model.trace import Changes

from .. import levels
from ..chip import Chip, Gateware, Sender, Volts
from ..figures import Drive, pin_lane
from . import story

__all__ = ["CHIPS", "PulseCounter", "described"]


@cache
def described(counter: PulseCounter) -> Chip:
    part, has_current = part_of(counter), bool(counter.full_ma or counter.set_volts)

    def milliamps(rset: float) -> dict[int, float]:
        return {level: counter.current(level, rset) * 1e3 for level in counter.levels if has_current}

    def lead_in(start: StartState | None, clock_hz: int, _: int) -> Changes:
        return levels.clocked(part, Host(counter).preset(start.level) if start else [], clock_hz)

    return Chip(
        part=part,
        gateware=Gateware(counter.name.upper()),
        latency=LATENCY,
        lead_in=lead_in,
        state=("active", "level"),
        events=levels.EVENTS,
        sinks="active",
        waves={"en": "dec", "level": "analog", "active": "dec"},
        sender=Sender(
            lambda level=None, _=None, width=None: Host(counter, level, width),
            {"preset LEVEL": Host.preset, "level LEVEL": Host.set_level, "down [COUNT]": Host.step},
            off_after=counter.t_off,
            idle=counter.t_setup.min or 0,
            longest=counter.t_lo.max or 0,
            milliamps=milliamps,
        ),
        channels=tuple(f"LED{number + 1}" for number in range(counter.channels * has_current)),
        loads=lambda trial, _: [story.load(trial, milliamps(trial.rset))] * (counter.channels * has_current),
        joint_peak=lambda trial, led: story.load(trial, milliamps(trial.rset)).peak_ma * len(led),
        volts=Volts("V_IN", counter.supply_v, lambda _: counter.logic_v),
        drive=lambda trial: Drive(levels.highest(trial, milliamps(trial.rset)) > 0, trial.supply()[1]),
        notes=partial(story.notes, counter),
        story=lambda trial: levels.story(trial, milliamps(trial.rset), story.state),
        lanes=lambda trial, names: (
            pin_lane("en", trial.stimulus),
            *levels.lanes(trial, names, milliamps(trial.rset)),
        ),
    )


CHIPS = [described(counter) for counter in COUNTERS.values()]
