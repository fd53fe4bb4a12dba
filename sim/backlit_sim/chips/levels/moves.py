"""Groups the events of a chip with levels into the lines of its timeline."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.runs import runs
from backlit_model.timing import format_width
from backlit_model.waveform import US

from ...wording import COUNT_MODES, counted
from ..behaviour import HELD_FROM, Behaviour, Integers, Stays
from ..timeline import Entry, LazyEntries, key_of, rounded_log
from .fades import Fade, fades_in

__all__ = ["STEP_GAP", "UNSURE", "Moves"]

#: Steps this close together belong to one command, even with a lost step between them.
STEP_GAP = 200 * US
#: Follows each level in the timeline that is a guess.
UNSURE = " (unsure)"


class Moves:
    """A line tells of one event, of steps in one direction that belong together, or of a fade."""

    def __init__(self, behaviour: Behaviour, milliamps: Mapping[int, float], shutdown_low: int) -> None:
        self._behaviour, self._milliamps, self._shutdown_low = behaviour, milliamps, shutdown_low
        self._events = events = behaviour.events
        self._is_step = events.are("level")
        self._is_step_up = self._is_step & _is_one_higher(behaviour)

        # joins[i] puts event i + 1 on the same line as event i.
        same_way = self._is_step[1:] & self._is_step[:-1] & (self._is_step_up[1:] == self._is_step_up[:-1])
        joins = same_way & (np.diff(events.time) <= STEP_GAP)
        first, last = runs(joins, len(events))
        self._command_firsts = first
        joins[last[:-1]] = _equal_commands(first, last, same_way, events.time)
        #: By the index of its first event.
        self._fades: dict[int, Fade] = {}
        for fade in fades_in(behaviour.held, behaviour.are_unsure(behaviour.held)):
            begin, end = events.time.searchsorted((fade.begin, fade.end)).tolist()
            joins[begin:end] = True
            self._fades[begin] = fade

        # These have one value for each line.
        self._first, self._last = runs(joins, len(events))
        reached = events.time[self._last]
        self._held_for = _held_from(reached, behaviour)
        self._is_guess = behaviour.are_unsure(Stays(reached, self._held_for, events.value[self._last]))
        # A command is unsure too if a wrong width comes just after its last step.
        self._is_guess |= self._is_step[self._last] & behaviour.is_unsure(reached, reached + STEP_GAP)

        findings = behaviour.findings
        loses_step = np.array([case.loses_step for case in findings.cases], np.bool_)
        self._losses = findings.time[loses_step[findings.case]]

    def entries(self) -> LazyEntries:
        events, first, last = self._events, self._first, self._last
        begins_fade = np.zeros(len(events), np.bool_)
        begins_fade[list(self._fades)] = True
        fade_length = np.where(begins_fade[first], events.time[last] - events.time[first], 0)
        key = key_of(
            last - first,
            self._is_step_up[first],
            events.kind[first],
            events.value[last],
            self._is_guess,
            rounded_log(self._held_for, 3),
            rounded_log(fade_length, 3),
        )
        return LazyEntries(events.time[first], key, self._entry)

    def _entry(self, line: int) -> Entry:
        first, last = int(self._first[line]), int(self._last[line])
        (begin, kind, _), (end, _, value) = self._events[first], self._events[last]
        held_for = int(self._held_for[line]) or None
        mark = UNSURE if self._is_guess[line] else ""
        if first in self._fades:
            text = str(self._fades[first])
        elif kind == "level":
            text = self._steps(first, last)
        elif kind == "start":
            text = f"on at {value}" if value == self._behaviour.part.levels[-1] else f"on, preset to {value}"
        elif kind == "mode":
            return Entry(begin, end, COUNT_MODES[value])
        else:
            fall = max(begin - self._shutdown_low, self._behaviour.stimulus.start)
            return Entry(begin, end, f"shutdown{mark}", held_for=held_for, since=fall)
        if lost := self._lost_steps(first, last):
            text += f" ({counted(lost, 'step')} lost)"
        return Entry(begin, end, text + mark, self._milliamps.get(value), held_for)

    def _steps(self, first: int, last: int) -> str:
        levels, reached, count = self._behaviour.part.levels, self._events[last].value, last - first + 1
        way, unrolled = ("up", reached - count) if self._is_step_up[first] else ("down", reached + count)
        origin = levels[(unrolled - levels[0]) % len(levels)]
        text = f"{way} from {origin} to {reached} in {counted(count, 'step')}"
        if unrolled not in levels:
            text += ", rolling over"
        since, until = self._command_firsts.searchsorted((first, last + 1))
        commands = self._events.time[self._command_firsts[since:until]]
        if len(commands) > 1:
            pace = format_width(int(commands[-1] - commands[0]) // (len(commands) - 1))
            text += f", {count // len(commands):,} every {pace}"
        return text

    def _lost_steps(self, first: int, last: int) -> int:
        """A lost step belongs to the preset or the move that it lies in or beside, and to only one."""
        time = self._events.time
        since, until = self._behaviour.stimulus.start, time[last]
        if first:
            since = time[first - 1] + (STEP_GAP if self._is_step[first - 1] else 0)
        if self._is_step[first]:
            since, until = max(since, time[first] - STEP_GAP), until + STEP_GAP
        return max(int(self._losses.searchsorted(until) - self._losses.searchsorted(since)), 0)


def _is_one_higher(behaviour: Behaviour) -> NDArray[np.bool_]:
    """Which events leave the counter one above where it was, the roll-over included."""
    events, start = behaviour.events, behaviour.start
    has_level = events.are("start", "level")
    change = np.zeros(len(events), np.int16)
    change[has_level] = np.diff(events.value[has_level], prepend=np.int16(start.level if start else 0))
    return np.asarray(change % len(behaviour.part.levels) == 1)


def _equal_commands(
    first: Integers, last: Integers, same_way: NDArray[np.bool_], time: Integers
) -> NDArray[np.bool_]:
    """Which commands are followed by an equal one before their level is held, in a row of at least three."""
    steps, pause = last - first + 1, time[first[1:]] - time[last[:-1]]
    equal = same_way[last[:-1]] & (steps[1:] == steps[:-1]) & (pause < HELD_FROM)
    padded = np.pad(equal, 1)
    return np.asarray(equal & (padded[:-2] | padded[2:]))


def _held_from(times: Integers, behaviour: Behaviour) -> Integers:
    """For how long a level is held from each of these times on, or 0 if none begins then."""
    held = behaviour.held
    index = held.time.searchsorted(times)
    begins_then = np.append(held.time, behaviour.stimulus.end + 1)[index] == times
    return np.where(begins_then, np.append(held.duration, 0)[index], 0)
