"""The base of every chip whose brightness level is set by pulses on one pin."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.step_pin import StepPin
from backlit_model.timing import format_width
from backlit_model.trace import Changes
from backlit_model.waveform import SECOND, Pulse

from ...wording import instant
from ..behaviour import HELD_FROM, OFF, Behaviour
from ..chip import Chip, EventRule
from ..lanes import Lane, Steps, names_by_wiring, pin_lane, steps_from
from ..timeline import Entry, Timeline
from .moves import STEP_GAP, UNSURE, Moves

__all__ = ["Host", "LevelChip", "change_while_on"]


class Host(Protocol):
    """Keeps track of a chip, and gives the pulses that command it. Each family's model has one."""

    @property
    def level(self) -> int | None: ...

    @property
    def count_up(self) -> bool | None: ...

    def set_level(self, level: int) -> list[Pulse]: ...

    def shutdown(self) -> list[Pulse]: ...


def change_while_on(port: str) -> EventRule:
    return EventRule(lambda old, new: (old["active"] & new["active"] != 0) & (old[port] != new[port]), port)


class LevelChip(Chip):
    """It supplies a chip's events, timeline and plot, given the attributes and abstract methods here."""

    state: ClassVar[tuple[str, ...]] = ("active", "level")
    events: ClassVar[Mapping[str, EventRule]] = {
        "start": EventRule(lambda old, new: new["active"] > old["active"], "level"),
        "level": change_while_on("level"),
        "shutdown": EventRule(lambda old, new: new["active"] < old["active"]),
    }

    #: How each scenario command is written, and what it sends, given a host and the command's values.
    commands: ClassVar[Mapping[str, Callable[..., list[Pulse]]]]
    #: What the page says of its plot of the current.
    current_caption: ClassVar[str] = ""

    @abstractmethod
    def host(self, level: int | None = None, count_up: bool | None = False, width: int | None = None) -> Host:
        """A host whose chip is at `level`, or off, and whose programming pulses are `width` wide."""

    @abstractmethod
    def milliamps(self, rset: float) -> Mapping[int, float]:
        """A channel's average current at each level. Empty if that is not known."""

    @abstractmethod
    def describe(self, state: Mapping[str, int]) -> str:
        """The outputs in `state` as words, such as "on at 12"."""

    @property
    def pin(self) -> StepPin:
        assert self.part.step_pin
        return self.part.step_pin

    def clocked(self, pulses: Sequence[Pulse], clock_hz: int) -> Changes:
        """The pulses as a core's inputs. None at all give one clock of rest."""
        times = accumulate((pulse.width for pulse in pulses), initial=0)
        *begins, end = (-(-time * clock_hz // SECOND) for time in times)  # rounded up
        words = [self.part.inputs.pack(**{self.pin.name: pulse.high}) for pulse in pulses]
        return Changes.from_events([0, *begins], [0, *words], end or 1)

    def current_in_each_stay(self, behaviour: Behaviour) -> NDArray[np.float64]:
        """A channel's average current."""
        milliamps = self.milliamps(behaviour.rset)
        by_level = np.zeros(self.part.levels.stop + 1)  # with a last place for OFF
        by_level[list(milliamps)] = list(milliamps.values())
        return by_level[behaviour.stays.level]

    def highest_current(self, behaviour: Behaviour) -> NDArray[np.float64]:
        """For each step of the supply, a channel's highest average, leaving out levels that it passes by."""
        stays, (begins, _) = behaviour.stays, behaviour.supply()
        current = np.where(stays.duration > STEP_GAP, self.current_in_each_stay(behaviour), 0)
        ends = np.append(begins[1:], behaviour.stimulus.end)
        firsts = stays.time.searchsorted(begins, "right") - 1
        stops = np.maximum(stays.time.searchsorted(ends), firsts + 1)
        return np.array([current[first:stop].max() for first, stop in zip(firsts, stops, strict=True)])

    def timeline(self, behaviour: Behaviour) -> Timeline:
        milliamps = self.milliamps(behaviour.rset)
        opening, began = None, behaviour.stimulus.start
        if start := behaviour.start:
            text = self.describe({"active": True, "level": start.level, "count_up": start.count_up})
            duration = int(behaviour.stays.duration[0])
            is_held = duration >= HELD_FROM or len(behaviour.stays.time) == 1
            if is_held and behaviour.are_unsure(behaviour.stays.where(slice(1))).all():
                text += UNSURE
            opening = Entry(began, began, text, milliamps.get(start.level), duration if is_held else None)
        ending = self.describe(behaviour.final)
        if behaviour.ends_unsure:
            ending += UNSURE
        return Timeline(opening, [Moves(behaviour, milliamps, self.pin.shutdown).entries()], ending)

    def lanes(self, behaviour: Behaviour, led_names: Sequence[str]) -> Iterator[Lane]:
        yield pin_lane(self.pin.name, behaviour.stimulus)
        if self.part.has_modes:
            yield from _mode_lanes(behaviour)
        yield _level_lane(behaviour)
        if led_names:
            current = self.current_in_each_stay(behaviour).astype(np.float32)
            by_channels = names_by_wiring(led_names, [len(led) for led in behaviour.leds])
            traces = [Steps(name, behaviour.stays.time, current * n) for n, name in by_channels.items()]
            yield Lane("LED mA", 3, traces, is_current=True, caption=self.current_caption)

    def notes(self, behaviour: Behaviour) -> Iterator[str]:
        yield from self.unfinished(behaviour)
        if behaviour.unsure and (time := behaviour.unsure.first_width) is not None:
            yield (
                f"From the finding at {instant(time, behaviour.stimulus)} until the next shutdown, a"
                " real part's level is unknown. A level that is marked unsure is only the model's guess."
            )

    def unfinished(self, behaviour: Behaviour) -> Iterator[str]:
        """A sentence if the input ends before the chip has answered its last edge."""
        line, final, pin = behaviour.stimulus.pins[self.pin.name], behaviour.final, self.pin.name.upper()
        if not len(line.edges):
            return
        ends_high = (line.initial + len(line.edges)) % 2
        since = behaviour.stimulus.end - int(line.edges[-1])
        when = f"{format_width(since)} after" if since else "at"
        ends = f"The input ends {when} the last edge"
        # A simulated core may be a little ahead of the datasheet's time.
        has_shut_down = (behaviour.events.time[behaviour.events.are("shutdown")] > line.edges[-1]).any()
        if ends_high and not final["active"]:
            level = final["level"]
            yield f"{ends}, before t_START_UP. If {pin} stays high, the chip lights at level {level}."
        elif not ends_high and since < self.pin.shutdown and not has_shut_down:
            yield f"{ends}, with {pin} low. If it stays low, the chip switches off."


def _mode_lanes(behaviour: Behaviour) -> Iterator[Lane]:
    """One lane, unless the chip only ever counts down."""
    start, events = behaviour.start, behaviour.events
    turns = events.are("mode", "shutdown")
    initial = start is not None and start.count_up
    mode = steps_from("mode", behaviour.stimulus, initial, events.time[turns], events.value[turns])
    if mode.value.any():
        yield Lane("Count", 1, [mode], {0: "down", 1: "up"})


def _level_lane(behaviour: Behaviour) -> Lane:
    """Off is drawn one tick under zero."""
    stays, levels = behaviour.stays, behaviour.part.levels
    pitch = max(levels[-1] // 4, 1)
    ticks = {-pitch: "off"} | {level: str(level) for level in sorted(levels[::-pitch])}
    heights = np.where(stays.level == OFF, -pitch, stays.level).astype(np.float32)
    return Lane("Level", 4, [Steps("level", stays.time, heights)], ticks)
