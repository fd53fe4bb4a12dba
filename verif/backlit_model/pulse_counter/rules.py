"""A pulse counter's timing rules."""

from dataclasses import replace
from functools import partial

from ..judging.builder import VerdictBuilder
from ..judging.findings import Case, Range, Verdict, format_width, halfway, undefined
from ..judging.step_pin import StepPin
from ..judging.steps import Outcome, judge_step_pin
from ..part import StartState
from ..waveform import Stimulus
from .datasheet import PulseCounter
from .protocol import DecodedEn
from .short_off import short_off_notes

__all__ = ["en_of", "judge_en"]


def en_of(counter: PulseCounter) -> StepPin:
    return StepPin(
        "en",
        counter.levels,
        counter.t_lo,
        counter.t_hi,
        shutdown=counter.t_off,
        idle=counter.t_setup.min or 0,
        first_highs=(counter.t_setup,),
    )


def judge_en(counter: PulseCounter, stimulus: Stimulus, start: StartState | None, vcc_mv: int) -> Verdict:
    """What `counter` does with EN, and which rules that breaks. The supply makes no difference."""
    rules = partial(_judge_widths, counter, start)
    verdict = judge_step_pin(en_of(counter), rules, stimulus, was_on=start is not None)
    return replace(verdict, notes=(*short_off_notes(counter, stimulus, verdict.events), *verdict.notes))


def _judge_widths(
    counter: PulseCounter, start: StartState | None, stimulus: Stimulus, verdict: VerdictBuilder
) -> Outcome:
    en = DecodedEn(counter, stimulus, start)
    _judge_lows(counter, en, verdict)
    _judge_highs(counter, en, verdict)
    return en.outcome()


def _judge_lows(counter: PulseCounter, en: DecodedEn, verdict: VerdictBuilder) -> None:
    t_lo, t_off = counter.t_lo, Range(counter.t_off)
    unknown = f"A real part's level is unknown until EN has been low for {format_width(counter.t_off)}."
    too_short = Case(
        "t_LO",
        "error",
        "EN was low for {}",
        (t_lo,),
        f"{undefined('it is ignored')} {unknown}",
        loses_step=True,
        leaves_level_unknown=True,
    )
    too_long = replace(
        too_short,
        allowed=(t_lo, t_off),
        consequence=f"{undefined('it is one step')} {unknown}",
        loses_step=False,
    )
    width = en.low.width
    verdict.find(too_short, en.low, en.whole_low & ~en.counts)
    verdict.find(too_long, en.low, en.whole_low & t_lo.is_over(width) & ~en.shuts_down)

    # A low between the two windows counts against the nearer limit.
    nearer_off = width >= halfway(t_lo, t_off)
    verdict.measure("t_LO", t_lo, en.low, en.whole_low & ~nearer_off)
    verdict.measure("t_OFF", t_off, en.low, en.whole_low & nearer_off)


def _judge_highs(counter: PulseCounter, en: DecodedEn, verdict: VerdictBuilder) -> None:
    later = Case(
        "t_HI",
        "error",
        "EN was high for {}",
        (counter.t_hi,),
        undefined("it counts like any other"),
        leaves_level_unknown=True,
    )
    first = replace(later, rule="t_SETUP", what="EN was first high for {}", allowed=(counter.t_setup,))
    if counter.setup_is_advice:
        first = replace(
            first, severity="warning", consequence=f"The limit is only advice. {later.consequence}"
        )

    high, wakes = en.joined_highs()
    for case, where in (first, wakes), (later, ~wakes):
        (limits,) = case.allowed
        verdict.find(case, high, where & limits.is_under(high.width))
        verdict.measure(case.rule, limits, high, where)
