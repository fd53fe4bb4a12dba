"""Broken timing rules and margins. Findings are kept in columns, and worded only when they are read."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..waveform import MS, NS, SECOND, US, Line
from .events import Events

__all__ = ["Case", "Finding", "Findings", "Margin", "Range", "Tally", "Verdict", "Widths", "format_width"]

Times = NDArray[np.int64]
Mask = NDArray[np.bool_]


def format_width(width: int, digits: int = 3) -> str:
    """Picoseconds as `59.7 µs`, to so many significant digits."""
    size = abs(width)
    unit, name = (
        (SECOND, "s")
        if size >= SECOND
        else (MS, "ms")
        if size >= MS
        else (US, "µs")
        if size >= US
        else (NS, "ns")
    )
    text = f"{width / unit:.{digits}g}"
    if "e" in text:
        text = f"{width / unit:.0f}"
    return f"{text} {name}"


class Range(NamedTuple):
    """Widths in picoseconds. Both limits are inclusive, and None is no limit."""

    min: int | None
    max: int | None = None

    @classmethod
    def in_us(cls, *limits: int) -> Self:
        return cls(*(limit * US for limit in limits))

    def holds(self, widths: Times) -> Mask:
        return self.missed_by(widths) <= 0

    def missed_by(self, widths: Times) -> Times:
        """How far outside each width is: zero on a limit, and less within."""
        under = [] if self.min is None else [self.min - widths]
        over = [] if self.max is None else [widths - self.max]
        return np.maximum(*under, *over) if under and over else (under or over)[0]

    def __str__(self) -> str:
        low, high = (limit and format_width(limit, 6) for limit in self)
        if not (low and high):
            return f"at least {low}" if low else f"at most {high}"
        return f"{low.removesuffix(high[-3:])} to {high}"


@dataclass(frozen=True)
class Case:
    """One way to break a rule: everything that its findings have in common."""

    rule: str
    severity: Literal["error", "warning"]
    #: What happened, with `{}` for the measured width if there is one.
    what: str
    allowed: tuple[Range, ...]
    consequence: str
    #: The host's next or present falling edge would have moved the level, and does not.
    loses_step: bool = False
    #: The measured width ends at the finding's time, instead of beginning there.
    looks_back: bool = False
    #: Words for `allowed`, where its limits are not themselves allowed.
    allowed_text: str = ""

    @property
    def is_measured(self) -> bool:
        return "{}" in self.what

    @cached_property
    def cause(self) -> str:
        """The message's first sentence, with `{}` for `shown(width)`."""
        allowed = self.allowed_text or " or ".join(map(str, self.allowed))
        return f"{self.what} (allowed: {allowed})." if allowed else f"{self.what}."

    def message(self, width: int) -> str:
        return f"{self.cause.format(self.shown(width))} {self.consequence}"

    def shown(self, width: int) -> str:
        """The width, with the digits that it takes to tell it from a limit."""
        for digits in range(3, 16):
            text = format_width(width, digits)
            if text not in self._limits:
                break
        return text

    @cached_property
    def _limits(self) -> set[str]:
        return {format_width(limit) for limits in self.allowed for limit in limits if limit}


class Finding(NamedTuple):
    """One broken rule. Times and widths are in picoseconds."""

    time: int
    rule: str
    severity: str
    measured: int | None
    allowed: tuple[Range, ...]
    message: str


@dataclass(frozen=True, eq=False)
class Findings:
    """Findings in order of time. `case` indexes `cases`, each of which occurs."""

    time: Times
    measured: Times
    case: NDArray[np.uint8]
    cases: tuple[Case, ...]

    def count(self, severity: str) -> int:
        counts = np.bincount(self.case).tolist()
        return sum(count for count, case in zip(counts, self.cases, strict=True) if case.severity == severity)

    def adding(self, time: int, case: Case) -> Self:
        """These, and one more that has no measured width."""
        at = self.time.searchsorted(time)
        return type(self)(
            np.insert(self.time, at, time),
            np.insert(self.measured, at, 0),
            np.insert(self.case, at, len(self.cases)),
            (*self.cases, case),
        )

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, index: int) -> Finding:
        case, width = self.cases[self.case[index]], int(self.measured[index])
        measured = width if case.is_measured else None
        return Finding(
            int(self.time[index]), case.rule, case.severity, measured, case.allowed, case.message(width)
        )

    def __iter__(self) -> Iterator[Finding]:
        return map(self.__getitem__, range(len(self)))


class Margin(NamedTuple):
    """The width that came closest to one limit, or went furthest past it."""

    name: str
    bound: Literal["min", "max"]
    limit: int
    measured: int
    time: int

    @property
    def margin(self) -> int:
        """Negative if the limit was broken."""
        return self.measured - self.limit if self.bound == "min" else self.limit - self.measured


@dataclass(frozen=True, eq=False)
class Verdict:
    """What the chip does, and how well the host kept to the datasheet."""

    events: Events
    #: The outputs at the end: `active`, `level` and `count_up`, or `pump_en` and `gain`.
    final: dict[str, int]
    findings: Findings
    margins: tuple[Margin, ...]


class Widths(NamedTuple):
    """Stretches of a waveform: when each began, and how long it lasted."""

    time: Times
    width: Times


class Tally:
    """Collects the findings and margins of one stimulus."""

    def __init__(self, sample_period: int | None) -> None:
        self._sample_period = sample_period
        self._found: list[tuple[Case, Times, Times]] = []
        self._margins: dict[tuple[str, str], Margin] = {}

    def find(self, case: Case, widths: Widths, where: Mask, nearly: Mask | None = None) -> None:
        """Report the chosen widths. An error within a sample of being legal, or `nearly`, is a warning."""
        if not where.any():
            return
        time, width = widths.time[where], widths.width[where]
        if case.severity == "error" and self._sample_period:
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

    def nearly(self, limits: Range, widths: Times) -> Mask:
        """Which widths are less than one sample outside the range."""
        return limits.missed_by(widths) < (self._sample_period or 0)

    def find_floating(self, pin: str, line: Line) -> None:
        what = f"{pin.upper()} was floating (X or Z) for {{}}"
        consequence = (
            "The chip may read either level; it is taken to keep the last one. Drive or pull down the pin."
        )
        begin, end = np.array(line.floating, np.int64).reshape(-1, 2).T
        self._found.append((Case("floating", "warning", what, (), consequence), begin, end - begin))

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

    def verdict(self, events: Events, final: dict[str, int]) -> Verdict:
        found = [(case, time, width) for case, time, width in self._found if len(time)]
        nothing = np.empty(0, np.int64)
        time = np.concatenate([nothing, *(time for _, time, _ in found)])
        measured = np.concatenate([nothing, *(width for _, _, width in found)])
        case = np.repeat(np.arange(len(found), dtype=np.uint8), [len(time) for _, time, _ in found])
        order = time.argsort(kind="stable")
        findings = Findings(time[order], measured[order], case[order], tuple(case for case, _, _ in found))
        return Verdict(events, final, findings, tuple(self._margins.values()))
