"""The ADM884x's pump, gain and findings, without a clock."""

import pytest

from backlit_model.timing import judge
from backlit_model.waveform import MS, US
from tests.check.waves import PS, ctrl, events, rules

FLICKER, T_CP = ("f_PWM", "warning"), ("t_CP", "warning")


def periods(*lengths):
    """CTRL2 rises at the start of each period and after the last, and is low for 1 µs in each."""
    return 10, *(width for length in lengths for width in (length - 1, 1)), 10


def test_the_pump_stops_15_ms_after_both_pins_are_low():
    verdict = judge(ctrl(100, 1000, 60_000, 10, 5000, sub=(10_000, 500, 0)))
    assert events(verdict) == [(100, "pump_on", 0), (25_500, "pump_off", 0), (61_100, "pump_on", 0)]
    assert (verdict.final, rules(verdict)) == ({"pump_en": True, "gain": 1}, [])


def test_one_pin_covers_the_pauses_of_the_other():
    verdict = judge(ctrl(100, 10, 20_000, 10, 15_000, sub=(50, 20_000, 0)))
    assert events(verdict) == [(50, "pump_on", 0), (35_120, "pump_off", 0)]
    assert (verdict.final["pump_en"], rules(verdict)) == (False, [])


def test_pins_that_never_change():
    assert events(judge(ctrl(50_000, initial=True))) == [(0, "pump_on", 0)]
    idle = judge(ctrl(50_000))
    assert (events(idle), idle.final["pump_en"], idle.margins) == ([], False, ())


@pytest.mark.parametrize(
    ("pause", "expected"), [(15_000 - PS, []), (15_000, [T_CP]), (37_000, [T_CP]), (37_000 + PS, [])]
)
def test_t_cp(pause, expected):
    assert rules(judge(ctrl(20_000, 100, pause, 100, 20_000))) == expected


@pytest.mark.parametrize(
    ("lengths", "expected"),
    [
        ((5, 5, 5), []),
        ((5, 5 - PS, 4), [("f_PWM", "error")] * 2),
        ((10_000,) * 5, []),
        ((10_000 + PS,) * 2, []),
        ((10_000 + PS,) * 3, [FLICKER]),
        ((50_000,) * 9, [FLICKER]),
        ((50_000 + PS,) * 3, []),
        ((20_000, 20_000, 1000, 20_000, 20_000), []),
        ((*[20_000] * 3, 1000, *[20_000] * 3), [FLICKER] * 2),
    ],
)
def test_f_pwm(lengths, expected):
    assert rules(judge(ctrl(*periods(*lengths)))) == expected


def test_a_period_cut_off_by_the_start_is_not_judged():
    assert rules(judge(ctrl(1, 1, 5, 5, 1, initial=True))) == []


def test_a_period_within_a_sample_of_the_limit_is_a_warning():
    verdict = judge(ctrl(*periods(4.5, 4), sample_period=US))
    assert rules(verdict) == [("f_PWM", "warning"), ("f_PWM", "error")]


def test_margins_cover_both_pins():
    verdict = judge(ctrl(*periods(8, 9000), 40_000, 10, sub=(*periods(6, 100), 0)))
    assert {(margin.name, margin.bound): margin.margin for margin in verdict.margins} == {
        ("f_PWM", "min"): 1 * US,
        ("f_PWM", "max"): 1 * MS,
        ("t_CP", "max"): 15 * MS - US,
        ("t_CP", "min"): 3 * MS,
    }


@pytest.mark.parametrize(("millivolts", "gain"), [(3359, 2), (3360, 1), (4809, 1), (4810, 0)])
def test_the_starting_gain_follows_the_rising_thresholds_and_is_no_event(millivolts, gain):
    for verdict in judge(ctrl(10), vcc_mv=millivolts), judge(ctrl(10, supply=((0, millivolts),))):
        assert (events(verdict), verdict.final["gain"]) == ([], gain)


def test_gain_has_hysteresis():
    supply = 3330, 3329, 3359, 3360, 4809, 4810, 4770, 4769, 5000, 3000
    verdict = judge(ctrl(100, supply=tuple((US * at, mv) for at, mv in enumerate(supply, 1))))
    assert [(time, gain) for time, _, gain in events(verdict)] == [
        (2, 2),
        (4, 1),
        (6, 0),
        (8, 1),
        (9, 0),
        (10, 2),
    ]
