"""For every chip with levels: plans are clean, wrong widths are named, and PWM is never missed."""

import random
from collections.abc import Callable
from functools import partial
from itertools import product
from math import exp, log
from typing import NamedTuple

import numpy as np
import pytest

from backlit_model import pulse_counter, sequences
from backlit_model.part import DEFAULT_VCC_MV, Part, StartState
from backlit_model.parts import PARTS
from backlit_model.waveform import MS, SECOND, US, Line, Stimulus
from tests.check.waves import judged, ps, rules


class Subject(NamedTuple):
    """A chip, with its datasheet's figures in µs."""

    part: Part
    host: Callable
    step_low: tuple[float, float]
    #: For each rule, the widths that break it.
    wrong_lows: list[tuple[str, float, float]]
    wrong_highs: list[tuple[str, float, float]]


def counter_subject(counter):
    (least, most), high, off = counter.t_lo_us, counter.t_hi_us, counter.t_off_us
    return Subject(
        pulse_counter.part_of(counter),
        partial(pulse_counter.Host, counter),
        (least, most),
        [("t_LO", least / 10, least), ("t_LO", most, off)],
        [("t_HI", high / 10, high)],
    )


#: Parts of a user's own: one with more levels than any command of the others has pulses, and a slow one.
FINE = pulse_counter.PulseCounter("fine", top=255, bottom=0, t_lo_us=(1, 200), t_hi_us=1, t_off_us=2000)
SLOW = pulse_counter.PulseCounter("slow", top=32, bottom=1, t_lo_us=(50, 4000), t_hi_us=50, t_off_us=8000)
SUBJECTS = {
    "mic2844a": Subject(
        PARTS["mic2844a"],
        sequences.Host,
        (2, 32),
        [
            ("t_PROG_LOW", 0.1, 2),
            ("t_PROG_LOW", 32, 100),
            ("t_DELAY", 100, 160),
            ("t_MODE", 160, 420),
            ("t_DELAY", 420, 500),
            ("t_SHUTDOWN", 500, 1260),
        ],
        [("t_PROG_HIGH", 0.1, 2), ("t_PROG_HIGH", 32, 140), ("no_effect", 140, 9000)],
    ),
    **{counter.name: counter_subject(counter) for counter in (*pulse_counter.COUNTERS.values(), FINE, SLOW)},
}


@pytest.fixture(params=SUBJECTS)
def subject(request):
    return SUBJECTS[request.param]


@pytest.fixture
def rng(subject):
    print(f"seed {subject.part.name}")
    return random.Random(subject.part.name)


def log_uniform(rng, least, most):
    return exp(rng.uniform(log(least), log(most)))


def test_every_chip_with_levels_is_a_subject():
    assert {name for name, part in PARTS.items() if part.levels} <= set(SUBJECTS)


def assert_plan_is_clean(subject, source, target, width):
    """The input is the plan alone, which is the hardest case: it has no rest before it."""
    pulses = subject.host(source, width=width).set_level(target)
    assert_pulses_are_clean(subject, None if source is None else StartState(source), pulses, target)


def assert_pulses_are_clean(subject, start, pulses, target):
    values = [start is not None, *(pulse.high for pulse in pulses)]
    times = np.cumsum([0, *(pulse.width for pulse in pulses)])
    line = Line(values[0], times[:-1][np.diff(values)])
    stimulus = Stimulus(0, int(times[-1]), {subject.part.pins[0]: line})
    verdict = subject.part.judge(stimulus, start, DEFAULT_VCC_MV)
    assert (rules(verdict), verdict.final["level"]) == ([], target), (start, pulses)


def legal_width(subject, rng):
    return ps(rng.choice([*subject.step_low, log_uniform(rng, *subject.step_low)]))


def test_no_plan_gets_a_finding(subject, rng):
    """Each distance between levels, at both limits of the width and between them."""
    levels = subject.part.levels
    for target in levels:
        for width in *map(ps, subject.step_low), ps(log_uniform(rng, *subject.step_low)):
            assert_plan_is_clean(subject, rng.choice([None, levels[0]]), target, width)


@pytest.mark.slow
def test_no_plan_from_any_start_to_any_target_gets_a_finding(subject, rng):
    levels = subject.part.levels
    sources = levels if len(levels) < 100 else rng.sample(levels, 8)
    for source, target in product([None, *sources], levels):
        assert_plan_is_clean(subject, source, target, legal_width(subject, rng))


@pytest.mark.parametrize("count_up", [True, None])
def test_no_plan_from_count_up_or_an_unknown_mode_gets_a_finding(count_up):
    subject, seed = SUBJECTS["mic2844a"], str(count_up)
    print(f"seed {seed}")
    rng = random.Random(seed)
    for target in subject.part.levels:
        host = sequences.Host(24, count_up, legal_width(subject, rng))
        really_up = count_up or rng.random() < 0.5
        assert_pulses_are_clean(subject, StartState(24, really_up), host.set_level(target), target)


def test_no_row_of_plans_gets_a_finding(subject, rng):
    """Each follows the last at once, and some switch the chip off."""
    for _ in range(20):
        host = subject.host(None, width=legal_width(subject, rng))
        pulses = []
        for target in rng.sample(subject.part.levels, 5):
            if host.level is not None and rng.random() < 0.3:
                pulses += host.shutdown()
            pulses += host.set_level(target)
        assert_pulses_are_clean(subject, None, pulses, target)


def unless_a_bounce(rule, width):
    return "bounce" if width < 0.1 else rule


def test_one_wrong_width_among_good_ones_gets_one_finding_at_its_time(subject, rng):
    """As an interrupt makes it. A long rest between two steps is no mistake: it parts two commands."""
    mistakes = [(True, *wrong) for wrong in subject.wrong_lows]
    mistakes += [(False, *wrong) for wrong in subject.wrong_highs if wrong[0] != "no_effect"]
    for (in_low, rule, least, most), _ in product(mistakes, range(10)):
        pulses = rng.randint(3, len(subject.part.levels))
        widths = [100, 20_000, *[legal_width(subject, rng) / US] * (2 * pulses - 1), 20_000]
        index = 2 * rng.randint(2, pulses - 1) + (not in_low)
        widths[index] = log_uniform(rng, least, most)
        found = [(finding.rule, finding.time) for finding in judged(subject.part, *widths).findings]
        assert found == [(unless_a_bounce(rule, widths[index]), sum(map(ps, widths[:index])))], widths


def test_one_command_with_both_widths_wrong_is_never_pwm(subject, rng):
    for (_, *lows), (_, *highs), _ in product(subject.wrong_lows, subject.wrong_highs, range(5)):
        low, high = log_uniform(rng, *lows), log_uniform(rng, *highs)
        widths = [low, high] * (len(subject.part.levels) - 1)
        found = {rule for rule, _ in rules(judged(subject.part, 100, 20_000, *widths, low, 20_000))}
        assert found and "PWM" not in found, (low, high)


def test_one_command_with_a_wrong_width_gets_that_widths_own_finding(subject, rng):
    mistakes = [(True, *wrong) for wrong in subject.wrong_lows]
    mistakes += [(False, *wrong) for wrong in subject.wrong_highs]
    for (in_low, rule, least, most), _ in product(mistakes, range(25)):
        wrong, legal = log_uniform(rng, least, most), legal_width(subject, rng) / US
        low, high = (wrong, legal) if in_low else (legal, wrong)
        most_pulses = len(subject.part.levels)
        pulses = rng.choice([most_pulses, rng.randint(2, most_pulses)])
        verdict = judged(subject.part, 100, 20_000, *[low, high] * (pulses - 1), low, 20_000)
        assert {found for found, _ in rules(verdict)} == {unless_a_bounce(rule, wrong)}, (low, high, pulses)


def pwm_for_a_second(subject, rng, hertz, duty):
    """Alone at any phase or between rests, and exact or as a sampled capture of a jittery source."""
    period = SECOND / hertz
    rises = np.arange(0, SECOND, period)
    edges = np.column_stack((rises, rises + duty * period)).ravel()
    edges = edges[edges < SECOND]
    narrowest, sample_period = min(duty, 1 - duty) * period, None
    if rng.random() < 0.5:
        sample_period = round(narrowest / rng.uniform(3, 30))
        edges += np.random.default_rng(rng.getrandbits(32)).uniform(0, narrowest / 20, len(edges))
        edges = np.ceil(edges / sample_period) * sample_period
    edges = np.rint(edges).astype(np.int64)

    start, end = rng.choice([(-50 * MS, SECOND + 50 * MS), (round(rng.random() * period), SECOND)])
    passed = edges.searchsorted(start, "right")
    line = Line(bool(passed % 2), edges[passed : edges.searchsorted(end)])
    return Stimulus(start, end, {subject.part.pins[0]: line}, sample_period=sample_period)


def test_pwm_for_a_second_never_goes_without_a_finding(subject, rng):
    corners = product((100, 100.5, 101, 100e3), (0.05, 0.5, 0.95))
    others = [(log_uniform(rng, 100, 100e3), rng.uniform(0.05, 0.95)) for _ in range(40)]
    for hertz, duty in *corners, *others:
        stimulus = pwm_for_a_second(subject, rng, hertz, duty)
        verdict = subject.part.judge(stimulus, subject.part.start_in(stimulus), DEFAULT_VCC_MV)
        found = {case.rule for case in verdict.findings.cases}
        if hertz <= len(subject.part.levels) and stimulus.start < 0:
            continue  # between rests, fewer pulses than the part has levels are a command
        never_lights = not verdict.events.are("start").any()
        assert "PWM" in found or (never_lights and "no_effect" in found), (hertz, duty, found)
