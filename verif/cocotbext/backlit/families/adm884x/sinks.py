"""Checks the sinks: each follows its CTRL pin, with one latency on both edges so that PWM keeps its duty."""

from itertools import pairwise

from backlit_model.adm884x.datasheet import Adm884x
from backlit_model.timing import format_width
from backlit_model.waveform import US

from ...checker import Checker, RuleViolation, Stretch
from ...expectation import Expectation, Span
from ...history import History, Run, X
from . import rules

__all__ = ["check_sinks"]


def check_sinks(sheet: Adm884x, checker: Checker, stretch: Stretch, running: list[Span]) -> None:
    """`running` is when the pump surely runs."""
    may_wait = _soft_starts(checker, running)
    for run in may_wait.runs(stretch.begin, stretch.end):
        if not run.value:
            for pin, sinks in ("ctrl1", sheet.sub), ("ctrl2", sheet.main):
                for sink in sinks:
                    _check_duty(checker, pin, sink, run.begin, run.end)
    checker.compare("fb", _expect_sinks(sheet, checker, stretch, may_wait), stretch)


def _soft_starts(checker: Checker, running: list[Span]) -> History:
    """1 while the pump may be stopped, and after it starts until the first sink lights."""
    may_wait, fb = History(1), checker.signals["fb"]
    never_light = checker.final and not any(value > 0 for value in (fb.initial, *fb.values))
    for span in running:
        started = span.cause.time
        limit = min(started + round(checker.options["soft_start_us"] * US), span.end)
        lights = next((run.begin for run in fb.runs(started, limit) if run.value > 0), limit)
        may_wait.note(started if never_light or lights <= span.begin else lights, 0)
        may_wait.note(span.end, 1)
    return may_wait


def _expect_sinks(sheet: Adm884x, checker: Checker, stretch: Stretch, may_wait: History) -> Expectation:
    ctrl1, ctrl2 = checker.signals["ctrl1"], checker.signals["ctrl2"]
    sub, main = _mask(sheet.sub), _mask(sheet.main)
    fb, known = Expectation(rules.TRUTH_TABLE), stretch.after_reset
    if not known:  # the design may be about to be reset
        fb.set(stretch.begin, (), "no reset has been seen, and no CTRL pin has yet risen")
    changes = {
        run.begin for signal in (ctrl1, ctrl2, may_wait) for run in signal.runs(stretch.begin, stretch.end)
    }
    for time in sorted(changes):
        lit = sub * ctrl1.at(time) | main * ctrl2.at(time)
        if lit and may_wait.at(time):
            fb.set(time, {0, lit}, "soft start may delay the sinks")
        elif lit or known:
            known = True
            fb.set(time, {lit}, f"CTRL1 was {ctrl1.at(time)} and CTRL2 {ctrl2.at(time)}")
    return fb


def _mask(sinks: tuple[int, ...]) -> int:
    return sum(1 << (sink - 1) for sink in sinks)


def _check_duty(checker: Checker, pin: str, sink: int, begin: int, end: int) -> None:
    """This judges pulses that are shorter than `within`, too."""
    fb, resolution = checker.signals["fb"], round(checker.options["resolution_us"] * US)
    runs = checker.signals[pin].runs(begin - checker.within - 1, end)
    edges = [(before, after) for before, after in pairwise(runs) if after.begin >= begin]
    latency = _latency(checker, sink, edges, end)
    if latency is None:
        return
    for _, run in edges[1:]:  # the first may have had to start the pump
        for shown in fb.runs(run.begin + latency + resolution, min(run.end + latency - resolution, end)):
            if shown.value == X:
                checker.require_known("fb", shown.begin, shown.end)
                return
            if shown.value >> (sink - 1) & 1 != run.value:
                checker.fail(*_duty_fault(checker, pin, sink, run, shown, latency))
                return


def _duty_fault(checker: Checker, pin: str, sink: int, run: Run, shown: Run, latency: int) -> RuleViolation:
    """A sink that is wrong long after the edge is not merely late."""
    state, level = ("off", "high") if run.value else ("on", "low")
    values = f"FB{sink} is {state} while {pin.upper()} is {level}"
    if min(shown.end, run.end) > run.begin + 2 * checker.within:
        return RuleViolation(shown.begin, rules.TRUTH_TABLE, values)
    return RuleViolation(
        shown.begin,
        rules.PWM,
        f"{values}, allowing for its latency of {format_width(latency)}:"
        f" fb does not keep the duty of {pin.upper()} (resolution_us={checker.options['resolution_us']:g})",
    )


def _latency(checker: Checker, sink: int, edges: list[tuple[Run, Run]], end: int) -> int | None:
    """How long a sink took to answer the last edge of its pin that had time on both sides."""
    resolution = round(checker.options["resolution_us"] * US)
    for before, after in reversed(edges):
        if before.width > checker.within and after.width > 2 * resolution:
            last = min(after.begin + checker.within + 1, end)
            answers = checker.signals["fb"].edges(sink - 1, after.begin - 1, last)
            if answers and answers[0][1] == after.value:
                return answers[0][0] - after.begin
    return None
