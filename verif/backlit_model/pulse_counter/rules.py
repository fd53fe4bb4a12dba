"""What a pulse counter does with EN, and which timing rules that breaks: for all pulses at once."""

from dataclasses import replace

import numpy as np

from ..judging.builder import VerdictBuilder, Widths
from ..judging.cycles import before, held
from ..judging.events import Events
from ..judging.findings import Case, Mask, Range, Verdict, format_width, undefined
from ..judging.highs import highs
from ..judging.pwm import MOST_PULSES, pwm_case, repeats, widths_of
from ..part import StartState, checked_level
from ..waveform import MS, Stimulus
from .datasheet import PulseCounter

__all__ = ["judge_en"]

#: Anything slower may be a fade.
_LONGEST_PWM_PERIOD = 10 * MS


def judge_en(counter: PulseCounter, stimulus: Stimulus, start: StartState | None, vcc_mv: int) -> Verdict:
    """Each array has one entry for each high and the low after it. The last low may be empty."""
    line, verdict = stimulus.pins["en"], VerdictBuilder(stimulus.sample_period)
    first_level = checked_level(start.level, counter.levels) if start else counter.top
    rise, fall = highs(line, stimulus)
    falls_at_start = bool(start) and not line.initial
    if falls_at_start:
        rise, fall = np.insert(rise, 0, stimulus.start), np.insert(fall, 0, stimulus.start)
    low = Widths(fall, np.append(rise[1:], stimulus.end)[: len(fall)] - fall)
    counts, ends_off = Range(counter.t_lo.min).holds(low.width), low.width >= counter.t_off
    wakes, steps = before(ends_off, start is None), before(counts & ~ends_off, False)

    _judge_pwm(counter, stimulus, verdict)
    whole = np.arange(len(rise)) < len(rise) - 1
    whole[:1] &= not falls_at_start
    _judge_lows(counter, low, whole, verdict)
    # A low that does not count joins the highs on both sides of it.
    begins, ends = np.flatnonzero(before(counts, True)), np.flatnonzero(counts)
    begins = begins[: len(ends)]
    whole = (begins > 0) | (not start and not line.initial)
    _judge_highs(counter, Widths(rise[begins], fall[ends] - rise[begins]), whole, wakes[begins], verdict)
    verdict.find_floating("en", line)

    moved = steps.cumsum()
    down = moved - held(moved, wakes, first_level - counter.top)
    level = counter.top - down % len(counter.levels)
    events = {
        "shutdown": (fall[ends_off] + counter.t_off, 0),
        "start": (rise[wakes], counter.top),
        "level": (rise[steps], level[steps]),
    }
    active = bool(len(rise)) and not ends_off[-1]
    return verdict.build(
        Events.by_kind(events), {"active": active, "level": int(level[-1]) if active else counter.top}
    )


def _judge_pwm(counter: PulseCounter, stimulus: Stimulus, verdict: VerdictBuilder) -> None:
    line = stimulus.pins["en"]
    widths, high = widths_of(line)
    found = repeats(widths, high | (widths < counter.t_off), stimulus)
    found = found.where(found.pulses > MOST_PULSES)
    found = found.where(widths[found.first] + widths[found.first + 1] <= _LONGEST_PWM_PERIOD)
    spans, moves = found.spans(line), Range(counter.t_lo.min).holds(widths[found.first + high[found.first]])
    for result, where in (
        ("Each pulse is a step, so the LEDs run through all their levels over and over.", moves),
        ("The lows are too short to count, so the LEDs stay at one level, whatever the duty.", ~moves),
    ):
        verdict.find(pwm_case("en", result), spans, where)
    verdict.cover(spans)


def _judge_lows(counter: PulseCounter, low: Widths, whole: Mask, verdict: VerdictBuilder) -> None:
    t_lo, t_off, what = counter.t_lo, Range(counter.t_off), "EN was low for {}"
    unknown = f"A real part's level is unknown until EN has been low for {format_width(counter.t_off)}."
    short, off = ~Range(t_lo.min).holds(low.width), t_off.holds(low.width)
    ignored = Case(
        "t_LO",
        "error",
        what,
        (t_lo,),
        f"{undefined('it is ignored')} {unknown}",
        loses_step=True,
        leaves_level_unknown=True,
    )
    verdict.find(ignored, low, whole & short)
    too_long = Case(
        "t_LO",
        "error",
        what,
        (t_lo, t_off),
        f"{undefined('it is one step')} {unknown}",
        leaves_level_unknown=True,
    )
    verdict.find(too_long, low, whole & ~short & ~off & ~t_lo.holds(low.width))
    nearer_off = t_off.missed_by(low.width) <= t_lo.missed_by(low.width)
    verdict.measure("t_LO", t_lo, low, whole & ~nearer_off)
    verdict.measure("t_OFF", t_off, low, whole & nearer_off)


def _judge_highs(
    counter: PulseCounter, high: Widths, whole: Mask, first: Mask, verdict: VerdictBuilder
) -> None:
    later = Case(
        "t_HI",
        "error",
        "EN was high for {}",
        (counter.t_hi,),
        undefined("it counts like any other"),
        leaves_level_unknown=True,
    )
    setup = replace(later, rule="t_SETUP", what="EN was first high for {}", allowed=(counter.t_setup,))
    if counter.setup_is_advice:
        setup = replace(
            setup, severity="warning", consequence=f"The limit is only advice. {later.consequence}"
        )
    for case, where in (setup, first), (later, ~first):
        verdict.find(case, high, whole & where & ~case.allowed[0].holds(high.width))
        verdict.measure(case.rule, case.allowed[0], high, whole & where)
