"""Collects the findings and margins of one stimulus."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..waveform import Line
from .events import Events
from .findings import Case, Findings, Margin, Mask, Range, Times, Verdict, format_width

__all__ = ["VerdictBuilder", "Widths"]


class Widths(NamedTuple):
    """Stretches of a waveform: when each began, and how long it lasted."""

    time: Times
    width: Times


class VerdictBuilder:
    def __init__(self, sample_period: int | None) -> None:
        self._sample_period = sample_period
        self._found: list[tuple[Case, Times, Times]] = []
        self._covered = Widths(*np.empty((2, 0), np.int64))
        self._margins: dict[tuple[str, str], Margin] = {}

    def find(self, case: Case, widths: Widths, where: Mask, nearly: Mask | None = None) -> None:
        """Report the chosen widths. An error within a sample of being legal, or `nearly`, is a warning."""
        if not where.any():
            return
        where = where & ~self.is_covered(widths.time)
        time, width = widths.time[where], widths.width[where]
        if case.severity == "error" and case.allowed and self._sample_period:
            doubtful = np.logical_or.reduce([self.nearly(limits, width) for limits in case.allowed])
            if nearly is not None:
                doubtful |= nearly[where]
            doubt = (
                f"The miss is under one sample ({format_width(self._sample_period)}), so it may not be real."
            )
            warning = replace(case, severity="warning", consequence=f"{case.consequence} {doubt}")
            self._found.append((warning, time[doubtful], width[doubtful]))
            time, width = time[~doubtful], width[~doubtful]
        self._found.append((case, time, width))

    def cover(self, spans: Widths) -> None:
        """From now on, report nothing that begins in these stretches: they have a finding of their own."""
        self._covered = spans

    def is_covered(self, times: Times) -> Mask:
        begin, width = self._covered
        if not len(begin):
            return np.zeros(len(times), np.bool_)
        covered: Mask = begin.searchsorted(times, "right") > (begin + width).searchsorted(times, "right")
        return covered

    def nearly(self, limits: Range, widths: Times) -> Mask:
        """Which widths are less than one sample outside the range."""
        return limits.holds(widths, (self._sample_period or 0) - 1)

    def find_floating(self, pin: str, line: Line) -> None:
        what = f"{pin.upper()} was floating (X or Z) for {{}}"
        consequence = (
            "The chip may read either level; it is taken to keep the last one. Drive or pull down the pin."
        )
        begin, end = np.array(line.floating, np.int64).reshape(-1, 2).T
        case = Case("floating", "warning", what, (), consequence, leaves_level_unknown=True)
        self._found.append((case, begin, end - begin))

    def measure(self, name: str, limits: Range, widths: Widths, where: Mask) -> None:
        """Note how close the chosen widths come to each limit."""
        chosen = where.nonzero()[0]
        if not len(chosen):
            return
        seen = widths.width[chosen]
        extremes: dict[Literal["min", "max"], np.intp] = {"min": seen.argmin(), "max": seen.argmax()}
        for (bound, index), limit in zip(extremes.items(), limits, strict=True):
            if limit is not None:
                new = Margin(name, bound, limit, int(seen[index]), int(widths.time[chosen[index]]))
                old = self._margins.get((name, bound), new)
                self._margins[name, bound] = min(old, new, key=lambda margin: margin.margin)

    def build(self, events: Events, final: dict[str, int]) -> Verdict:
        found = [(case, time, width) for case, time, width in self._found if len(time)]
        nothing = np.empty(0, np.int64)
        time = np.concatenate([nothing, *(time for _, time, _ in found)])
        measured = np.concatenate([nothing, *(width for _, _, width in found)])
        case = np.repeat(np.arange(len(found), dtype=np.uint8), [len(time) for _, time, _ in found])
        order = time.argsort(kind="stable")
        findings = Findings(time[order], measured[order], case[order], tuple(case for case, _, _ in found))
        return Verdict(events, final, findings, tuple(self._margins.values()))
