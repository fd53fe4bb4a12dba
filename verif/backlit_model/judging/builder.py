"""Collects the findings, margins and notes of one stimulus, and builds its verdict."""

from dataclasses import replace
from typing import Literal

import numpy as np

from ..waveform import Line
from .events import Events
from .findings import Case, Findings, Margin, Mask, Pauses, Range, Times, Verdict, Widths, format_width

__all__ = ["VerdictBuilder"]


class VerdictBuilder:
    """The rules report to this. It allows for the capture's `sample_period`, where that is known.

    A width breaks at most one limit.
    """

    def __init__(self, sample_period: int | None) -> None:
        self._sample_period = sample_period
        self._found: list[tuple[Case, Widths]] = []
        self._margins: dict[tuple[str, str], Margin] = {}
        self._notes: list[str] = []
        self.pauses: Pauses | None = None

    def add(self, case: Case, widths: Widths) -> None:
        """Report each of these widths, which are in order of time."""
        if len(widths.time):
            self._found.append((case, widths))

    def find(self, case: Case, widths: Widths, where: Mask, nearly: Mask | None = None) -> None:
        """Report the chosen widths. One within a sample of being legal, or `nearly`, is only a doubt."""
        if not where.any():
            return
        chosen = widths.where(where)
        if case.allowed and self._sample_period:
            doubtful = np.logical_or.reduce([self.nearly(limits, chosen.width) for limits in case.allowed])
            if nearly is not None:
                doubtful |= nearly[where]
            doubt = (
                f"The miss is under one sample ({format_width(self._sample_period)}), so it may not be real."
            )
            warning = replace(case, severity="warning", consequence=f"{case.consequence} {doubt}")
            self.add(warning, chosen.where(doubtful))
            chosen = chosen.where(~doubtful)
        self.add(case, chosen)

    def find_floating(self, pin: str, line: Line) -> None:
        """Report each stretch of X or Z."""
        what = f"{pin.upper()} was floating (X or Z) for {{}}"
        consequence = (
            "The chip may read either level; it is taken to keep the last one. Drive or pull down the pin."
        )
        begin, end = np.array(line.floating, np.int64).reshape(-1, 2).T
        case = Case("floating", "warning", what, (), consequence, leaves_level_unknown=True)
        self.add(case, Widths(begin, end - begin))

    def withdraw_within(self, spans: Widths) -> Mask:
        """Drop the findings so far that begin in these spans.

        Returns which of the spans had a finding that left the level unknown.
        """
        unknown = np.zeros(len(spans.time), np.bool_)
        found, self._found = self._found, []
        for case, widths in found:
            firsts, stops = widths.time.searchsorted((spans.time, spans.time + spans.width))
            outside = np.ones(len(widths.time), np.bool_)
            for first, stop in zip(firsts.tolist(), stops.tolist(), strict=True):
                outside[first:stop] = False
            self.add(case, widths.where(outside))
            if case.leaves_level_unknown:
                unknown |= stops > firsts
        return unknown

    def withdraw_overlapping(self, spans: Widths) -> None:
        """Drop the findings so far whose measured width overlaps one of these spans."""
        found, self._found = self._found, []
        for case, widths in found:
            begin = widths.time - widths.width if case.looks_back else widths.time
            self.add(case, widths.where(~spans.overlap(begin, begin + widths.width)))

    def nearly(self, limits: Range, widths: Times) -> Mask:
        """Which widths are inside the range, or less than one sample outside it."""
        return limits.holds(widths, self._sample_period - 1 if self._sample_period else 0)

    def measure(self, name: str, limits: Range, widths: Widths, where: Mask) -> None:
        """Keep, as margins, how close the chosen widths come to each limit."""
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

    def note(self, sentence: str) -> None:
        self._notes.append(sentence)

    def build(self, events: Events, final: dict[str, int]) -> Verdict:
        margins = tuple(self._margins.values())
        return Verdict(events, final, self._findings(), margins, tuple(self._notes), self.pauses)

    def _findings(self) -> Findings:
        """All findings in order of time. Those with equal cases share one."""
        cases = tuple(dict.fromkeys(case for case, _ in self._found))
        nothing = np.empty(0, np.int64)
        time = np.concatenate([nothing, *(widths.time for _, widths in self._found)])
        measured = np.concatenate([nothing, *(widths.width for _, widths in self._found)])
        indices = np.array([cases.index(case) for case, _ in self._found], np.uint8)
        case_index = np.repeat(indices, [len(widths.time) for _, widths in self._found])
        order = time.argsort(kind="stable")
        return Findings(time[order], measured[order], case_index[order], cases)
