"""Broken timing rules and margins. Findings are kept in columns, and worded only when they are read."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..arguments import one_of
from ..waveform import MS, NS, SECOND, US
from .events import Events

__all__ = [
    "Case",
    "Finding",
    "Findings",
    "Margin",
    "Pauses",
    "Range",
    "Verdict",
    "Widths",
    "format_rate",
    "format_width",
    "halfway",
    "undefined",
]

Times = NDArray[np.int64]
Mask = NDArray[np.bool_]

_UNITS = (NS, "ns"), (US, "µs"), (MS, "ms"), (SECOND, "s")
_UNIT_FROM = US, MS, SECOND


def format_width(width: int, digits: int = 3) -> str:
    """A `width` in picoseconds as `59.7 µs`, to so many significant `digits`."""
    unit, name = _UNITS[bisect(_UNIT_FROM, abs(width))]
    text = f"{width / unit:.{digits}g}"
    return f"{width / unit:.0f} {name}" if "e" in text else f"{text} {name}"


def format_rate(hertz: float) -> str:
    """Hertz as `22 kHz`, to three significant digits."""
    rounded = float(f"{hertz:.3g}")
    for unit, name in (1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"):
        if rounded >= unit:
            return f"{rounded / unit:g} {name}"
    return f"{rounded:g} Hz"


class Widths(NamedTuple):
    """Stretches of a waveform: when each began, and how long it lasted."""

    time: Times
    width: Times

    def where(self, chosen: Mask) -> "Widths":
        return Widths(self.time[chosen], self.width[chosen])

    def overlap(self, begin: Times, end: Times) -> Mask:
        """For each stretch from `begin` to `end`, whether any of these, which are in order, overlaps it."""
        never = np.iinfo(np.int64).min
        latest_end = np.maximum.accumulate(np.append(never, self.time + self.width))
        return latest_end[self.time.searchsorted(end)] > begin


class Range(NamedTuple):
    """The widths from `min` to `max` picoseconds. Both limits are inclusive, and None is no limit."""

    min: int | None
    max: int | None = None

    @classmethod
    def in_us(cls, *limits: int) -> Self:
        """From `limits` in microseconds: the minimum, and the maximum if there is one."""
        return cls(*(limit * US for limit in limits))

    def holds(self, widths: Times, slack: int = 0) -> Mask:
        """Which `widths` are inside, or at most `slack` outside."""
        inside = np.ones(np.shape(widths), np.bool_) if self.min is None else widths >= self.min - slack
        return inside if self.max is None else inside & (widths <= self.max + slack)

    def is_under(self, widths: Times) -> Mask:
        """Which `widths` are under the minimum."""
        return np.zeros(np.shape(widths), np.bool_) if self.min is None else widths < self.min

    def is_over(self, widths: Times) -> Mask:
        """Which `widths` are over the maximum."""
        return np.zeros(np.shape(widths), np.bool_) if self.max is None else widths > self.max

    def missed_by(self, widths: Times) -> Times:
        """How far outside each of `widths` is: zero on a limit, and less within."""
        misses = []
        if self.min is not None:
            misses.append(self.min - widths)
        if self.max is not None:
            misses.append(widths - self.max)
        worst: Times = np.maximum.reduce(misses)
        return worst

    def __str__(self) -> str:
        least, most = (format_width(limit or 0, 6) for limit in self)
        if not self.max:
            return f"at least {least}"
        if not self.min:
            return f"at most {most}"
        _, unit = most.split()
        return f"{least.removesuffix(f' {unit}')} to {most}"


def halfway(shorter: Range, longer: Range) -> int:
    """The middle of the gap between two windows."""
    return ((shorter.max or 0) + (longer.min or 0)) // 2


@dataclass(frozen=True)
class Case:
    """One way to break a rule: everything that its findings have in common.

    A finding's message is what happened, what is allowed, and then the consequence.

    Parameters
    ----------
    rule : the name that a report shows.
    severity : "error" or "warning".
    what : what happened, with `{}` for the measured width if there is one.
    allowed : the legal widths.
    consequence : what comes of it, as whole sentences.
    loses_step : the host's next or present falling edge would have moved the level, and does not.
    looks_back : the measured width ends at the finding's time, instead of beginning there.
    allowed_text : words for `allowed`, where its limits are not themselves allowed.
    leaves_level_unknown : until the next shutdown, a real part may be at another level than the model. If
        the finding has no measured width, it is about the whole input, and no shutdown ends that.
    provisional : the finding rests on where the input ends. Had it gone on, there might be none.
    """

    rule: str
    severity: Literal["error", "warning"]
    what: str
    allowed: tuple[Range, ...]
    consequence: str
    loses_step: bool = False
    looks_back: bool = False
    allowed_text: str = ""
    leaves_level_unknown: bool = False
    provisional: bool = False

    @cached_property
    def is_measured(self) -> bool:
        """Whether its findings have a measured width."""
        return "{}" in self.what

    @cached_property
    def cause(self) -> str:
        """The message's first sentence, with `{}` for `shown(width)`."""
        allowed = self.allowed_text or " or ".join(map(str, self.allowed))
        return f"{self.what} (allowed: {allowed})." if allowed else f"{self.what}."

    def message(self, width: int) -> str:
        """The whole message of a finding that measured `width` picoseconds."""
        return f"{self.cause.format(self.shown(width))} {self.consequence}"

    def shown(self, width: int) -> str:
        """A `width` in picoseconds as text, with the digits that it takes to tell it from a limit."""
        for digits in range(3, 16):
            text = format_width(width, digits)
            if text not in self._limits:
                break
        return text

    @cached_property
    def _limits(self) -> set[str]:
        return {format_width(limit) for limits in self.allowed for limit in limits if limit}


def undefined(assumed: str) -> str:
    """The consequence of a width on which the datasheet is silent."""
    return f"The datasheet leaves this undefined, so real parts may differ. The model assumes that {assumed}."


class Finding(NamedTuple):
    """One broken `rule`, whose `severity` is "error" or "warning".

    `time` is when it began, `measured` the width at fault if there is one, and `allowed` the legal widths.
    All are in picoseconds. `message` says it in words.
    """

    time: int
    rule: str
    severity: str
    measured: int | None
    allowed: tuple[Range, ...]
    message: str


@dataclass(frozen=True, eq=False)
class Findings:
    """A sequence of `Finding`, in order of time.

    The arrays `time`, `measured` and `case` have one entry for each. `case` indexes `cases`, each of which
    occurs.
    """

    time: Times
    measured: Times
    case: NDArray[np.uint8]
    cases: tuple[Case, ...]

    def count(self, severity: str) -> int:
        """How many findings have this `severity`: "error" or "warning"."""
        one_of(("error", "warning"), severity)
        counts = np.bincount(self.case).tolist()
        return sum(count for count, case in zip(counts, self.cases, strict=True) if case.severity == severity)

    def adding(self, time: int, case: Case) -> Self:
        """A copy with one more finding of `case` at `time`, which has no measured width."""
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
    """The width that came closest to one limit, or went furthest past it.

    `name` is the datasheet's, and `bound` says whether `limit` is its minimum or its maximum. The width
    began at `time` and lasted `measured`. All are in picoseconds.
    """

    name: str
    bound: Literal["min", "max"]
    limit: int
    measured: int
    time: int

    @property
    def margin(self) -> int:
        """Negative if the limit was broken."""
        return self.measured - self.limit if self.bound == "min" else self.limit - self.measured


class Pauses(NamedTuple):
    """Legal rests amid a burst of pulses, after each of which the chip ignores one."""

    time: Times
    width: Times
    #: What the ignored pulse would have added to the level: 1 or -1.
    cost: Times


@dataclass(frozen=True, eq=False)
class Verdict:
    """What the chip does, and how well the host kept to the datasheet.

    Parameters
    ----------
    events : each change of the chip's state.
    final : the outputs at the end: `active`, `level` and `count_up`, or `pump_en` and `gain`.
    findings : the rules that were broken.
    margins : the width that came closest to each limit.
    notes : what the rules noticed that is no finding, as sentences for the report.
    pauses : the rests that each cost a step if they were not meant. None if there is no such rest.
    """

    events: Events
    final: dict[str, int]
    findings: Findings
    margins: tuple[Margin, ...]
    notes: tuple[str, ...] = ()
    pauses: Pauses | None = None
