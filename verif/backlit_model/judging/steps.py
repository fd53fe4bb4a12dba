"""Judges a pin that counts pulses: by its family's rules on widths, and by those that all such pins share."""

from collections.abc import Callable
from dataclasses import replace

from ..waveform import Line, Stimulus
from .bounce import bounces_in, find_bounces, spikes_among, without
from .builder import VerdictBuilder
from .events import Events
from .findings import Verdict
from .periodic import PulseTrain, pulses_in
from .pwm import judge_pwm
from .runs import Runs
from .sampling import judge_sampling
from .step_pin import StepPin
from .volts import doubts_in, find_doubts, width_doubts

__all__ = ["Outcome", "judge_step_pin"]

#: More narrow pulses than this, at one period, are sent on purpose.
_MOST_GLITCHES = 100

#: The events, and the state at the end.
Outcome = tuple[Events, dict[str, int]]
#: Decodes a stimulus, and reports on its widths.
WidthRules = Callable[[Stimulus, VerdictBuilder], Outcome]


def judge_step_pin(pin: StepPin, rules: WidthRules, stimulus: Stimulus, was_on: bool) -> Verdict:
    """A bounce or a doubtful voltage is the cause of the wrong widths that it makes, and stands for them."""
    line = stimulus.pins[pin.name]
    verdict = VerdictBuilder(stimulus.sample_period)
    bounces = _bounces(line, stimulus)
    driven = without(line, bounces)
    events, final = rules(replace(stimulus, pins={pin.name: driven}), verdict)

    doubts = doubts_in(line, bounces) + width_doubts(pin, line, was_on)
    for spans in (spikes_among(line, bounces), *(doubt.spans for doubt in doubts)):
        verdict.withdraw_overlapping(spans)
    train = PulseTrain(driven, stimulus)
    judge_pwm(pin, train, events, was_on, verdict)
    judge_sampling(pin, train, verdict)
    find_doubts(pin.name, doubts, verdict, counts_pulses=True)
    find_bounces(pin.name, line, bounces, verdict, counts_pulses=True)
    verdict.find_floating(pin.name, line)

    if len(bounces.first):  # the chip itself gets every edge
        events, final = rules(stimulus, VerdictBuilder(None))
    return verdict.build(events, final)


def _bounces(line: Line, stimulus: Stimulus) -> Runs:
    """One narrow width is enough to upset the count. But the narrow pulses of PWM are no bounces."""
    found = bounces_in(line, fewest=1)
    if not len(found.first):
        return found
    train = PulseTrain(line, stimulus)
    periodic = train.periodic_runs()
    open_begin, open_end = train.open_ends(periodic)
    pwm = periodic.where((open_begin & open_end) | (pulses_in(periodic) > _MOST_GLITCHES))
    begin, width = train.spans(found)
    return found.where(~train.spans(pwm).overlap(begin, begin + width))
