"""Compares recorded outputs with their expectations, and keeps account of what was not judged."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from backlit_model.layout import Layout
from backlit_model.timing import format_width
from backlit_model.waveform import US

from .expectation import Cause, Expectation, Span
from .history import History, Run, X, at_time, shown

__all__ = ["KNOWN_RULE", "Checker", "RuleViolation", "Stretch", "Unjudged"]

KNOWN_RULE = "Known values: outside a reset, no port is X or Z"
_VALUES_SHOWN = 4


class Stretch(NamedTuple):
    """From the end of a reset, or from the start of the record, up to the next reset."""

    begin: int
    end: int
    after_reset: bool


class RuleViolation(NamedTuple):
    """The rule that was broken, and the values that broke it."""

    time: int
    rule: str
    values: str
    #: The output did reach the right value, but too late.
    is_late: bool = False

    def __str__(self) -> str:
        return f"{self.rule}.\n  At {at_time(self.time)}, {self.values}"


class Unjudged(NamedTuple):
    """A stretch in which one output was not held to any one value.

    Parameters
    ----------
    begin, end : when the stretch began and ended, in picoseconds.
    output : the port's name.
    reason : why the datasheet gives no one value there.
    """

    begin: int
    end: int
    output: str
    reason: str

    def __str__(self) -> str:
        return f"{self.output} from {at_time(self.begin)} to {at_time(self.end)}: {self.reason}"


@dataclass
class Checker:
    """One reading of a whole record. `signals` has every input, and the outputs that are connected."""

    signals: Mapping[str, History]
    outputs: Layout
    within: int
    options: Mapping[str, float]
    #: Nothing will be added to the record.
    final: bool = True
    #: When the family's fast outputs were not recorded, in order.
    unwatched: Sequence[tuple[int, int]] = ()
    #: The outputs whose bits are separate lines, and which a message therefore shows in binary.
    bitwise: Collection[str] = ()
    faults: list[RuleViolation] = field(default_factory=list)
    unjudged: list[Unjudged] = field(default_factory=list)
    #: For each output, when it was held to one value or waveform.
    judged: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    #: For each output, the entry of `unjudged` that the next may extend.
    _open: dict[str, int] = field(default_factory=dict)
    #: The faults of the output that tells whether the chip is on.
    _on_off_faults: list[RuleViolation] = field(default_factory=list)

    @property
    def first_fault(self) -> RuleViolation | None:
        """A chip that is wrongly on or off explains any other fault that comes at about the same time."""
        first = min(self.faults, key=lambda fault: fault.time, default=None)
        if first is None:
            return None
        return next((fault for fault in self._on_off_faults if fault.time <= first.time + self.within), first)

    def compare(self, name: str, expectation: Expectation, stretch: Stretch) -> None:
        """Hold an output to an expectation, if it is connected."""
        if name in self.signals:
            for span in expectation.spans(self.within, stretch.end):
                self.compare_span(name, span, expectation)

    def compare_on_off(self, name: str, expectation: Expectation, stretch: Stretch) -> list[Span]:
        """`compare` for the output that is 1 while the chip is on, whose faults explain the others'.

        Returns the spans in which the chip is surely on.
        """
        before = len(self.faults)
        self.compare(name, expectation, stretch)
        self._on_off_faults += self.faults[before:]
        return [span for span in expectation.spans(self.within, stretch.end) if span.allowed == {1}]

    def compare_span(self, name: str, span: Span, expectation: Expectation | None = None) -> None:
        """Without an `expectation`, any wrong value breaks the span's own rule."""
        if span.steady:
            self.mark_judged(name, span.begin, span.end)
        elif span.cause.event:
            self.skip(name, span.begin, span.end, span.cause.event)
        wrong = self._first_wrong(name, span)
        if wrong is None:
            return
        cause = span.cause
        if expectation and wrong.begin > span.begin:
            cause = expectation.broken_by_leaving(span, wrong.begin, self.within)
        rule = KNOWN_RULE if wrong.value == X else cause.rule
        values = self._values(name, span, cause, wrong)
        arrival = None
        if cause.event or not span.steady:  # or else nothing has happened that the output could be late for
            if arrival := self._late_arrival(name, span, wrong):
                values += f"; it gets there {format_width(arrival - cause.time)} after that"
            if arrival or wrong.begin == span.begin:
                values += f" {self.settings('within')}"
        self.fail(wrong.begin, rule, values, is_late=arrival is not None)

    def _first_wrong(self, name: str, span: Span) -> Run | None:
        allowed = span.allowed
        if not allowed:
            return None
        for run in self.signals[name].runs(span.begin, span.end):
            if run.value not in allowed:
                return run
            if span.steady:
                allowed = frozenset({run.value})
        return None

    def _values(self, name: str, span: Span, cause: Cause, wrong: Run) -> str:
        wanted = [self.shown(name, value) for value in sorted(span.allowed)]
        if wrong.value in span.allowed:
            wanted = ["no change here"]
        elif len(wanted) > _VALUES_SHOWN:
            wanted[_VALUES_SHOWN:] = ["others"]
        text = f"{name} is {self.shown_at(name, wrong.begin)}, but the datasheet has {' or '.join(wanted)}"
        if span.steady and not cause.event:
            return f"{text}, as before"
        if not span.steady and cause.event and cause == span.cause:  # it says why there are several values
            return f"{text}, although {cause.event}"
        return f"{text}, since {cause.event or 'the edge'} at {at_time(cause.time)}"

    def settings(self, *keywords: str) -> str:
        """Names the keywords that set the limit which a message speaks of."""
        values = {name: f"{value:g}" for name, value in self.options.items()}
        values["within"] = f"{self.within / US:g} µs"
        return f"({', '.join(f'{name}={values[name]}' for name in keywords)})"

    def shown_at(self, name: str, time: int) -> str:
        """A port's value at a time, as a message gives it."""
        signal = self.signals[name]
        return signal.unknown_at(time) if signal.at(time) == X else self.shown(name, signal.at(time))

    def shown(self, name: str, value: int) -> str:
        return shown(value, self.outputs.widths[name] if name in self.bitwise else 1)

    def _late_arrival(self, name: str, span: Span, wrong: Run) -> int | None:
        """When an output that is only slow reaches its value, and stays there."""
        if wrong.begin > span.begin and wrong.value not in span.allowed:
            return None
        runs = self.signals[name].runs(wrong.begin, span.end)
        right = next((run for run in runs if run.value in span.allowed), None)
        if right is None or right.end < span.end or self.an_input_changes(wrong.begin, right.begin):
            return None
        return right.begin

    def an_input_changes(self, begin: int, end: int) -> bool:
        inputs = (signal for name, signal in self.signals.items() if name not in self.outputs.widths)
        return any(len(signal.transitions(begin, end + 1).times) for signal in inputs)

    def require_known(self, name: str, begin: int, end: int) -> bool:
        """Record a fault if an output is X or Z between two times. Returns whether it never was."""
        time = self.signals[name].first_time_of(X, begin, end)
        if time is not None:
            self.fail(time, KNOWN_RULE, f"{name} is {self.shown_at(name, time)}")
        return time is None

    def watched(self, begin: int, end: int) -> Iterator[tuple[int, int]]:
        """The parts of a time in which the fast outputs were recorded."""
        for gap_begin, gap_end in self.unwatched:
            if begin < min(gap_begin, end):
                yield begin, min(gap_begin, end)
            begin = max(begin, gap_end)
        if begin < end:
            yield begin, end

    def fail(self, time: int, rule: str, values: str, is_late: bool = False) -> None:
        self.faults.append(RuleViolation(time, rule, values, is_late))

    def mark_judged(self, name: str, begin: int, end: int) -> None:
        """Count a time as judged."""
        self.judged.setdefault(name, []).append((begin, end))
        self._open.pop(name, None)

    def skip(self, name: str, begin: int, end: int, reason: str) -> None:
        """Count a time as unjudged. Those with one reason, and nothing judged between them, become one."""
        if name not in self.signals or begin >= end:
            return
        if name in self._open and (last := self.unjudged[self._open[name]]).reason == reason:
            self.unjudged[self._open[name]] = last._replace(end=end)
        else:
            self._open[name] = len(self.unjudged)
            self.unjudged.append(Unjudged(begin, end, name, reason))

    def was_judged(self, name: str, begin: int, end: int) -> bool:
        """Whether an output was judged at any moment between two times."""
        return any(first < end and begin < last for first, last in self.judged.get(name, ()))

    def reasons(self, name: str, begin: int, end: int) -> list[str]:
        """Why an output was not judged between two times."""
        stretches = (s for s in self.unjudged if s.output == name and s.begin < end and begin < s.end)
        return list(dict.fromkeys(stretch.reason for stretch in stretches))
