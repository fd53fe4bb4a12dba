"""Tells PWM from a command, on a pin that counts pulses.

A command is periodic too, so regularity proves nothing: PWM is a run of pulses that does not stop.
"""

from collections.abc import Iterator
from enum import Enum
from math import floor

import numpy as np

from ..waveform import MS, SECOND, US
from .builder import VerdictBuilder
from .events import Events
from .findings import Case, Mask, Times, Widths, format_rate, format_width
from .periodic import PulseTrain, pulses_in
from .runs import Runs
from .step_pin import StepPin

__all__ = ["judge_pwm"]

#: Anything slower is blinking, or a fade of one step at a time.
_LONGEST_PERIOD = 10 * MS
#: No command takes more pulses, unless its chip has more levels.
_MOST_PULSES = 100
#: Pulses that begin and end in this time are too brief to dim anything, however many they are.
_LONGEST_COMMAND = 10 * MS
#: Past these duties, legal steps are single steps with rests between them.
_LEAST_DUTY, _MOST_DUTY = 0.01, 0.99
#: A pause between two commands is at least this long, and longer than so many of the periods before it.
_SHORTEST_PAUSE, _PAUSE_PERIODS = 100 * US, 2
#: Up to so many runs of a kind each get their own figures. More share the range of them all.
_MOST_DESCRIBED = 8

_NO_DUTY = "This pin counts pulses, and cannot dim by duty: `backlit plan` prints what to send."
_GUESS = "That is the model's guess, as the datasheet leaves these widths undefined."


class _Effect(Enum):
    """What the LEDs do during a run."""

    SWITCHED = "The LEDs go on or off as the widths change, and do not follow the duty."
    DARK = "No high is long enough to start the chip, so the LEDs stay dark."
    STEADY = "No pulse counts as a step, so the LEDs stay lit and stay at one level."
    CYCLING = "Each pulse is a step, so the LEDs run through all their levels over and over."
    WANDERING = "Some pulses count as steps and others do not, so the level wanders."


def judge_pwm(pin: StepPin, train: PulseTrain, events: Events, was_on: bool, verdict: VerdictBuilder) -> None:
    """Report each run that is PWM. Call this after the rules on widths: an error replaces their findings.

    `events` are the chip's, and `was_on` says whether it was on before them.
    """
    rule = _Rule(pin, train, events, was_on, verdict)
    found = train.periodic_runs()
    # Restarts come first, so that an error replaces them where a fade passes through both.
    restarts = rule.judge_restarts()
    others = rule.judge_other_runs(found)
    if restarts or others:
        return
    rule.note_unfinished_run(found)
    # A long run that got no finding is known to be a command, or is too slow to be PWM.
    if not (pulses_in(found) > rule.most_pulses).any():
        rule.note_restless_pin()


class _Rule:
    def __init__(
        self, pin: StepPin, train: PulseTrain, events: Events, was_on: bool, verdict: VerdictBuilder
    ) -> None:
        self._pin, self._train, self._verdict = pin, train, verdict
        self._events, self._was_on = events, was_on
        self._name = pin.name.upper()
        self.most_pulses = max(_MOST_PULSES, len(pin.levels))

    def judge_restarts(self) -> bool:
        """Report the runs whose lows each shut the chip down, and say whether there were any."""
        pin, train = self._pin, self._train
        starts = self._times_of("start")
        if len(starts) < 2:
            return False
        found = self._fast_enough(train.periodic_runs(shortest_low=pin.shutdown))
        found = found.where(_count_within(starts, train.middles(found)) > 0)
        for group in _groups(found):
            most_duty = 1 - pin.shutdown / train.shapes(group).period.min()
            consequence = (
                f"Each low shuts the chip down, and each high starts it again at level {pin.levels[-1]}."
                f" That dims only up to a duty of {floor(round(100 * most_duty, 6))} %: past it, a low is"
                f" under the {format_width(pin.shutdown)} that a shutdown takes. To set a level, send steps"
                f" with lows of {pin.low}: `backlit plan` prints them."
            )
            what = f"{self._name} carried PWM {self._figures(group)} for {{}}"
            self._verdict.add(Case("PWM", "warning", what, (), consequence), train.spans(group))
        return bool(len(found.first))

    def judge_other_runs(self, found: Runs) -> bool:
        """Report those of these runs that do not stop, and say whether there were any."""
        train = self._train
        found = found.where(self._is_endless(found) | self._fills_input(found))
        if not len(found.first):
            return False
        found = self._fast_enough(found)
        found = found.where(train.shortest_lows(found) < self._pin.shutdown)

        duty = train.shapes(found).duty
        certain = self._is_endless(found) | ~self._are_legal_steps(found)
        possible = ~certain & (duty >= _LEAST_DUTY) & (duty <= _MOST_DUTY)
        self._report_errors(found.where(certain))
        self._report_doubts(found.where(possible))
        return bool((certain | possible).any())

    def note_unfinished_run(self, found: Runs) -> None:
        """A run that has gone round the counter when the input ends may be the beginning of PWM."""
        _, open_end = self._train.open_ends(found)
        found = found.where(open_end & (pulses_in(found) > len(self._pin.levels)))
        if len(found.first) and len(self._fast_enough(found).first):
            self._verdict.note(
                f"{self._name} still pulses {self._figures(found)} when the input ends. That may be the"
                f" beginning of PWM, so capture more. {_NO_DUTY}"
            )

    def note_restless_pin(self) -> None:
        """Many pulses with no steady period and no pause get no finding, but may be PWM in software."""
        widths = self._train.widths
        if len(widths) < 2 * self.most_pulses:
            return
        edges_between_pauses = np.diff(_pauses(widths), prepend=-1, append=len(widths))
        pulses = int(edges_between_pauses.max()) // 2
        if pulses > self.most_pulses:
            self._verdict.note(
                f"{self._name} has {pulses:,} pulses without a pause. They may be PWM in software, with an"
                f" uneven period. {_NO_DUTY}"
            )

    def _fast_enough(self, found: Runs) -> Runs:
        """The shortest period decides, so that jitter and sampling cannot hide PWM at the limit."""
        return found.where(self._train.shortest_periods(found) <= _LONGEST_PERIOD)

    def _is_endless(self, found: Runs) -> Mask:
        """Which runs have more pulses than a command, and are not seen to begin and end as quickly."""
        pulses, duration = pulses_in(found), self._train.spans(found).width
        # The slowest PWM has only just `_MOST_PULSES` in a second, and a span lacks part of one period.
        lasts_a_second = (duration > SECOND - 2 * _LONGEST_PERIOD) & (pulses >= self.most_pulses)
        open_begin, open_end = self._train.open_ends(found)
        brief = ~open_begin & ~open_end & (duration <= _LONGEST_COMMAND)
        return ((pulses > self.most_pulses) | lasts_a_second) & ~brief

    def _fills_input(self, found: Runs) -> Mask:
        open_begin, open_end = self._train.open_ends(found)
        return open_begin & open_end

    def _are_legal_steps(self, found: Runs) -> Mask:
        """Whether each run's mean high and low are both legal, or less than a sample from it."""
        period, duty = self._train.shapes(found)
        high, low = (np.rint(period * share).astype(np.int64) for share in (duty, 1 - duty))
        return self._verdict.nearly(self._pin.high, high) & self._verdict.nearly(self._pin.low, low)

    def _report_errors(self, found: Runs) -> None:
        spans = self._train.spans(found)
        undefined = self._verdict.withdraw_within(spans)
        for effect, has_effect in self._effects(found).items():
            self._report_error(found.where(has_effect & ~undefined), effect, is_guess=False)
            self._report_error(found.where(has_effect & undefined), effect, is_guess=True)

    def _report_error(self, found: Runs, effect: _Effect, *, is_guess: bool) -> None:
        for group in _groups(found):
            spans = self._train.spans(group)
            sentences = [effect.value]
            if is_guess and effect is not _Effect.DARK:
                sentences.append(_GUESS)
            sentences.append(_NO_DUTY)
            may_be_command = not self._is_endless(group).all()
            if may_be_command:
                sentences.append(
                    f"If this is the middle of a command, its lows must be {self._pin.low}"
                    f" and its highs {self._pin.high}."
                )
            _, open_end = self._train.open_ends(group)
            may_yet_stop_in_time = bool((open_end & (spans.width <= _LONGEST_COMMAND)).any())
            case = Case(
                "PWM",
                "error",
                f"{self._name} carried PWM {self._figures(group)} for {{}}",
                (),
                " ".join(sentences),
                leaves_level_unknown=is_guess,
                provisional=may_be_command or may_yet_stop_in_time,
            )
            self._verdict.add(case, spans)

    def _report_doubts(self, found: Runs) -> None:
        consequence = (
            "The pulses are legal steps and fill the input, so they may be the middle of one long command."
            f" Capture more, to see whether they stop. {_NO_DUTY}"
        )
        for group in _groups(found):
            what = f"{self._name} may carry PWM: it pulsed {self._figures(group)} for {{}}"
            case = Case("PWM", "warning", what, (), consequence, provisional=True)
            self._verdict.add(case, self._train.spans(group))

    def _effects(self, found: Runs) -> dict[_Effect, Mask]:
        """Which runs have each effect, as the chip's events show."""
        middles = self._train.middles(found)
        starts, shutdowns = self._times_of("start"), self._times_of("shutdown")
        switched = _count_within(starts, middles) + _count_within(shutdowns, middles) > 0
        on = self._was_on + starts.searchsorted(middles.time) > shutdowns.searchsorted(middles.time)
        lit = on & ~switched
        steps = _count_within(self._times_of("level"), middles)
        pulses = np.rint(middles.width / self._train.shapes(found).period)
        return {
            _Effect.SWITCHED: switched,
            _Effect.DARK: ~on & ~switched,
            _Effect.STEADY: lit & (steps == 0),
            _Effect.CYCLING: lit & (steps == pulses),
            _Effect.WANDERING: lit & (steps > 0) & (steps < pulses),
        }

    def _figures(self, found: Runs) -> str:
        """The frequency and duty of these runs, in words."""
        train = self._train
        hertz, (least, most) = SECOND / train.shapes(found).period, train.duty_ranges(found)
        uncertainty = train.sample_period / train.middles(found).width.min()
        rate = _from_to(_rate(hertz.min(), uncertainty), _rate(hertz.max(), uncertainty))
        return f"at {rate} with a duty of {_from_to(_percent(least.min()), _percent(most.max()))}"

    def _times_of(self, kind: str) -> Times:
        return self._events.time[self._events.are(kind)]


def _pauses(widths: Times) -> Times:
    """The indices of the widths that stand out as a rest, or are too long for PWM."""
    long_enough = np.flatnonzero(widths >= _SHORTEST_PAUSE)
    # Each is held against the period before it. The first two have none, and take the one after.
    beside = np.where(long_enough < 2, long_enough + 1, long_enough - 2)
    period = widths[beside] + widths[beside + 1]
    is_pause: Mask = widths[long_enough] > np.minimum(_PAUSE_PERIODS * period, _LONGEST_PERIOD)
    return long_enough[is_pause]


def _groups(found: Runs) -> Iterator[Runs]:
    """The runs that share one message: each alone if they are few, or else all together."""
    if len(found.first) > _MOST_DESCRIBED:
        yield found
        return
    for index in range(len(found.first)):
        yield Runs(found.first[index : index + 1], found.last[index : index + 1])


def _count_within(times: Times, spans: Widths) -> Times:
    return times.searchsorted(spans.time + spans.width) - times.searchsorted(spans.time)


def _from_to(least: str, most: str) -> str:
    return least if least == most else f"{least} to {most}"


def _rate(hertz: float, uncertainty: float) -> str:
    """To two digits, if the third is lost in this share of uncertainty."""
    rounded = float(f"{hertz:.2g}")
    return format_rate(rounded if abs(rounded - hertz) <= uncertainty * hertz else hertz)


def _percent(duty: float) -> str:
    """To three digits, or as many more as keep it from reading 100 %."""
    digits = 3
    while digits < 12 and float(f"{duty:.{digits}g}") == 1:
        digits += 1
    return f"{100 * duty:.{digits}g} %"
