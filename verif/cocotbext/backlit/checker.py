"""Holds recorded outputs to what a datasheet promises, and keeps account of what was not judged."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from backlit_model.layout import Layout

from .history import History, X, at_time, shown

__all__ = ["Checker", "Expectation", "Fault", "Span", "Stretch", "Unjudged"]


class Stretch(NamedTuple):
    """From the end of a reset, or from the start of the record, up to the next reset."""

    begin: int
    end: int
    after_reset: bool


class Span(NamedTuple):
    """A time in which an output has settled. `allowed` is empty if it may do anything."""

    begin: int
    end: int
    allowed: frozenset[int]
    #: What happened and when. Where several values are allowed, this is why the datasheet does not tell.
    why: str
    since: int
    #: One of the allowed values must be kept throughout.
    steady: bool
    #: What would end it.
    until: str = ""


class Fault(NamedTuple):
    time: int
    message: str


class Unjudged(NamedTuple):
    """A stretch in which one output was not held to any one value. Times are in picoseconds."""

    begin: int
    end: int
    output: str
    reason: str

    def __str__(self) -> str:
        return f"{self.output} from {at_time(self.begin)} to {at_time(self.end)}: {self.reason}"


class Expectation:
    """What an ideal chip with no latency shows on one output, from one moment to the next.

    `until` tells what ends each value, so that an output that leaves one too soon has the limit named.
    """

    def __init__(self, until: Mapping[int, str] | None = None) -> None:
        self._until = until or {}
        self._spans: list[Span] = []
        self._earliest: list[int] = []

    def set(
        self,
        time: int,
        allowed: Iterable[int],
        why: str,
        *,
        early: int = 0,
        late: int = 0,
        steady: bool = False,
    ) -> None:
        """From `time`, give or take, the output is one of `allowed`. With no `why`, it is only in transit."""
        values = frozenset(map(int, allowed))
        if (
            not self._spans
            or values != self._spans[-1].allowed
            or (len(values) != 1 and why != self._spans[-1].why)
        ):
            until = self._until.get(min(values), "") if len(values) == 1 else ""
            self._spans.append(Span(time + late, 0, values, why, time, steady or len(values) == 1, until))
            self._earliest.append(time - early)

    def spans(self, within: int, end: int) -> list[Span]:
        """Each lasts from when its value must have arrived until any later one may."""
        begins = accumulate((span.begin + within for span in self._spans), max)
        ends = reversed([*accumulate(reversed(self._earliest[1:]), min, initial=end)])
        spans = (
            span._replace(begin=begin, end=end)
            for span, begin, end in zip(self._spans, begins, ends, strict=False)
        )
        return [span for span in spans if span.begin < span.end]


@dataclass
class Checker:
    """One reading of a whole record. `signals` has every input, and the outputs that were given."""

    signals: Mapping[str, History]
    outputs: Layout
    within: int
    options: Mapping[str, float]
    #: Nothing will be added to the record.
    final: bool = True
    faults: list[Fault] = field(default_factory=list)
    unjudged: list[Unjudged] = field(default_factory=list)
    #: For each output, when it was held to one value or waveform.
    judged: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    _open: dict[str, int] = field(default_factory=dict)

    def compare(self, name: str, expectation: Expectation, stretch: Stretch) -> list[Span]:
        """Hold an output to a expectation, if it was given. Returns the spans in which it is surely not 0."""
        spans = expectation.spans(self.within, stretch.end)
        for span in spans if name in self.signals else ():
            self.compare_span(name, span)
        return [span for span in spans if span.allowed and 0 not in span.allowed]

    def compare_span(self, name: str, span: Span) -> None:
        if span.steady:
            self.credit(name, span.begin, span.end)
        elif span.why:
            self.skip(name, span.begin, span.end, span.why)
        allowed: Collection[int] = span.allowed
        for run in self.signals[name].runs(span.begin, span.end) if allowed else ():
            if run.value not in allowed:
                return self._miss(name, span, run.begin, run.value)
            allowed = [run.value] if span.steady else allowed

    def _miss(self, name: str, span: Span, time: int, value: int) -> None:
        bits = self.outputs.widths[name]
        wanted = [shown(value, bits) for value in sorted(span.allowed)]
        text = f"the datasheet has {' or '.join(wanted[:4])}{' or others' * (len(wanted) > 4)}"
        if value in span.allowed:
            text = "the datasheet has no change here"
        cause = f"although {span.why}"
        if span.steady or not span.why:
            cause = f"since {span.why or 'the edge'} at {at_time(span.since)}"
        if span.until and time > span.begin:
            cause += f", and until {span.until}"
        good = [run for run in self.signals[name].runs(time, span.end) if run.value in span.allowed]
        late = time == span.begin or value in span.allowed
        arrives = good[0].begin if late and good and good[0].end == span.end else None
        hint = f"; it gets there {at_time(arrives - span.since)} after that" if arrives else ""
        self.fail(
            time,
            f"{name} is {shown(value, bits)}, but {text}, {cause}{hint} (within={self.within / 1e6:g} µs)",
        )

    def is_known(self, name: str, begin: int, end: int) -> bool:
        """Whether an output is never X or Z. If it is, that is a fault."""
        time = next((run.begin for run in self.signals[name].runs(begin, end) if run.value == X), None)
        if time is not None:
            self.fail(time, f"{name} is X or Z")
        return time is None

    def fail(self, time: int, message: str) -> None:
        self.faults.append(Fault(time, message))

    def credit(self, name: str, begin: int, end: int) -> None:
        self.judged.setdefault(name, []).append((begin, end))
        self._open.pop(name, None)

    def skip(self, name: str, begin: int, end: int, reason: str) -> None:
        """Stretches with one reason, and nothing judged between them, are listed as one."""
        if name not in self.signals or begin >= end:
            return
        if name in self._open and (last := self.unjudged[self._open[name]]).reason == reason:
            self.unjudged[self._open[name]] = last._replace(end=end)
        else:
            self._open[name] = len(self.unjudged)
            self.unjudged.append(Unjudged(begin, end, name, reason))

    def judged_any(self, spans: list[Span], names: Iterable[str]) -> bool:
        """Whether any of these outputs was judged in any of the spans, which are in order."""
        for begin, end in (pair for name in names for pair in self.judged.get(name, ())):
            index = bisect_right(spans, begin, key=attrgetter("end"))
            if index < len(spans) and spans[index].begin < end:
                return True
        return False
