"""The events, grouped as a person would tell them, with repeats folded and the length bounded."""

from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.rules import same_train, supply_steps
from backlit_model.datasheet import ADM_PARTS, MIC2844A
from backlit_model.judging.events import KINDS
from backlit_model.judging.highs import highs
from backlit_model.timing import format_width
from backlit_model.waveform import MS, SECOND, US

from .contents import Report
from .wording import DISPLAYS, counted, hertz, percent, spread

__all__ = ["Entry", "timeline"]

_MOST_ENTRIES = 40
_LONGEST_CYCLE = 8
#: Steps this close are one burst, even with a lost step between them. Equal bursts this close are a fade.
_BURST_GAP, _FADE_GAP = 200 * US, 250 * MS

Integers = NDArray[np.int64]


class Entry(NamedTuple):
    time: int
    end: int
    text: str
    #: Where it leaves a MIC2844A, if it changes that.
    level: int | None = None


class _Groups(NamedTuple):
    """Candidates for entries. Those with equal keys read the same, and only those shown are worded."""

    time: Integers
    end: Integers
    key: Integers
    describe: Callable[[int], Entry]


def timeline(report: Report) -> list[Entry]:
    sources = [_event_groups(report)]
    if report.options.chip in ADM_PARTS:
        sources += [_pin_groups(report, pin) for pin in DISPLAYS]
    order = np.concatenate([groups.time for groups in sources]).argsort(kind="stable")
    key = np.concatenate([groups.key * len(sources) + index for index, groups in enumerate(sources)])[order]
    firsts = list(accumulate((len(groups.time) for groups in sources), initial=0))

    def entry(at: int) -> Entry:
        which = int(key[at]) % len(sources)
        return sources[which].describe(order[at] - firsts[which])

    end = report.stimulus.end
    return [*_opening(report), *_folded(key, entry), Entry(end, end, f"end: {_state(report, report.final)}")]


def _opening(report: Report) -> Iterator[Entry]:
    """The state at the start, where the later entries would not make sense without it."""
    options, stimulus = report.options, report.stimulus
    if start := options.start(stimulus):
        state = _state(report, {"active": True, **start._asdict()})
        yield Entry(stimulus.start, stimulus.start, f"start: {state}", start.level)
    if report.events.are("gain").any():
        _, _, gains = supply_steps(stimulus, options.vcc_mv)
        yield Entry(stimulus.start, stimulus.start, f"start: {_plain_event(report, 'gain', gains[0])}")


def _folded(key: Integers, entry: Callable[[int], Entry]) -> Iterator[Entry]:
    at = shown = 0
    while at < len(key) and (shown < _MOST_ENTRIES or at == len(key) - 1):
        cycle, times = _repeats(key[at:])
        yield from map(entry, range(at, at + cycle))
        if times > 1:
            lines = "line repeats" if cycle == 1 else f"{cycle} lines repeat"
            text = f"... the last {lines} {times - 1:,} more times"
            yield Entry(entry(at + cycle).time, entry(at + cycle * times - 1).end, text)
        at, shown = at + cycle * times, shown + cycle + (times > 1)
    if at < len(key):
        text = f"... and {len(key) - at:,} more; --json lists every event"
        yield Entry(entry(at).time, entry(len(key) - 1).end, text)


def _repeats(key: Integers) -> tuple[int, int]:
    """The shortest cycle with which the keys begin at least three times, and how often; or (1, 1)."""
    for cycle in range(1, min(_LONGEST_CYCLE, len(key) // 3) + 1):
        if np.array_equal(key[cycle : 3 * cycle], key[: 2 * cycle]):
            return cycle, int(np.append(key[cycle:] != key[:-cycle], True).argmax()) // cycle + 1
    return 1, 1


def _runs(joins: NDArray[np.bool_], count: int) -> tuple[Integers, Integers]:
    """The first and last index of each run, where `joins[i]` ties item i to the next."""
    breaks = np.concatenate(([True], ~joins, [True]))[: count + 1]
    return breaks[:-1].nonzero()[0], breaks[1:].nonzero()[0]


def _event_groups(report: Report) -> _Groups:
    events, start = report.events, report.options.start(report.stimulus)
    time, is_step, has_level = events.time, events.are("level"), events.are("start", "level")
    rise = np.zeros(len(events), np.int8)
    rise[has_level] = np.diff(events.value[has_level], prepend=np.int8(start.level if start else 0))
    up = rise % MIC2844A.LEVELS == 1
    same_way = is_step[1:] & is_step[:-1] & (up[1:] == up[:-1])

    joins = same_way & (np.diff(time) <= _BURST_GAP)
    first, last = _runs(joins, len(events))
    burst = last - first + 1
    alike = same_way[last[:-1]] & (burst[1:] == burst[:-1]) & (time[first[1:]] - time[last[:-1]] <= _FADE_GAP)
    beside = np.pad(alike, 1)
    joins[last[:-1]] = alike & (beside[:-2] | beside[2:])  # it takes three to make a fade
    burst_firsts, (first, last) = first, _runs(joins, len(events))

    findings = report.findings
    losses = findings.time[np.array([case.loses_step for case in findings.cases], np.bool_)[findings.case]]

    def describe(group: int) -> Entry:
        a, b = int(first[group]), int(last[group])
        kind, value = KINDS[events.kind[a]], int(events.value[b])
        begin, end = int(time[a]), int(time[b])
        if not has_level[a]:
            return Entry(begin, end, _plain_event(report, kind, value))
        # A lost step belongs to the preset or burst that it lies in or beside, and to only one.
        since = int(time[a - 1]) + _BURST_GAP * int(is_step[a - 1]) if a else report.stimulus.start
        if kind == "start":
            text = f"on at {value}" if value == MIC2844A.DEFAULT_LEVEL else f"on, preset to {value}"
            near = since, end
        else:
            bursts = burst_firsts[slice(*burst_firsts.searchsorted((a, b + 1)))]
            text = _steps(bool(up[a]), b - a + 1, value, time[bursts])
            near = max(since, begin - _BURST_GAP), end + _BURST_GAP
        lost = len(losses[slice(*losses.searchsorted(near))])
        return Entry(begin, end, f"{text} ({counted(lost, 'step')} lost)" if lost else text, value)

    key = (((last - first) * 2 + (up & is_step)[first]) * 64 + events.value[last]) * 8 + events.kind[first]
    return _Groups(time[first], time[last], key, describe)


def _steps(up: bool, count: int, level: int, bursts: Integers) -> str:
    text = f"{'up' if up else 'down'} {count:,} to {level}"
    if not 0 <= level - (count if up else -count) < MIC2844A.LEVELS:
        text += ", rolling over"
    if len(bursts) > 1:
        pace = format_width(int(bursts[-1] - bursts[0]) // (len(bursts) - 1))
        text += f", {counted(count // len(bursts), 'step')} every {pace}"
    return text


def _plain_event(report: Report, kind: str, value: int) -> str:
    if kind == "gain":
        return f"gain {ADM_PARTS[report.options.chip].gains[value]:g}×"
    return _mode(bool(value)) if kind == "mode" else kind.replace("_", " ")


def _pin_groups(report: Report, pin: str) -> _Groups:
    """Each stretch of PWM, and each lone high."""
    line = report.stimulus.pins[pin]
    rise, fall = highs(line, report.stimulus)
    first, last = _runs(same_train(rise, fall), len(rise))
    time, end = rise[first], fall[last]

    def describe(group: int) -> Entry:
        a, b = first[group], last[group]
        length = format_width(int(end[group] - time[group]))
        if b - a < 2:
            text = f"on for {length}" if a == b else f"on twice in {length}"
        else:
            a += a == 0 and line.initial  # its period is cut off
            period = np.diff(rise[a : b + 1])
            rates, duties = SECOND / period, (fall[a:b] - rise[a:b]) / period
            text = f"PWM for {length} at {spread(rates, hertz)}, duty {spread(duties, percent)}"
        return Entry(int(time[group]), int(end[group]), f"{DISPLAYS[pin]} {text}")

    lit = np.add.reduceat(fall - rise, first)
    length, lit = (np.rint(np.log1p(span) * 16).astype(np.int64) for span in (end - time, lit))
    return _Groups(time, end, ((last - first) * 1024 + length) * 1024 + lit, describe)


def _state(report: Report, state: Mapping[str, int]) -> str:
    if "gain" in state:
        return f"pump {'on' if state['pump_en'] else 'off'}, {_plain_event(report, 'gain', state['gain'])}"
    if state["active"]:
        return f"on at {state['level']}, {_mode(bool(state['count_up']))}"
    return "off" if state["level"] == MIC2844A.DEFAULT_LEVEL else f"not yet on, preset to {state['level']}"


def _mode(up: bool) -> str:
    return "Count Up" if up else "Count Down"
