"""PWM on a pin that counts pulses, and firmware that only looks like it. Widths are in µs."""

import random
import re

import pytest

from backlit_model.sequences import Host
from backlit_model.timing import judge
from backlit_model.waveform import SECOND, US
from backlit_sim.inputs import parse_scenario
from tests.check.waves import PS, dc, judged, ps, rules

PWM = [("PWM", "error")]
PWM_WARNING = [("PWM", "warning")]
both_families = pytest.mark.parametrize("chip", ["mic2844a", "aw9364"])

#: Longer than any width of a run.
REST = 30_000


def verdict_on(text, chip="mic2844a"):
    return judge(parse_scenario(chip, text), chip=chip)


def between_rests(chip, *widths, **rest):
    """The widths begin and end with a low, and the chip is on."""
    return judged(chip, 100, REST, *widths, REST, **rest)


def burst(low, high, pulses):
    return *[low, high] * (pulses - 1), low


def pwm_in(verdict):
    return [found for found in rules(verdict) if found[0] == "PWM"]


def message(verdict):
    (finding,) = verdict.findings
    return finding.message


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


@both_families
@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("pwm 490Hz 60% 1s", "at 490 Hz with a duty of 60 %"),
        ("pwm 31.25kHz 12.5% 1s", "at 31.2 kHz with a duty of 12.5 %"),
        ("pwm 1kHz 99.99% 1s", "at 1 kHz with a duty of 99.99 %"),
        ("pwm 150Hz 50% 200ms", "at 150 Hz with a duty of 50 %"),
        ("pwm 22kHz 60% 500us", "at 22 kHz with a duty of 60 %"),
    ],
)
def test_every_finding_gives_the_frequency_and_duty(chip, text, figures):
    assert figures in message(verdict_on(text, chip))


def test_a_frequency_has_no_more_digits_than_the_samples_support():
    widths = 8, *[26, 20, 26, 18, 26, 20] * 3, 26, 20, 26, 20, 14
    assert "at 22.1 kHz" in message(judged("mic2844a", *widths))
    assert "at 22 kHz" in message(judged("mic2844a", *widths, sample_period=ps(2)))


@both_families
@pytest.mark.parametrize(("low", "high"), [(130, 200), (300, 300), (800, 1), (10, 5000)])
def test_it_takes_over_100_pulses_to_make_pwm_between_rests(chip, low, high):
    assert rules(between_rests(chip, *burst(low, high, 101))) == PWM
    assert pwm_in(between_rests(chip, *burst(low, high, 100))) == []


@both_families
def test_any_number_of_pulses_that_begin_and_end_within_10_ms_is_a_command(chip):
    widths = *[10, 10] * 499, 10, 10  # 10 ms, and the rest after it is a low
    assert rules(judged(chip, 100, REST, *widths, REST)) == []
    assert rules(judged(chip, 100, REST, *widths[:-1], 10 + PS, REST)) == PWM
    assert between_rests(chip, *burst(10, 10, 120)).notes == ()


@both_families
def test_over_100_pulses_that_an_end_of_the_input_cuts_are_pwm_however_brief(chip):
    widths = burst(10, 10, 101)
    assert rules(judged(chip, 100, REST, *widths, 10)) == PWM
    assert rules(judged(chip, 10, *widths, REST, initial=True)) == PWM
    assert rules(judged(chip, 100, REST, *widths, 12)) == []
    assert rules(judged(chip, 12, *widths, REST, initial=True)) == []


@both_families
def test_pwm_is_100_hz_or_more(chip):
    assert rules(between_rests(chip, *burst(10, 9990, 200))) == PWM
    assert pwm_in(between_rests(chip, *burst(10, 9990 + PS, 200))) == []


@both_families
def test_a_second_of_the_slowest_pwm_is_found_though_it_has_only_100_pulses(chip):
    assert rules(between_rests(chip, *burst(500, 9500, 100))) == PWM
    assert pwm_in(between_rests(chip, *burst(500, 9500, 99))) == []


@pytest.mark.parametrize(
    ("chip", "low", "high", "expected"),
    [
        ("mic2844a", 32, 2, PWM_WARNING),
        ("mic2844a", 32 + PS, 2, PWM),
        ("mic2844a", 32, 2 - PS, PWM),
        ("mic2844a", 10, 32 + PS, PWM),
        ("mic2844a", 130, 200, PWM),
        ("aw9364", 500, 500, PWM_WARNING),
        ("aw9364", 500 + PS, 500, PWM),
        ("aw9364", 10, 0.5 - PS, PWM),
        ("aw9364", 10, 990, PWM_WARNING),
        ("aw9364", 10, 991, []),
        ("aw9364", 495, 5, PWM_WARNING),
        ("aw9364", 496, 5, []),
    ],
)
def test_a_run_that_fills_the_input(chip, low, high, expected):
    verdict = judged(chip, high / 2, *burst(low, high, 8), high, initial=True)
    assert rules(verdict) == expected
    assert all(case.provisional for case in verdict.findings.cases)
    assert expected != PWM_WARNING or "Capture more" in message(verdict)


@both_families
@pytest.mark.parametrize(
    "widths",
    [
        (10, *burst(10, 10, 7), 10),
        (12, *burst(10, 10, 20), 10),
        (10, *burst(10, 10, 20), 12),
        (10, 10, 25, *burst(10, 10, 20), 10),
        (10, *burst(10, 10, 20), 25, 10, 10),
    ],
)
def test_a_run_does_not_fill_an_input_that_shows_anything_else(chip, widths):
    assert rules(judged(chip, *widths, initial=True)) == []


def test_a_filling_run_within_a_sample_of_legal_is_only_a_warning():
    widths = 10, *burst(33, 10, 20), 10
    assert pwm_in(judged("mic2844a", *widths, initial=True, sample_period=ps(1))) == PWM
    assert pwm_in(judged("mic2844a", *widths, initial=True, sample_period=ps(1.5))) == PWM_WARNING


@pytest.mark.parametrize(("chip", "shutdown", "most"), [("mic2844a", 1260, 74), ("aw9364", 2500, 50)])
def test_dimming_by_shutdown_is_a_warning_that_gives_the_highest_duty(chip, shutdown, most):
    verdict = between_rests(chip, *burst(shutdown, 5000 - shutdown, 8))
    assert rules(verdict) == PWM_WARNING
    assert f"only up to a duty of {most} %" in message(verdict)
    assert rules(between_rests(chip, *burst(shutdown, 5000 - shutdown, 500))) == PWM_WARNING
    assert rules(between_rests(chip, *burst(shutdown, 5000 - shutdown, 7))) == []
    assert rules(between_rests(chip, *burst(shutdown - PS, 5000 - shutdown, 500))) == PWM


@both_families
def test_dimming_by_shutdown_between_commands_stays_a_warning(chip):
    assert rules(verdict_on("preset 9\npwm 100Hz 74% 2s\nhigh 7ms\nlevel 3", chip)) == PWM_WARNING


@both_families
@pytest.mark.parametrize("hertz", [200, 490, 20_000])
@pytest.mark.parametrize("high_first", [True, False])
def test_a_fade_is_one_error_with_its_range_of_duty(chip, hertz, high_first):
    period = 1e6 / hertz
    shares = [share for step in range(1, 255) for share in [step / 255, 1 - step / 255] * 2]
    verdict = judged(chip, REST, *(share * period for share in shares), REST, initial=not high_first)
    assert rules(verdict) == PWM
    least, most = map(float, re.search(r"duty of (\S+) % to (\S+) %", message(verdict)).groups())
    assert least < 2 and most > 98


@both_families
def test_a_duty_that_changes_in_large_steps_is_one_error(chip):
    text = "high 5ms\n" + "".join(f"pwm 1kHz {duty}% 40ms\n" for duty in (25, 50, 75, 20)) + "high 5ms"
    verdict = verdict_on(text, chip)
    assert rules(verdict) == PWM
    assert "at 1 kHz with a duty of 20 % to 75 %" in message(verdict)


@both_families
def test_each_run_has_its_own_figures_unless_there_are_many(chip):
    def messages(rates):
        text = "".join(f"high 20ms\npwm {rate}kHz 30% 150ms\n" for rate in rates)
        return [finding.message for finding in verdict_on(text, chip).findings if finding.rule == "PWM"]

    first, second = messages((1, 2))
    assert "at 1 kHz with" in first and "at 2 kHz with" in second
    many = messages([1 + step / 100 for step in range(21)])
    assert len(many) == 21 and all("at 1 kHz to 1.2 kHz with" in each for each in many)


@pytest.mark.parametrize(
    ("chip", "text", "unknown"),
    [
        ("aw9364", "pwm 1kHz 50% 1s", False),
        ("aw9364", "pwm 1kHz 40% 1s", True),
        ("mic2844a", "pwm 1kHz 94% 1s", False),
        ("mic2844a", "pwm 1kHz 70% 1s", True),
    ],
)
def test_pwm_leaves_the_level_unknown_if_its_widths_are_undefined(chip, text, unknown):
    (case,) = verdict_on(text, chip).findings.cases
    assert (case.leaves_level_unknown, "guess" in case.consequence) == (unknown, unknown)


def test_pwm_is_provisional_only_while_it_may_still_end_as_a_command():
    for pulses, provisional in (400, True), (600, False):
        (case,) = judged("aw9364", 100, REST, *[10, 10] * pulses).findings.cases
        assert (case.rule, case.provisional) == ("PWM", provisional)


def test_widths_on_both_sides_of_a_limit_make_the_level_wander():
    print("seed 2")
    rng = random.Random(2)
    widths = [rng.uniform(31, 33) for _ in range(999)]
    assert "the level wanders" in message(between_rests("mic2844a", *widths))


def test_pulses_that_go_round_the_counter_and_have_not_stopped_get_a_note():
    verdict = verdict_on("low 1ms\npwm 490Hz 90% 200ms", "aw9364")
    (note,) = verdict.notes
    assert (rules(verdict), "still pulses at 490 Hz with a duty of 90 %" in note) == ([], True)


@pytest.mark.parametrize(
    "text",
    [
        "low 1ms\npwm 490Hz 90% 200ms\nhigh 20ms",  # it is seen to stop
        "low 1ms\npwm 490Hz 90% 30ms",  # one command could be so long
        "low 1ms\npwm 50Hz 99% 1s",  # a fade of one step at a time
    ],
)
def test_pulses_that_may_well_be_steps_get_no_such_note(text):
    verdict = verdict_on(text, "aw9364")
    on_pwm = [note for note in verdict.notes if "meant to switch the LEDs off" not in note]
    assert (rules(verdict), on_pwm) == ([], [])


def test_many_pulses_with_no_period_and_no_pause_get_a_note():
    verdict = between_rests("aw9364", *[5, 5, 20, 20] * 60, 5)
    assert (rules(verdict), "121 pulses without a pause" in verdict.notes[0]) == ([], True)
    assert between_rests("aw9364", *[5, 5, 20, 20] * 49, 5, 5, 20).notes == ()


def notes_on_pwm(verdict):
    return [note for note in verdict.notes if "PWM" in note]


@both_families
@pytest.mark.parametrize(("low", "high"), [(20, 30), (100, 900), (450, 450), (250, 4750), (3000, 2000)])
def test_pwm_in_software_gets_the_note_at_any_rate_though_interrupts_break_its_runs(chip, low, high):
    def notes(stretched_high):
        return notes_on_pwm(between_rests(chip, *[*burst(low, high, 5), stretched_high] * 30, low))

    (note,) = notes(high + (low + high) / 2)
    assert "151 pulses without a pause" in note
    assert notes(3 * (low + high)) == []


def test_uneven_steps_with_rests_of_over_10_ms_get_no_note():
    assert between_rests("aw9364", *[10, 10_000 + PS, 10, 15_000] * 100, 10).notes == ()


@pytest.mark.parametrize("width", [2, 10, 32])
@pytest.mark.parametrize("command", [("step", 1), ("step", 5), ("one_step", True)])
def test_commands_sent_back_to_back_get_no_note_on_pwm(width, command):
    name, value = command
    host = Host(48, width=ps(width))
    widths = [pulse.width / US for _ in range(200) for pulse in getattr(host, name)(value)]
    verdict = between_rests("mic2844a", *widths[:-1])
    assert (rules(verdict), notes_on_pwm(verdict)) == ([], [])


def test_jitter_and_a_sweeping_duty_are_still_pwm():
    print("seed 1")
    rng = random.Random(1)
    assert rules(judge(dc(100, *(20 * rng.uniform(0.9, 1.1) for _ in range(4000)), 5000))) == PWM
    assert (
        rules(judge(dc(100, *(width for high in range(200, 900, 4) for width in (high, 1000 - high))))) == PWM
    )


def test_findings_outside_the_run_remain():
    verdict = verdict_on("high 5ms\nlow 60us\nhigh 5ms\npwm 2kHz 50% 60ms\nhigh 5ms\nlow 800us\nhigh 5ms")
    assert [finding.rule for finding in verdict.findings] == ["t_PROG_LOW", "PWM", "t_SHUTDOWN"]


def test_slow_pwm_that_never_starts_the_chip_is_a_warning():
    (finding,) = verdict_on("pwm 200Hz 1% 1s").findings
    assert finding.rule == "no_effect" and "stay dark" in finding.message
    assert "PWM" in finding.message


@pytest.mark.parametrize("wake", [(20,), (100,), (20, 10, 10)])
def test_eight_wakes_in_a_row_that_never_light_the_leds_are_a_warning(wake):
    for count in 7, 8:
        verdict = judge(dc(100, *[*wake, 2000] * count, REST))
        assert (("no_effect", "warning") in rules(verdict), pwm_in(verdict)) == (count == 8, [])
        assert not any("starts at level" in finding.message for finding in verdict.findings)


def test_eight_mode_pulses_in_a_row_are_a_warning():
    assert rules(verdict_on("preset 48\nrepeat 4\nmode up\nmode down\nend")) == [("no_effect", "warning")]
    seven = "repeat 7\nmode up\nend\n"
    assert rules(verdict_on(f"preset 48\n{seven}up\n{seven}shutdown\npreset 48\n{seven}")) == []


@pytest.mark.parametrize(
    "text",
    [
        "preset 48\nrepeat 500\ndown\nend",
        "preset 48\nrepeat 500\ndown\nwait 20ms\nend",
        "preset 0\nrepeat 500\none-step up\nend",
        "preset 48\nrepeat 20\ndown 48\nend",
        "repeat 200\npreset 47\nshutdown\nend",
        "pwm 2Hz 50% 100s",
        "pwm 99Hz 50% 2s",
        "preset 0\nrepeat 500\nlow 130us\nhigh 10us\nlow 10us\nhigh 140us\nend",
    ],
)
def test_sound_firmware_has_no_finding(text):
    assert rules(verdict_on(text)) == []
