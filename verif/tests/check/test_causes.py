"""Ringing, an interrupt and a capture that starts late are each named as the cause."""

import pytest

import backlit_sim
from backlit_model.timing import judge
from tests.check.waves import PS, ctrl, dc, judged, rules, vcd

BOUNCE = "bounce", "error"
OFF_THEN_ON = 2000, 3000
RINGING_PULSES = (*OFF_THEN_ON, *[10, 0.042, 0.041, 9.917] * 3, 10, 0.042, 0.041, 2000)
both_families = pytest.mark.parametrize("chip", ["mic2844a", "aw9364"])


def steps(count):
    """So many lows, and the highs between them."""
    return [10] * (2 * count - 1)


@pytest.mark.parametrize(("chip", "level"), [("mic2844a", 45), ("aw9364", 12), ("cat4004", 2)])
def test_ringing_is_a_bounce_until_it_is_ignored(check, chip, level):
    text = vcd(*RINGING_PULSES, pin="D0")
    outcome = check(chip, text)
    assert "--ignore-under" in outcome.out and "lost" not in outcome.out
    result = check(chip, text, "--json").json
    assert ([each["rule"] for each in result["findings"]], result["final"]["unsure"]) == (
        ["bounce"] * 4,
        True,
    )

    result = check(chip, text, "--ignore-under", "100ns", "--json").json
    assert (result["findings"], result["final"]["level"], result["final"]["unsure"]) == ([], level, False)
    assert result["notes"] == ["--ignore-under took out 8 widths of under 100 ns."]


def test_run_takes_ignore_under_too(tmp_path):
    (tmp_path / "in.vcd").write_text(vcd(10, 150, *RINGING_PULSES[2:-1], 10))
    report = backlit_sim.run("mic2844a", tmp_path / "in.vcd", ignore_under=100e-9, engine="amaranth")
    assert (report.passed, report.final["level"]) == (True, 45)


def test_ignoring_every_edge_is_no_clean_result(check):
    result = check("mic2844a", vcd(2000, 300, 2000), "--ignore-under", "1ms", "--json").json
    assert [each["rule"] for each in result["findings"]] == ["unchecked"]


@pytest.mark.parametrize("time", ["100", "-5ns", "1e30s"])
def test_ignore_under_needs_a_time(check, time):
    outcome = check("mic2844a", "high 1ms", f"--ignore-under={time}")
    assert (outcome.status, "--ignore-under" in outcome.err) == (2, True)


@both_families
@pytest.mark.parametrize("count", range(1, 8))
def test_up_to_six_narrow_widths_are_a_bounce(chip, count):
    found = rules(judged(chip, *OFF_THEN_ON, *[0.05] * count, 3000))
    assert (found == [BOUNCE]) if count <= 6 else (found and BOUNCE not in found)


def test_a_width_of_100_ns_is_no_bounce():
    assert rules(judged("aw9364", *OFF_THEN_ON, 0.1 - PS, 3000)) == [BOUNCE]
    assert rules(judged("aw9364", *OFF_THEN_ON, 0.1, 3000)) == [("t_LO", "error")]


@pytest.mark.parametrize("low", [60, 130])
def test_a_low_whose_edges_ring_is_still_judged(low):
    ring = 0.04, 0.04
    found = rules(judge(dc(*OFF_THEN_ON, *ring, low, *ring, 3000)))
    assert sorted(found) == [BOUNCE, BOUNCE] + [("t_PROG_LOW", "error")] * (low == 60)


def test_a_narrow_high_between_two_steps_makes_no_long_low():
    assert rules(judged("aw9364", *OFF_THEN_ON, 400, 0.05, 400, 3000)) == [BOUNCE]


@both_families
def test_the_narrow_pulses_of_pwm_are_no_bounces(chip):
    assert rules(judged(chip, *[15.94, 0.06] * 1000, 16)) == [("PWM", "error")]


def test_on_a_ctrl_pin_a_bounce_is_a_warning_and_one_narrow_width_is_pwm():
    assert rules(judge(ctrl(100, *[0.042, 0.042, 500, 500] * 3))) == [("bounce", "warning")] * 3
    assert rules(judge(ctrl(100, *[0.042, 1000] * 3))) == []


@pytest.mark.parametrize(("pause", "is_noted"), [(140, True), (1000, True), (1000 + PS, False)])
def test_a_pause_between_steps_gets_a_note(pause, is_noted):
    verdict = judge(dc(*OFF_THEN_ON, *steps(4), pause, *steps(3), 2000))
    assert (rules(verdict), ["5.07 ms" in note for note in verdict.notes]) == ([], [True] * is_noted)


def test_a_pause_before_or_after_a_mode_pulse_gets_none():
    assert judge(dc(*OFF_THEN_ON, *steps(4), 300, 130, 300, *steps(3), 2000)).notes == ()


@pytest.mark.parametrize(
    ("widths", "expect", "cause"),
    [
        ((*steps(4), 300, *steps(3)), "42", "the pause of 300 µs at 5.070 ms"),
        ((*steps(4), 300, *steps(3)), "41", None),
        ((*steps(4), 300, *steps(3)), "44", None),
        ((*steps(4), 995, *steps(3)), "42", "the pause of 995 µs"),
        ((*steps(6), 900, *steps(1)), "42", "the pause of 900 µs"),
        ((*steps(1), 300, *steps(6)), "42", "the pause of 300 µs"),
        ((*steps(3), 300, *steps(2), 200, *steps(2)), "42", "2 pauses, the first of 300 µs"),
        ((130, 200, *steps(4), 300, *steps(3)), "5", "the pause of 300 µs"),
        ((130, 200, *steps(4), 300, *steps(3)), "3", None),
        ((*steps(4), 300, *steps(3), 3000, *steps(3)), "40", "the pause of 300 µs"),
        ((*steps(4), 300, *steps(3), 3000, *steps(3)), "43,40", None),
        ((*steps(4), 300, *steps(3), 3000, *steps(3), 200, *steps(2)), "42,38", "the pause of 300 µs"),
        ((*steps(4), 300, *steps(3), 3000, 2000, 3000, *steps(3)), "45", None),
    ],
)
def test_pauses_are_the_likely_cause_only_of_the_miss_that_they_make(check, widths, expect, cause):
    result = check("mic2844a", vcd(*OFF_THEN_ON, *widths, 2000), "--expect", expect, "--json").json
    (message,) = (each["message"] for each in result["findings"] if each["rule"] == "expected")
    assert f"The likely cause is {cause}" in message if cause else "cause" not in message


@both_families
@pytest.mark.parametrize(
    ("low", "is_noted", "unsure"), [(7, True, True), (500, True, False), (501, False, False)]
)
def test_a_capture_that_may_begin_in_mid_command_says_so(check, chip, low, is_noted, unsure):
    text = vcd(low, 25, *steps(4), 2000, pin="D0")
    result = check(chip, text, "--json").json
    assert ["--start-level" in note and "off" in note for note in result["notes"]] == [True] * is_noted
    assert result["final"]["unsure"] == unsure
    result = check(chip, text, "--start-level", "9", "--json").json
    assert (result["notes"], result["final"]["unsure"]) == ([], False)


def test_a_scenario_begins_off_for_certain(check):
    result = check("mic2844a", "low 10us\npreset 40", "--json").json
    assert (result["notes"], result["final"]["unsure"]) == ([], False)


@pytest.mark.parametrize("low", [1, 60, 130, 300, 800])
def test_a_wrong_low_that_ends_a_burst_leaves_its_step_unsure(check, low):
    result = check("mic2844a", vcd(*OFF_THEN_ON, 10, 10, low, 2000), "--json").json
    (finding,) = result["findings"]
    assert "counted as a step" in finding["message"] or "takes a step" in finding["message"]
    assert [(stay["level"], stay["unsure"]) for stay in result["held"]] == [(48, False), (47, True)]


def test_held_levels_are_unsure_until_a_shutdown(check):
    text = "level 9\nwait 5ms\nlow 1ms\nhigh 5ms\nshutdown\nwait 5ms\nlevel 3"
    result = check("aw9364", text, "--json").json
    assert [(stay["level"], stay["unsure"]) for stay in result["held"]] == [
        (9, False),
        (8, True),
        (None, False),
        (3, False),
    ]
    assert result["final"]["unsure"] is False


def test_the_first_low_is_judged_in_a_scenario_that_begins_on_but_not_in_a_capture(check):
    def found(text):
        return [
            each["rule"] for each in check("mic2844a", text, "--start-level", 5, "--json").json["findings"]
        ]

    assert found("low 166us\nhigh 2ms") == ["t_MODE"]
    assert found("low 130us\nhigh 2ms") == found(vcd(166, 2000)) == []
