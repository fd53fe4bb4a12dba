"""Chooses the times that a viewer marks, when it has only a few markers."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from backlit_model.timing import Finding, Findings

__all__ = ["Marker", "markers_for"]


class Marker(NamedTuple):
    #: In picoseconds.
    time: int
    label: str


class _Group(NamedTuple):
    """Findings of one kind that share a marker, at the first of them."""

    first: Finding
    size: int
    #: 1 for the earliest group of its kind, 2 for the next, and so on.
    turn: int

    @property
    def marker(self) -> Marker:
        if self.size == 1:
            return Marker(self.first.time, self.first.rule)
        return Marker(self.first.time, f"{self.first.rule} x{self.size}")


def markers_for(findings: Findings, start: int, stop: int, most: int) -> tuple[list[Marker], int]:
    """At most `most` markers for the findings from `start` to `stop`, and how many findings have none.

    Where there are too many, neighbours of one kind share a marker. If that is not enough, the kinds take
    turns, errors first, so that a common fault cannot hide a rare one.
    """
    groups = _groups(findings, start, stop, most)
    groups.sort(key=lambda group: (group.turn, group.first.severity != "error"))
    marked, unmarked = groups[:most], groups[most:]
    return [group.marker for group in marked], sum(group.size for group in unmarked)


def _groups(findings: Findings, start: int, stop: int, most: int) -> list[_Group]:
    """Cut the time into `most` stretches, and join the findings of one kind in each. A few stay apart."""
    shown = np.flatnonzero((start <= findings.time) & (findings.time <= stop))
    if len(shown) <= most:
        stretch = shown
    else:
        stretch_length = (stop - start) // most + 1
        stretch = (findings.time[shown] - start) // stretch_length
    stretch_and_kind = stretch * len(findings.cases) + findings.case[shown]
    _, firsts, sizes = np.unique(stretch_and_kind, return_index=True, return_counts=True)

    turns: Counter[int] = Counter()
    groups = []
    for index, size in zip(shown[firsts].tolist(), sizes.tolist(), strict=True):
        kind = findings.case[index]
        turns[kind] += 1
        groups.append(_Group(findings[index], size, turns[kind]))
    return groups
