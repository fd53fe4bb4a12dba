"""Captures that are sampled too slowly to show every pulse. Widths are in µs."""

import pytest

from backlit_model.timing import judge
from tests.check.waves import ctrl, judged, ps, rules

#: The shortest pulse that each chip counts.
SHORTEST = {"mic2844a": 2, "aw9364": 0.5, "cat4004": 0.2, "cat4004a": 0.2}
every_chip = pytest.mark.parametrize("chip", SHORTEST)


def steps(chip, low, high, sample_period):
    return judged(chip, 100, 1000, 10, 10, low, high, 10, 1000, sample_period=sample_period)


@every_chip
@pytest.mark.parametrize(("low", "high", "time"), [(5, 10, 1120), (10, 5, 1130), (5, 5, 1120)])
def test_a_width_of_one_sample_is_one_warning(chip, low, high, time):
    verdict = steps(chip, low, high, ps(5))
    (finding,) = verdict.findings
    assert finding[:4] == (ps(time), "sample_rate", "warning", ps(5))
    assert f"as short as {SHORTEST[chip] * 1000:g} ns" in finding.message.replace("2 µs", "2000 ns")
    assert (verdict.findings.cases[0].leaves_level_unknown, verdict.notes) == (True, ())


@every_chip
def test_with_only_wider_pulses_a_note_says_that_some_can_hide(chip):
    verdict = steps(chip, 10, 10, ps(5))
    (note,) = verdict.notes
    assert (rules(verdict), "5 µs apart" in note, "can hide" in note) == ([], True, True)


@every_chip
def test_samples_as_close_as_the_shortest_legal_pulse_are_enough(chip):
    shortest = SHORTEST[chip]
    for sample_period in None, ps(shortest):
        verdict = steps(chip, shortest, shortest, sample_period)
        assert (rules(verdict), verdict.notes) == ([], ())
    assert rules(steps(chip, shortest, shortest, ps(shortest) + 1)) == [("sample_rate", "warning")]


def test_widths_that_the_ends_cut_off_say_nothing_of_the_rate():
    assert rules(judged("aw9364", 5, 1000, 5, sample_period=ps(5))) == []


def test_pwm_does_not_hide_the_warning():
    verdict = judged("aw9364", 100, 1000, *[5, 45] * 1000, sample_period=ps(5))
    assert rules(verdict) == [("PWM", "error"), ("sample_rate", "warning")]


def test_the_warning_says_that_a_width_may_be_several_pulses():
    """Pulses of 10 µs, sampled every 17 µs, show a low of 51 µs that was never sent."""
    verdict = judged("mic2844a", 100, 1000, 17, 17, 51, 1000, sample_period=ps(17))
    assert rules(verdict) == [("sample_rate", "warning"), ("t_PROG_LOW", "error")]
    assert "may really be several pulses" in verdict.findings[0].message


@pytest.mark.parametrize(
    ("chip", "widths", "rule"),
    [
        ("mic2844a", (1000, 10, 33, 10), "t_PROG_HIGH"),
        ("mic2844a", (1000, 130, 139, 130), "t_DELAY"),
        ("aw9364", (19, 10), "t_SETUP"),
    ],
)
def test_a_warning_that_misses_by_less_than_a_sample_may_not_be_real(chip, widths, rule):
    for sample_period, is_doubtful in (ps(1), False), (ps(1) + 1, True):
        (finding,) = judged(chip, 100, *widths, 1000, sample_period=sample_period).findings
        assert (finding.rule, "may not be real" in finding.message) == (rule, is_doubtful)


def test_a_pin_that_counts_no_pulses_has_no_such_rule():
    verdict = judge(ctrl(100, *[50, 950] * 10, sample_period=ps(50)))
    assert (rules(verdict), verdict.notes) == ([], ())
