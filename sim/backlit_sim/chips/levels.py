"""What all chips with brightness levels have in common: their events, timeline and plots."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.events import KINDS
from backlit_model.judging.pwm import MOST_PULSES, runs_of
from backlit_model.part import Part
from backlit_model.timing import format_width
from backlit_model.trace import Changes
from backlit_model.waveform import MS, SECOND, US, Pulse

from ..wording import counted
from .chip import EventRule, Sender
from .figures import Entry, Groups, Integers, Lane, Steps, Story, Trial, alike_leds, runs

#: Stands for the level while the LEDs are off.
OFF = -1
#: Steps this close are one burst, even with a lost step between them. Equal bursts this close are a fade.
_BURST_GAP, _FADE_GAP = 200 * US, 250 * MS


def while_on(port: str) -> EventRule:
    return EventRule(lambda old, new: (old["active"] & new["active"] != 0) & (old[port] != new[port]), port)


EVENTS = {
    "start": EventRule(lambda old, new: new["active"] > old["active"], "level"),
    "level": while_on("level"),
    "shutdown": EventRule(lambda old, new: new["active"] < old["active"]),
}


def clocked(part: Part, pulses: Sequence[Pulse], clock_hz: int) -> Changes:
    """The pulses as a core's inputs. None at all give one clock of rest."""
    *at, end = (-(-time * clock_hz // SECOND) for time in accumulate((p.width for p in pulses), initial=0))
    words = [part.inputs.pack(**{part.pins[0]: pulse.high}) for pulse in pulses]
    return Changes.from_events([0, *at], [0, *words], end or 1)


def history(trial: Trial) -> tuple[Integers, NDArray[np.int16]]:
    """Times from the start on, and the level or OFF from each."""
    events, first = trial.events, trial.start.level if trial.start else OFF
    chosen = events.are(*EVENTS)
    levels = np.where(events.are("shutdown"), np.int16(OFF), events.value)[chosen]
    return np.insert(events.time[chosen], 0, trial.stimulus.start), np.insert(levels, 0, first)


def highest(trial: Trial, milliamps: Mapping[int, float]) -> NDArray[np.float64]:
    """For each step of the supply, the highest current at a level that is more than passed through."""
    (time, levels), (at, _) = history(trial), trial.supply()
    current = currents(trial, milliamps)[levels] * (np.diff(time, append=trial.stimulus.end) > _BURST_GAP)
    first = time.searchsorted(at, "right") - 1
    last = np.maximum(time.searchsorted(np.append(at[1:], trial.stimulus.end)), first + 1)
    return np.array([current[a:b].max() for a, b in zip(first.tolist(), last.tolist(), strict=True)], float)


def currents(trial: Trial, milliamps: Mapping[int, float]) -> NDArray[np.float64]:
    """By level. OFF picks the last, which is none."""
    return np.array([milliamps.get(level, 0) for level in range(trial.part.levels.stop + 1)], float)


def notes(trial: Trial, sender: Sender) -> Iterator[str]:
    """On an input that ends before the chip has answered it, and on steps without end."""
    ((pin, line),), final = trial.stimulus.pins.items(), trial.final
    if len(line.edges):
        high, since = (line.initial + len(line.edges)) % 2, trial.stimulus.end - int(line.edges[-1])
        ends = f"The input ends {f'{format_width(since)} after' if since else 'at'} the last edge"
        if high and not final["active"]:
            lights = f"the chip lights at level {final['level']}"
            yield f"{ends}, before t_START_UP. If {pin.upper()} stays high, {lights}."
        elif not high and since < sender.off_after:
            yield f"{ends}, with {pin.upper()} low. If it stays low, the chip switches off."
    pulses = int(runs_of(np.diff(line.edges) < _BURST_GAP // 2).pulses.max(initial=0))
    if pulses > MOST_PULSES and "PWM" not in {case.rule for case in trial.findings.cases}:
        yield f"{pin.upper()} has {pulses:,} pulses without a pause. If that is PWM, see `backlit plan`."


def lanes(trial: Trial, names: Sequence[str], milliamps: Mapping[int, float]) -> Iterator[Lane]:
    """The level, and the LEDs' currents. `milliamps` is a channel's average at each level."""
    (time, levels), scale = history(trial), trial.part.levels
    pitch = max(scale[-1] // 4, 1)
    ticks = {-pitch: "off"} | {level: str(level) for level in scale[::-pitch]}
    heights = np.where(levels == OFF, -pitch, levels).astype(np.float32)
    yield Lane("Level", 4, [Steps("level", time, heights)], dict(sorted(ticks.items())))
    current = currents(trial, milliamps).astype(np.float32)[levels]
    alike = alike_leds(names, [len(led) for led in trial.leds])
    if alike:
        yield Lane("LED mA", 3, [Steps(name, time, current * count) for count, name in alike.items()])


def story(
    trial: Trial,
    milliamps: Mapping[int, float],
    state: Callable[[Mapping[str, int]], str],
    other: Callable[[int], str] = str,
) -> Story:
    """`state` words the outputs, and `other` the value of an event that is not in `EVENTS`."""
    opening, began = None, trial.stimulus.start
    if start := trial.start:
        opening = Entry(began, began, state({"active": True, **start._asdict()}), milliamps.get(start.level))
    return Story(opening, [_groups(trial, milliamps, other)], state(trial.final))


def _groups(trial: Trial, milliamps: Mapping[int, float], other: Callable[[int], str]) -> Groups:
    events, start, findings, scale = trial.events, trial.start, trial.findings, trial.part.levels
    time, is_step, has_level = events.time, events.are("level"), events.are("start", "level")
    rise = np.zeros(len(events), np.int16)
    rise[has_level] = np.diff(events.value[has_level], prepend=np.int16(start.level if start else 0))
    up = rise % len(scale) == 1
    same_way = is_step[1:] & is_step[:-1] & (up[1:] == up[:-1])

    joins = same_way & (np.diff(time) <= _BURST_GAP)
    first, last = runs(joins, len(events))
    burst = last - first + 1
    alike = same_way[last[:-1]] & (burst[1:] == burst[:-1]) & (time[first[1:]] - time[last[:-1]] <= _FADE_GAP)
    beside = np.pad(alike, 1)
    joins[last[:-1]] = alike & (beside[:-2] | beside[2:])  # it takes three to make a fade
    burst_firsts, (first, last) = first, runs(joins, len(events))

    losses = findings.time[np.array([case.loses_step for case in findings.cases], np.bool_)[findings.case]]

    def describe(group: int) -> Entry:
        a, b = int(first[group]), int(last[group])
        kind, value = KINDS[events.kind[a]], int(events.value[b])
        begin, end = int(time[a]), int(time[b])
        if not has_level[a]:
            return Entry(begin, end, kind if kind in EVENTS else other(value))
        # A lost step belongs to the preset or burst that it lies in or beside, and to only one.
        since = int(time[a - 1]) + _BURST_GAP * int(is_step[a - 1]) if a else trial.stimulus.start
        if kind == "start":
            text = f"on at {value}" if value == scale[-1] else f"on, preset to {value}"
            near = since, end
        else:
            bursts = burst_firsts[slice(*burst_firsts.searchsorted((a, b + 1)))]
            text = _steps(bool(up[a]), b - a + 1, value, time[bursts], scale)
            near = max(since, begin - _BURST_GAP), end + _BURST_GAP
        lost = len(losses[slice(*losses.searchsorted(near))])
        return Entry(
            begin, end, f"{text} ({counted(lost, 'step')} lost)" if lost else text, milliamps.get(value)
        )

    key = (((last - first) * 2 + (up & is_step)[first]) * scale.stop + events.value[last]) * 8 + events.kind[
        first
    ]
    return Groups(time[first], time[last], key, describe)


def _steps(up: bool, count: int, level: int, bursts: Integers, scale: range) -> str:
    origin = level - (count if up else -count)
    text = f"{'up' if up else 'down'} from {scale[(origin - scale[0]) % len(scale)]} to {level}"
    text += f" in {counted(count, 'step')}"
    if origin not in scale:
        text += ", rolling over"
    if len(bursts) > 1:
        pace = format_width(int(bursts[-1] - bursts[0]) // (len(bursts) - 1))
        text += f", {count // len(bursts):,} every {pace}"
    return text
