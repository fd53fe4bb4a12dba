"""Judges the sinks: each follows its CTRL pin, with one latency on both edges so that PWM keeps its duty."""

from itertools import pairwise

from backlit_model.adm884x.datasheet import Adm884x
from backlit_model.timing import format_width
from backlit_model.waveform import US

from ...checker import Checker, Expectation, Span, Stretch
from ...history import History, X

__all__ = ["judge_sinks"]


def judge_sinks(sheet: Adm884x, checker: Checker, stretch: Stretch, pump: list[Span]) -> None:
    """`pump` is what `pump_en` does."""
    groups = {"ctrl1": sheet.sub, "ctrl2": sheet.main}
    pins = {pin: checker.signals[pin] for pin in groups}
    times = sorted({run.begin for pin in pins.values() for run in pin.runs(stretch.begin, stretch.end)})
    waits = _soft_starts(checker, pump, stretch)
    expectation = Expectation()
    if not stretch.after_reset:  # the design may be about to be reset
        expectation.set(stretch.begin, (), "no reset has been seen, and no CTRL pin has yet risen")
    woken = stretch.after_reset
    for time in sorted({*times, *(time for time in waits.times if time < stretch.end)}):
        lit = sum(1 << (fb - 1) for pin, group in groups.items() if pins[pin].at(time) for fb in group)
        if lit and waits.at(time):
            expectation.set(time, {0, lit}, "soft start may delay the sinks")
        elif woken := woken or bool(lit):
            expectation.set(
                time, {lit}, "CTRL1 was {} and CTRL2 {}".format(*(pin.at(time) for pin in pins.values()))
            )
    checker.compare("fb", expectation, stretch)
    for calm in waits.runs(stretch.begin, stretch.end):
        for pin, group in groups.items() if not calm.value else ():
            for fb in group:
                _judge_duty(checker, pin, fb, calm.begin, calm.end)


def _soft_starts(checker: Checker, pump: list[Span], stretch: Stretch) -> History:
    """1 while the pump may be stopped, and after it starts until the first sink lights."""
    waits, fb = History(1), checker.signals["fb"]
    for span in (span for span in pump if span.allowed == {1}):
        limit = min(span.since + round(checker.options["soft_start_us"] * US), span.end)
        lights = next((run.begin for run in fb.runs(span.since, limit) if run.value > 0), limit)
        if checker.final and not any(value > 0 for value in (fb.initial, *fb.values)):
            lights = span.since  # sinks that never light are not waiting
        waits.note(span.since if lights <= span.begin else lights, 0)
        waits.note(span.end, 1)
    return waits


def _judge_duty(checker: Checker, name: str, fb: int, begin: int, end: int) -> None:
    """One clean edge gives the latency. This judges pulses that are shorter than `within`, too."""
    sink, resolution = checker.signals["fb"], round(checker.options["resolution_us"] * US)
    runs = checker.signals[name].runs(begin - checker.within - 1, end)
    pairs = [(before, run) for before, run in pairwise(runs) if run.begin >= begin]
    for before, run in reversed(pairs):  # the first may have had to start the pump
        if before.width > checker.within and run.width > 2 * resolution:
            edges = sink.edges(fb - 1, run.begin - 1, min(run.begin + checker.within + 1, end))
            if edges and edges[0][1] == run.value:
                latency = edges[0][0] - run.begin
                break
    else:
        return
    for _, run in pairs[1:]:
        settled = sink.runs(run.begin + latency + resolution, min(run.end + latency - resolution, end))
        wrong = next((s for s in settled if s.value == X or s.value >> (fb - 1) & 1 != run.value), None)
        if wrong:
            if checker.is_known("fb", wrong.begin, wrong.end):
                checker.fail(
                    wrong.begin,
                    f"FB{fb} is {'off' if run.value else 'on'} while {name.upper()} is"
                    f" {'high' if run.value else 'low'}, allowing for its latency of {format_width(latency)}:"
                    f" fb does not keep the duty of {name.upper()} (resolution_us={resolution / US:g})",
                )
            return
