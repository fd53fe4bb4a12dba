"""What an ideal chip would show on one output, and the rule behind each value."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

__all__ = ["Cause", "Expectation", "Span"]


class Cause(NamedTuple):
    """What happened at `time`, and the datasheet's rule for it."""

    time: int
    #: Completes "since ...". Where several values are allowed, it says why the datasheet does not tell.
    event: str
    rule: str


class Span(NamedTuple):
    """A time in which an output has settled. `allowed` is empty if it may do anything."""

    begin: int
    end: int
    allowed: frozenset[int]
    cause: Cause
    #: One of the allowed values must be kept throughout.
    steady: bool


class _Ignored(NamedTuple):
    """Something on the pins that must leave the output alone. It is over at `end`."""

    begin: int
    end: int
    cause: Cause


class Expectation:
    """The values of one output of a chip with no latency, from one moment to the next.

    `rule` is broken by a wrong value that no other rule explains. `holds` has the rule against leaving a
    particular value too soon.
    """

    def __init__(self, rule: str, holds: Mapping[int, str] | None = None) -> None:
        self._rule, self._holds = rule, holds or {}
        self._spans: list[Span] = []
        self._earliest: list[int] = []
        self._ignored: list[_Ignored] = []

    def set(
        self,
        time: int,
        allowed: Iterable[int],
        event: str,
        rule: str = "",
        *,
        early: int = 0,
        late: int = 0,
        steady: bool = False,
    ) -> None:
        """From `time`, give or take, the output is one of `allowed`. With no `event`, it is in transit."""
        values = frozenset(map(int, allowed))
        last = self._spans[-1] if self._spans else None
        if last and values == last.allowed and (len(values) == 1 or event == last.cause.event):
            return
        cause = Cause(time, event, rule or self._rule)
        self._spans.append(Span(time + late, 0, values, cause, steady or len(values) == 1))
        self._earliest.append(time - early)

    def ignore(self, begin: int, end: int, event: str, rule: str) -> None:
        """Name something on the pins that, by `rule`, must not change the output."""
        self._ignored.append(_Ignored(begin, end, Cause(begin, event, rule)))

    def spans(self, within: int, end: int) -> list[Span]:
        """Each lasts from when its value must have arrived until any later one may."""
        begins = accumulate((span.begin + within for span in self._spans), max)
        ends = reversed([*accumulate(reversed(self._earliest[1:]), min, initial=end)])
        return [
            span._replace(begin=begin, end=end)
            for span, begin, end in zip(self._spans, begins, ends, strict=False)
            if begin < end
        ]

    def broken_by_leaving(self, span: Span, time: int, within: int) -> Cause:
        """The rule that an output breaks if it had a span's value, and leaves it at `time`."""
        index = bisect_right(self._ignored, time, key=attrgetter("begin"))
        if index:
            last = self._ignored[index - 1]
            if span.cause.time <= last.begin and time <= last.end + within:
                return last.cause
        if len(span.allowed) > 1:
            return span.cause
        return span.cause._replace(event="", rule=self._holds.get(min(span.allowed), self._rule))
