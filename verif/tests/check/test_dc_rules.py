"""The MIC2844A's findings and margins, on both sides of every limit."""

import pytest

from backlit_model.timing import Range, StartState, judge
from backlit_model.waveform import US
from tests.check.waves import PS, dc, ps, rules

ON = 100, 1000  # a low, and a high that starts the chip


def error(rule):
    return [(rule, "error")]


def warning(rule):
    return [(rule, "warning")]


@pytest.mark.parametrize(
    ("limit", "below", "above"),
    [
        (2, "t_PROG_LOW", None),
        (32, None, "t_PROG_LOW"),
        (100, "t_PROG_LOW", None),
        (160, None, "t_MODE"),
        (420, "t_MODE", None),
        (500, None, "t_SHUTDOWN"),
        (1260, "t_SHUTDOWN", None),
    ],
)
def test_every_limit_of_a_low_is_inclusive(limit, below, above):
    for width, rule in (limit - PS, below), (limit, None), (limit + PS, above):
        verdict = judge(dc(*ON, width, 1000))
        found = [(found.time, found.rule, found.severity, found.measured) for found in verdict.findings]
        legal = [(1100 * US, "no_effect", "warning", ps(width))] if limit <= 32 else []
        assert found == ([(1100 * US, rule, "error", ps(width))] if rule else legal)


@pytest.mark.parametrize(
    ("high", "low", "expected"),
    [
        (2 - PS, 10, error("t_PROG_HIGH")),
        (2, 10, []),
        (32, 10, []),
        (32 + PS, 10, warning("t_PROG_HIGH")),
        (120, 10, warning("t_PROG_HIGH")),
        (140 - PS, 10, warning("t_PROG_HIGH")),
        (140, 10, warning("no_effect") * 2),
        (50, 1260, []),
        (50, 60, warning("t_PROG_HIGH") + error("t_PROG_LOW")),
        (10, 130, error("t_DELAY")),
        (50, 460, error("t_DELAY")),
        (100 - PS, 100, error("t_DELAY")),
        (100, 130, warning("t_DELAY")),
        (140 - PS, 500, warning("t_DELAY")),
        (140, 130, warning("no_effect")),
        (50, 300, error("t_MODE")),
        (1, 130, error("t_PROG_HIGH") + error("t_DELAY")),
    ],
)
def test_a_high_after_a_pulse(high, low, expected):
    assert rules(judge(dc(*ON, 10, high, low, 1000))) == expected


@pytest.mark.parametrize(
    ("widths", "expected", "level"),
    [
        ((1, 10), error("t_PROG_SETUP"), 48),
        ((5 - PS, 10, 10, 10), error("t_PROG_SETUP"), 48),
        ((5, 10), [], 47),
        ((75, 10, 10, 10), [], 46),
        ((75 + PS, 10, 10, 10), error("t_PROG_SETUP"), 48),
        ((140 - PS, 10), error("t_PROG_SETUP"), 48),
        ((140, 10), warning("no_effect"), 48),
        ((140, 130), [], 48),
        ((20, 130), error("t_START_UP"), 47),
        ((20, 10, 120, 460), error("t_START_UP"), 47),
        ((120, 130), error("t_PROG_SETUP") + error("t_START_UP"), 48),
        ((20, 10, 50, 10), warning("t_PROG_HIGH"), 47),
        ((20, 1260, 20, 10), [], 47),
    ],
)
def test_start_up(widths, expected, level):
    verdict = judge(dc(100, *widths, 1000))
    assert (rules(verdict), verdict.final["level"]) == (expected, level)


def test_a_slow_edge_after_a_mode_pulse_loses_its_step():
    verdict = judge(dc(*ON, 130, 40, 10, 1000))
    assert rules(verdict) == warning("t_PROG_HIGH")
    assert "one step is lost" in verdict.findings[0].message


def test_t_delay_measures_the_high_and_stands_at_the_mode_pulse():
    (finding,) = judge(dc(*ON, 10, 50, 130, 1000)).findings
    assert (finding.time, finding.measured, finding.allowed) == (1160 * US, 50 * US, (Range(100 * US),))


def test_a_hasty_mode_pulse_is_said_to_step_only_where_it_does():
    for high, level in (10, 47), (50, 48):
        verdict = judge(dc(*ON, 10, high, 130, 1000))
        assert verdict.final == {"active": True, "level": level, "count_up": False}
        assert ("takes a step" in verdict.findings[0].message) == (level == 47)


def test_a_step_is_said_to_be_lost_only_where_one_is():
    assert "step is lost" in judge(dc(*ON, 60, 10, 10, 1000)).findings[0].message
    assert "step is lost" not in judge(dc(*ON, 60, 1000)).findings[0].message
    assert "step is lost" not in judge(dc(100, 100, 60, 10, 10, 1000)).findings[1].message


@pytest.mark.parametrize("cut", [1, 60, 120, 300, 800])
def test_widths_cut_off_by_the_capture_are_not_judged(cut):
    for stimulus, start in [
        (dc(cut, 1000), None),
        (dc(cut, 1000), StartState()),
        (dc(cut, 130, 1000, initial=True), StartState()),
        (dc(*ON, 10, 50, cut), None),
        (dc(*ON, 10, 10, 10, cut), None),
    ]:
        verdict = judge(stimulus, start)
        assert rules(verdict) == []
        assert ps(cut) not in [margin.measured for margin in verdict.margins]


@pytest.mark.parametrize(
    ("widths", "rule", "miss"),
    [
        ((*ON, 1.5, 1000), "t_PROG_LOW", 0.5),
        ((*ON, 33, 1000), "t_PROG_LOW", 1),
        ((*ON, 98, 1000), "t_PROG_LOW", 2),
        ((*ON, 161, 1000), "t_MODE", 1),
        ((*ON, 419, 1000), "t_MODE", 1),
        ((*ON, 501, 1000), "t_SHUTDOWN", 1),
        ((*ON, 1259, 1000), "t_SHUTDOWN", 1),
        ((*ON, 10, 1, 10, 1000), "t_PROG_HIGH", 1),
        ((*ON, 10, 99, 130, 1000), "t_DELAY", 1),
        ((100, 4, 10, 1000), "t_PROG_SETUP", 1),
        ((100, 76, 10, 1000), "t_PROG_SETUP", 1),
        ((100, 139, 10, 1000), "t_PROG_SETUP", 1),
        ((100, 20, 10, 139, 130, 1000), "t_START_UP", 1),
    ],
)
def test_a_miss_of_less_than_one_sample_is_a_warning(widths, rule, miss):
    assert rules(judge(dc(*widths, sample_period=ps(miss)))) == error(rule)
    coarser = judge(dc(*widths, sample_period=ps(miss) + 1))
    assert rules(coarser) == warning(rule)
    assert "under one sample" in coarser.findings[0].message


def test_a_width_is_never_rounded_onto_the_limit_that_it_misses():
    assert "low for 32.004 µs (allowed: 2 to 32 µs" in judge(dc(*ON, 32.004, 1000)).findings[0].message


def test_a_floating_pin_is_a_warning():
    (finding,) = judge(dc(*ON, floating=((300 * US, 350 * US),))).findings
    assert finding[:4] == (300 * US, "floating", "warning", 50 * US)


def test_margins_are_the_tightest_to_each_limit():
    widths = 100, 20, 3, 30, 12, 4, 40, 150, 110, 145, 490, 200, 1300, 500
    margins = {(m.name, m.bound): (m.margin / US, m.time / US) for m in judge(dc(*widths)).margins}
    assert margins == {
        ("t_PROG_SETUP", "min"): (15, 100),
        ("t_PROG_SETUP", "max"): (55, 100),
        ("t_PROG_LOW", "min"): (1, 120),
        ("t_PROG_LOW", "max"): (-8, 169),
        ("t_PROG_HIGH", "min"): (2, 165),
        ("t_PROG_HIGH", "max"): (2, 123),
        ("t_START_UP", "min"): (10, 209),
        ("t_MODE_UP", "min"): (10, 359),
        ("t_MODE_UP", "max"): (50, 359),
        ("t_DELAY", "min"): (5, 614),
        ("t_MODE_DOWN", "min"): (70, 614),
        ("t_MODE_DOWN", "max"): (10, 614),
        ("t_SHUTDOWN", "min"): (40, 1304),
    }


@pytest.mark.parametrize(
    "widths", [(*ON, 800, 1000), (*ON, 300, 1000), (100, 90, 10, 1000), (100, 20, 130, 1000)]
)
def test_an_undefined_width_says_that_the_result_is_assumed(widths):
    (finding,) = judge(dc(*widths)).findings
    assert "real parts may differ. The model assumes that" in finding.message
    assert judge(dc(*widths)).findings.cases[0].leaves_level_unknown


@pytest.mark.parametrize(
    "widths", [(*ON, 1, 1000), (*ON, 60, 1000), (*ON, 10, 1, 10, 1000), (*ON, 10, 50, 130, 1000)]
)
def test_a_width_that_the_datasheet_says_is_ignored_leaves_the_level_known(widths):
    (case,) = judge(dc(*widths)).findings.cases
    assert not case.leaves_level_unknown
