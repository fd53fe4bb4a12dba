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


class _Arrival(NamedTuple):
    """An ideal chip takes one of `allowed` at some moment from `earliest` to `latest`."""

    earliest: int
    latest: int
    allowed: frozenset[int]
    cause: Cause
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
        self._arrivals: list[_Arrival] = []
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
        """From `time` the output is one of `allowed`, or anything if that is empty.

        The datasheet may let the change come up to `early` before `time`, or up to `late` after it.
        With `steady`, the output must keep to whichever value it takes. With no `event`, it is in transit.
        """
        values = frozenset(map(int, allowed))
        last = self._arrivals[-1] if self._arrivals else None
        if last and values == last.allowed and (len(values) == 1 or event == last.cause.event):
            return
        cause = Cause(time, event, rule or self._rule)
        self._arrivals.append(_Arrival(time - early, time + late, values, cause, steady or len(values) == 1))

    def ignore(self, begin: int, end: int, event: str, rule: str) -> None:
        """Name something on the pins that, by `rule`, must not change the output."""
        self._ignored.append(_Ignored(begin, end, Cause(begin, event, rule)))

    def spans(self, within: int, end: int) -> list[Span]:
        """Each lasts from when its value must have arrived until any later one may."""
        # An output can still be answering any earlier change, so no span begins before an earlier one.
        settled = accumulate((arrival.latest + within for arrival in self._arrivals), max)
        spans, next_change = [], end
        for arrival, begin in reversed(list(zip(self._arrivals, settled, strict=True))):
            if begin < next_change:
                spans.append(Span(begin, next_change, arrival.allowed, arrival.cause, arrival.steady))
            next_change = min(next_change, arrival.earliest)
        return spans[::-1]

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
