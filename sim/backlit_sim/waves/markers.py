"""Chooses the times that a viewer marks, when it has only a few markers."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from backlit_model.timing import Findings

__all__ = ["Marker", "markers_for"]


class Marker(NamedTuple):
    #: In picoseconds.
    time: int
    label: str


def markers_for(findings: Findings, start: int, stop: int, most: int) -> tuple[list[Marker], int]:
    """At most `most` markers for the findings from `start` to `stop`, and how many findings have none.

    Where there are too many, neighbours of one kind share a marker. If that is not enough, the kinds take
    turns, so that a common fault cannot hide a rare one.
    """
    shown = np.flatnonzero((start <= findings.time) & (findings.time <= stop))
    stretch = shown if len(shown) <= most else (findings.time[shown] - start) // ((stop - start) // most + 1)
    groups = stretch * len(findings.cases) + findings.case[shown]
    _, firsts, counts = np.unique(groups, return_index=True, return_counts=True)

    turns: Counter[int] = Counter()
    ranked = []
    for index, count in zip(shown[firsts].tolist(), counts.tolist(), strict=True):
        turns[kind := findings.case[index]] += 1
        ranked.append((turns[kind], findings[index], count))
    ranked.sort(key=lambda each: (each[0], each[1].severity != "error"))
    markers = [
        Marker(finding.time, finding.rule + f" x{count}" * (count > 1)) for _, finding, count in ranked[:most]
    ]
    return markers, sum(count for *_, count in ranked[most:])
