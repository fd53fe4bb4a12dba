"""Stretches in which a simulator's dump was switched off. Nothing is known of the pins there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from backlit_model.timing import format_width
from backlit_model.waveform import Line, Stimulus

from .source import Source


class Gap(NamedTuple):
    start: int
    #: None if the dump is never switched on again.
    end: int | None


def around_gaps(source: Source, whole: Stimulus, gaps: list[Gap]) -> Stimulus:
    """Bridges the gaps that find every pin at rest. Any other would make up a width, so it parts the capture,
    and the first part with an edge is the one that is read."""
    parts = _parts(whole, gaps)
    if not parts:
        raise source.error("the dump is switched off from beginning to end")
    longest = max(parts, key=lambda part: part.end - part.start)
    read = next(filter(_edges, parts), longest)
    unread = sum(map(_edges, parts)) - _edges(read)
    if unread:
        read = replace(read, unread=(*read.unread, (read.end, f"{unread} edges follow a gap in the dump")))
    return replace(read, notes=(*whole.notes, _note(whole, read, gaps, unread)))


def _parts(whole: Stimulus, gaps: list[Gap]) -> list[Stimulus]:
    parts, since = [], whole.start
    for gap in gaps:
        if gap.end is None or not all(_rests(line, gap.start, gap.end) for line in whole.pins.values()):
            parts.append(_part(whole, since, gap.start))
            since = whole.end if gap.end is None else gap.end
    parts.append(_part(whole, since, whole.end))
    return [part for part in parts if part.start < part.end]


def _note(whole: Stimulus, read: Stimulus, gaps: list[Gap], unread: int) -> str:
    until = "the end" if gaps[0].end is None else _time(gaps[0].end)
    note = f"The dump is switched off ($dumpoff) from {_time(gaps[0].start)} to {until}"
    if len(gaps) > 1:
        note += ", and again later"
    note += ". That is a gap, in which nothing is known of the pins"
    if any(read.start <= gap.start < read.end for gap in gaps):
        note += "; where they are at rest on both sides, they are taken to stay so"
    if (read.start, read.end) != (whole.start, whole.end):
        note += f". Only {_time(read.start)} to {_time(read.end)} is read"
    if unread:
        note += f": the {unread} edges after that are not checked"
    return f"{note}."


def _rests(line: Line, start: int, end: int) -> bool:
    """Whether it is high on both sides, or has yet to rise. A low's length always means something."""
    before, after = np.searchsorted(line.edges, (start, end), "right")
    return bool(before == after and (not before or line.initial != before % 2))


def _part(whole: Stimulus, start: int, end: int) -> Stimulus:
    pins = {}
    for pin, line in whole.pins.items():
        first, last = np.searchsorted(line.edges, (start, end), "right")
        floating = tuple((max(a, start), min(b, end)) for a, b in line.floating if a < end and b > start)
        initial = bool(line.initial != first % 2)
        pins[pin] = replace(line, initial=initial, edges=line.edges[first:last], floating=floating)
        if band := line.band:
            crossings, turns = (
                visits.where((visits.begin >= start) & (visits.end <= end))
                for visits in (band.crossings, band.turns)
            )
            pins[pin] = replace(pins[pin], band=band._replace(crossings=crossings, turns=turns))
    return replace(whole, start=start, end=end, pins=pins)


def _edges(part: Stimulus) -> int:
    return sum(len(line.edges) for line in part.pins.values())


def _time(time: int) -> str:
    return format_width(time, 7)
