"""What a chip did in its circuit. Every part of a report is worked out from this."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from backlit_model.judging.unsure import Unsure
from backlit_model.part import Part
from backlit_model.timing import Events, Findings, StartState
from backlit_model.waveform import MS, Stimulus

from .circuit import Circuit

__all__ = ["HELD_FROM", "OFF", "Behaviour", "Integers", "Stays"]

Integers = NDArray[np.int64]

#: Stands for the level while the LEDs are off.
OFF = -1
#: A level that lasts this long is held: it can be seen, and was not just passed on the way to another.
HELD_FROM = MS


class Stays(NamedTuple):
    """Stretches of time at one level, or OFF, in order."""

    time: Integers
    duration: Integers
    level: NDArray[np.int16]

    def where(self, chosen: NDArray[np.bool_] | slice) -> "Stays":
        return Stays(self.time[chosen], self.duration[chosen], self.level[chosen])


@dataclass(frozen=True, eq=False, kw_only=True)
class Behaviour(Circuit):
    """Times are in picoseconds."""

    part: Part

    # What was done to it.
    start: StartState | None
    stimulus: Stimulus

    # What it made of that, as in `Verdict`.
    events: Events
    final: Mapping[str, int]
    findings: Findings

    @property
    def full_ma(self) -> float:
        """One channel's full current, as R_SET gives it."""
        return self.part.set_volts / self.rset * 1e3 if self.part.set_volts else 0

    @property
    def connected(self) -> list[int]:
        """The channels that have an LED."""
        return [channel for led in self.leds for channel in led]

    def supply(self) -> tuple[Integers, NDArray[np.float64]]:
        """When each step of the supply begins, and its volts. The first begins with the input."""
        steps = self.stimulus.supply_from(self.vcc_mv)
        return np.array(list(steps)), np.array(list(steps.values())) / 1e3

    @cached_property
    def stays(self) -> Stays:
        """The level from the start of the input to its end, however briefly each lasts."""
        events, stimulus = self.events, self.stimulus
        changes = events.are("start", "level", "shutdown")
        levels = np.where(events.are("shutdown"), np.int16(OFF), events.value)[changes]
        first = self.start.level if self.start else OFF
        bounds = np.concatenate(([stimulus.start], events.time[changes], [stimulus.end]))
        return Stays(bounds[:-1], np.diff(bounds), np.insert(levels, 0, first))

    @cached_property
    def held(self) -> Stays:
        """The stays that last HELD_FROM, or to the end. Being off before the first start does not count."""
        return self._stays_where(self.stays.duration >= HELD_FROM)

    @property
    def held_or_off(self) -> Stays:
        """Those, and each briefer time off. A shutdown takes a long low, so it is never merely passed."""
        return self._stays_where((self.stays.duration >= HELD_FROM) | (self.stays.level == OFF))

    def is_unsure(self, begin: ArrayLike, end: ArrayLike) -> NDArray[np.bool_]:
        """Whether a real part may be at another level, at any time from each `begin` to its `end`."""
        return self.unsure.during(begin, end) if self.unsure else np.zeros(np.shape(begin), np.bool_)

    def are_unsure(self, stays: Stays) -> NDArray[np.bool_]:
        """A doubt that arises just before the chip moves on is about the next level, and spares this one."""
        pin, end = self.part.step_pin, stays.time + stays.duration
        # The stay may end with a low as long as a shutdown's, and a level before that must last to be held.
        just_before = end - HELD_FROM - (pin.shutdown if pin else 0)
        until = np.where(end == self.stimulus.end, end, np.maximum(just_before, stays.time))
        return self.is_unsure(stays.time, until)

    @property
    def ends_unsure(self) -> bool:
        return bool(self.is_unsure(self.stimulus.end, self.stimulus.end))

    @cached_property
    def unsure(self) -> Unsure | None:
        """None for a chip that has no levels."""
        pin = self.part.step_pin
        return pin and Unsure(pin, self.stimulus, self.findings, was_on=self.start is not None)

    def _stays_where(self, chosen: NDArray[np.bool_]) -> Stays:
        chosen[-1] = True
        if self.start is None:
            chosen[0] = False
        return self.stays.where(chosen)
