"""The AW9364, CAT4004 and CAT4004A without a clock, and parts of a user's own."""

import random
import re
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import backlit_sim
from backlit_model.models import model_for
from backlit_model.pulse_counter import PulseCounter
from backlit_model.timing import StartState, judge
from backlit_model.trace import Changes
from backlit_model.waveform import Stimulus
from backlit_sim.errors import InputError
from tests.check.waves import PS, events, line, ps, rules, vcd

#: Top and bottom levels; then t_SETUP, t_HI and t_LO's minimum, t_LO's maximum, and t_OFF, in µs.
SHEETS = {
    "aw9364": (16, 1, 20, 0.5, 500, 2500),
    "cat4004": (6, 1, 10, 0.2, 100, 1500),
    "cat4004a": (31, 0, 10, 0.2, 100, 3000),
}
every_chip = pytest.mark.parametrize("chip", SHEETS)


def verdict_on(chip, *widths, start=None, initial=False):
    return judge(Stimulus(0, sum(map(ps, widths)), {"en": line(*widths, initial=initial)}), start, chip=chip)


@every_chip
def test_it_lights_at_the_top_steps_at_each_rise_and_wraps(chip):
    top, bottom, *_, off = SHEETS[chip]
    count = top - bottom + 1
    verdict = verdict_on(chip, 100, 50, *[5, 5] * (count + 1), off, 50)
    steps = [
        (155 + 10 * n, "level", level)
        for n, level in enumerate([*range(top - 1, bottom - 1, -1), top, top - 1])
    ]
    again = 160 + 10 * count + off
    assert events(verdict) == [(100, "start", top), *steps, (again, "shutdown", 0), (again, "start", top)]
    assert (verdict.final, rules(verdict)) == ({"active": True, "level": top}, [])


@every_chip
def test_every_limit_is_inclusive(chip):
    top, _, setup, least, most, off = SHEETS[chip]
    low, high, first = (
        [("t_LO", "error")],
        [("t_HI", "error")],
        [("t_SETUP", "error" if chip == "cat4004" else "warning")],
    )
    for widths, found, level in [
        ((setup, least, least, most), [], top - 2),
        ((setup - PS, 5), first, top - 1),
        ((50, least - PS), low, top),
        ((50, most + PS), low, top - 1),
        ((50, off - PS), low, top - 1),
        ((50, 5, 5, off), [], top),
        ((50, 5, least - PS, 5), high, top - 2),
        ((setup / 2, least / 2, setup / 2, 5), low, top - 1),  # the two highs count as one
    ]:
        verdict = verdict_on(chip, 100, *widths, 100)
        assert (rules(verdict), verdict.final["level"]) == (found, level), widths
        assert all(case.leaves_level_unknown for case in verdict.findings.cases)


def test_widths_cut_off_by_the_capture_are_not_judged():
    on = StartState(9)
    assert rules(verdict_on("aw9364", 0.1, 5, 50, 1000, start=on, initial=True)) == []
    assert rules(verdict_on("aw9364", 1000, 50, 5, 0.1, start=on)) == []
    assert verdict_on("aw9364", 1000, 50, start=on).final["level"] == 8
    assert (
        verdict_on("aw9364", 5000, start=on).final
        == verdict_on("aw9364", 50).final
        == {"active": False, "level": 16}
    )


def test_the_pin_alone_does_not_tell_which_chip_it_is():
    with pytest.raises(ValueError, match="give the chip"):
        verdict_on(None, 100, 100)


@every_chip
def test_the_rules_and_the_clocked_model_agree(chip):
    print(f"seed {chip}")
    rng, model = random.Random(chip), model_for(chip, 100e6)
    widths = [rng.choice((0.1, 1, 7, 300, 1400, 3500)) for _ in range(400)]
    *at, cycles = np.rint(np.cumsum([0, *widths]) * 100).astype(int)
    inputs = Changes.from_events(at, np.arange(400) % 2 * model.inputs.mask("en"), cycles)
    cuts = sorted({0, cycles, *rng.sample(range(cycles), 300)})
    blocks = [model.predict(inputs.cut(a, b)).steady for a, b in pairwise(cuts)]
    seen = Changes.from_dense(np.concatenate([block.words for block in blocks])).words[1:]
    expected = [(kind != "shutdown", level) for _, kind, level in verdict_on(chip, *widths).events]
    active, level = (model.outputs.field(seen, name) for name in ("active", "level"))
    assert len(expected) > 100 and list(zip(active, level * active, strict=True)) == expected


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("pwm 1kHz 50% 1s", "run through all their levels"),
        ("pwm 500Hz 50% 1s", "run through all their levels"),
        ("pwm 100Hz 90% 2s", "run through all their levels"),
        ("high 1ms\npwm 1MHz 90% 1ms\nhigh", "stay at one level"),
        ("high 1ms\nrepeat 101\nlow 5us\nhigh 5us\nend", "run through all their levels"),
        ("high 1ms\nrepeat 100\nlow 5us\nhigh 5us\nend", None),
        ("pwm 100Hz 50% 2s", "only up to a duty of 75 %"),
        ("pwm 99Hz 50% 2s", None),
        ("preset 16\nrepeat 200\ndown\nwait 20ms\nend", None),
    ],
)
def test_pwm(check, text, found):
    findings = check("aw9364", text, "--json").json["findings"]
    assert [(each["rule"], found in each["message"]) for each in findings] == [("PWM", True)] * bool(found)


@pytest.mark.parametrize(
    ("chip", "level", "flags", "milliamps"),
    [
        ("aw9364", 7, (), 8.75),
        ("cat4004", 4, ("--rset", "3.3k"), 6),
        ("cat4004a", 10, ("--rset", "3k"), 250 / 31),
        ("cat4004a", 0, (), 0),
    ],
)
def test_currents(check, chip, level, flags, milliamps):
    result = check(chip, "high 1s", "--start-level", level, "--parallel", "LED1,LED2", *flags, "--json").json
    assert [led["avg_ma"] for led in result["leds"]] == approx([2 * milliamps, milliamps, milliamps])
    assert [led["peak_ma"] for led in result["leds"]] == approx([2 * milliamps, milliamps, milliamps])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--rset 5k", "no resistor"), ("--start-mode up", "no count mode"), ("--start-level 0", "1 to 16")],
)
def test_flags_that_do_not_apply(check, flags, cause):
    outcome = check("aw9364", "high 1ms", *flags.split())
    assert outcome.status == 2 and cause in outcome.err


@pytest.mark.parametrize(
    ("widths", "note"),
    [
        ((*[6, 6] * 7, 6, 2000, 316), "a step, from 8 to 7, instead of starting again at 16"),
        ((316,), "a step, from 16 to 15"),
        ((300, 300) * 7 + (300,), None),
        ((6,), None),
    ],
)
def test_a_low_that_was_too_short_to_switch_off_is_explained(check, widths, note):
    result = check("aw9364", vcd(4000, 2000, *widths, 3000, pin="en"), "--json").json
    assert ([note in said for said in result["notes"]], result["findings"]) == ([True] * bool(note), [])


@every_chip
def test_every_plan_passes_check_and_ends_at_its_target(backlit, check, chip):
    top, bottom, *_ = SHEETS[chip]
    for source, target in product(("off", top, bottom + 2), ("off", top, top - 1, bottom + 3, bottom)):
        result = check(
            chip, backlit("plan", chip, "--from", source, "--to", target, "--scenario").out, "--json"
        ).json
        assert (result["final"]["level"] if result["final"]["active"] else "off", result["findings"]) == (
            target,
            [],
        )


def test_commands_start_from_where_raw_pulses_left_the_chip(check):
    result = check("cat4004", "high 1ms\nlow 5us\nhigh 5us\nlow 5us\nlevel 2\ndown 3", "--json").json
    assert [event["level"] for event in result["events"]] == [6, 5, 4, 3, 2, 1, 6, 5]


def test_the_manuals_part_of_ones_own(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[3] / "docs/pulse_counters.md").read_text("utf-8")
    (tmp_path / "capture.vcd").write_text(vcd(100, 50, *[1, 1] * 5, 150, 100, pin="D0"))
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names := {})
    printed = capsys.readouterr().out
    assert "end: on at 26" in printed and "t_LO: EN was low for 150 µs" in printed and "mA" not in printed
    report = backlit_sim.check(names["KTD253"], "capture.vcd", html="page.html").to_dict()
    assert (report["chip"], report["leds"]) == ("ktd253", [])
    assert report["final"] == {"active": True, "level": 26, "unsure": True}
    with pytest.raises(InputError, match="no core"):
        backlit_sim.run(names["KTD253"], "capture.vcd")


def test_a_record_that_makes_no_sense_is_refused():
    with pytest.raises(ValueError, match=r"t_lo_us\[1\] < t_off_us"):
        PulseCounter("mine", top=8, bottom=1, t_lo_us=(1, 100), t_hi_us=1, t_off_us=3)


@pytest.mark.parametrize(("low", "is_noted"), [(300, True), (10, False), (3000, False)])
def test_the_model_itself_notes_a_failed_switch_off(check, low, is_noted):
    widths = 1000, 4100, low, 5000
    notes = judge(Stimulus(0, ps(sum(widths)), {"en": line(*widths)}), chip="aw9364").notes
    assert ["At 5.100 ms EN was low for 300 µs. If that" in note for note in notes] == [True] * is_noted
    assert check("aw9364", vcd(*widths, pin="en"), "--json").json["notes"] == list(notes)
