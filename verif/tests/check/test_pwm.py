"""PWM on a pin that counts pulses, and firmware that only looks like it."""

import random

import pytest

from backlit_model.timing import judge
from backlit_model.waveform import SECOND
from backlit_sim.inputs import parse_scenario
from tests.check.waves import dc, rules

PWM = [("PWM", "error")]


def verdict_on(text):
    return judge(parse_scenario("mic2844a", text))


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("pwm 25kHz 50% 2s", "stay dark"),
        ("pwm 10kHz 50% 2s", "stay dark"),
        ("pwm 1MHz 30% 2s", "stay dark"),
        ("pwm 1kHz 10% 2s", "stay dark"),
        ("pwm 1kHz 50% 2s", "stay lit"),
        ("pwm 490Hz 60% 2s", "stay lit"),
        ("pwm 1kHz 99% 2s", "stay lit"),
        ("high 1ms\npwm 5kHz 50% 2s", "stay lit"),
        ("high 1ms\npwm 25kHz 70% 2s", "run through all their levels"),
    ],
)
def test_pwm_is_one_error_that_says_what_the_leds_do(text, result):
    (finding,) = verdict_on(text).findings
    assert (finding.rule, finding.severity) == PWM[0]
    assert finding.measured == pytest.approx(2 * SECOND, rel=0.002)
    assert result in finding.message and "backlit plan" in finding.message


@pytest.mark.parametrize(
    ("low", "high", "fewest"), [(10, 10, 101), (32, 32, 101), (130, 200, 8), (10, 50, 8)]
)
def test_how_many_pulses_make_pwm(low, high, fewest):
    assert rules(judge(dc(100, 5000, *[low, high] * (fewest - 1), low, 5000))) == PWM
    assert PWM[0] not in rules(judge(dc(100, 5000, *[low, high] * (fewest - 2), low, 5000)))


def test_jitter_and_a_sweeping_duty_are_still_pwm():
    print("seed 1")
    rng = random.Random(1)
    assert rules(judge(dc(100, *(20 * rng.uniform(0.96, 1.04) for _ in range(400)), 5000))) == PWM
    assert (
        rules(judge(dc(100, *(width for high in range(200, 900, 4) for width in (high, 1000 - high))))) == PWM
    )


def test_findings_outside_the_run_remain():
    verdict = verdict_on("high 5ms\nlow 60us\nhigh 5ms\npwm 2kHz 50% 10ms\nhigh 5ms\nlow 800us\nhigh 5ms")
    assert [finding.rule for finding in verdict.findings] == ["t_PROG_LOW", "PWM", "t_SHUTDOWN"]


def test_slow_pwm_that_never_starts_the_chip_is_a_warning():
    (finding,) = verdict_on("pwm 200Hz 1% 1s").findings
    assert finding.rule == "no_effect" and "stay dark" in finding.message


@pytest.mark.parametrize(
    "text",
    [
        "preset 48\nrepeat 500\ndown\nend",
        "preset 48\nrepeat 500\ndown\nwait 20ms\nend",
        "preset 0\nrepeat 500\none-step up\nend",
        "preset 48\nrepeat 20\ndown 48\nend",
        "repeat 200\npreset 47\nshutdown\nend",
        "pwm 2Hz 50% 100s",
        "pwm 100Hz 50% 2s",
    ],
)
def test_sound_firmware_has_no_finding(text):
    assert rules(verdict_on(text)) == []
