"""Held levels: in the JSON and the timeline, and as `--expect` and `--strict` judge them."""

import pytest

import backlit_sim
from backlit_sim.errors import InputError
from tests.check.waves import section, vcd


def holding(*levels, wait="20ms"):
    """A scenario that holds these in turn."""
    return "".join(f"{'shutdown' if level is None else f'level {level}'}\nwait {wait}\n" for level in levels)


def unmet(outcome):
    """The one `expected` finding, or None."""
    found = [finding for finding in outcome.json["findings"] if finding["rule"] == "expected"]
    assert len(found) <= 1
    return found[0] if found else None


@pytest.mark.parametrize("chip", ["mic2844a", "aw9364", "cat4004", "cat4004a"])
def test_levels_that_are_passed_on_the_way_are_not_held(check, chip):
    held = check(chip, "wait 5ms\n" + holding(3, 5, None, 1), "--json").json["held"]
    assert [stay["level"] for stay in held] == [3, 5, None, 1]
    assert all(0.020 < stay["duration_s"] < 0.024 for stay in held)


@pytest.mark.parametrize(("between", "levels"), [(990, [16, 15, 14]), (989.999, [16, 14])])
def test_a_level_is_held_from_one_millisecond_or_to_the_end(check, between, levels):
    held = check("aw9364", vcd(5000, 2000, 10, between, 10, 7, pin="en"), "--json").json["held"]
    assert [stay["level"] for stay in held] == levels
    assert held[0] == {"t_s": 0.005, "duration_s": 0.00201, "level": 16, "unsure": False}
    assert held[-1]["duration_s"] == 7e-6


@pytest.mark.parametrize(("chip", "text"), [("aw9364", "low 5ms"), ("adm8846", "high main 5ms")])
def test_nothing_is_held_by_a_chip_that_never_lights_or_has_no_levels(check, chip, text):
    assert check(chip, text, "--json").json["held"] == []


@pytest.mark.parametrize("expect", ["12,5,off,9", "9", "12,9", "5, OFF, 9"])
def test_other_levels_may_come_between_those_expected(check, expect):
    outcome = check("aw9364", holding(12, 5, None, 9), "--expect", expect)
    assert (outcome.status, outcome.out.splitlines()[-1]) == (0, "No findings.")


@pytest.mark.parametrize(
    ("held", "expect", "blamed", "words"),
    [
        ((12, 1), "12,5", 1, "Level 5 was meant, but the chip held 1 in its place, 4 steps lower,"),
        ((11, 4), "12,5", 0, "Level 12 was meant, but the chip held 11 in its place, 1 step lower,"),
        ((12, 16), "12,1", 1, "held 16 in its place, 15 steps higher (or 1 lower, round the roll-over)"),
        # The 5 that is held is the wrong answer to 9, and no late answer to 5.
        ((12, 1, 5, 3), "12,5,9,3", 1, "Level 5 was meant, but the chip held 1 in its place"),
        ((16, 12, 1, 5, 3), "12,5,9,3", 2, "Level 5 was meant, but the chip held 1 in its place"),
        ((12, 10, 6, 2, 9), "12,5,9", 2, "held 6 in its place, 1 step higher"),
        ((12, 9), "12,5,9", 1, "Level 5 was meant, but the chip held nothing between 12 and 9"),
        ((16, 12, 9), "12,5,9", 2, "Level 5 was meant, but the chip held nothing between 12 and 9"),
        ((5,), "12,5", 0, "Level 12 was meant, but the chip held nothing before 5"),
        ((12,), "12,5", 0, "Level 5 was meant, but the chip held nothing after 12"),
        ((12,), "12,12", 0, "Level 12 was meant, but the chip held nothing after 12"),
        ((12, 5, 4), "12,5", 2, "Level 5 was meant as the final state, but the chip went on to hold 4"),
        ((12, 5, None), "12,5", 2, "Level 5 was meant as the final state, but the chip went on to be off"),
        ((12, 11), "12,off", 1, "Off was meant, but the chip held 11 in its place from"),
        ((12, None), "12,5", 1, "Level 5 was meant, but the chip was off in its place from"),
    ],
)
def test_the_finding_names_the_first_level_that_went_wrong(check, held, expect, blamed, words):
    outcome = check("aw9364", holding(*held), "--expect", expect, "--json")
    finding = unmet(outcome)
    assert (outcome.status, finding["severity"], outcome.json["passed"]) == (1, "error", False)
    assert words in finding["message"]
    assert finding["t_s"] == outcome.json["held"][blamed]["t_s"]
    assert f"{finding['t_s'] * 1e3:.3f} ms" in finding["message"]


@pytest.mark.parametrize(
    ("chip", "text", "expect", "words"),
    [
        ("aw9364", "preset 12\nwait 500us\n" + holding(5), "12,5", "stayed there for only 720 µs"),
        ("mic2844a", "preset 12\nwait 500us\n" + holding(5), "12,5", "stayed there for only"),
        ("aw9364", "low 5ms", "off", "never lit"),
        ("aw9364", holding(12, 5, None), "off,12,5,off", "Being off before the first start does not count"),
        ("aw9364", holding(12, 4), "off,12,5", "Level 5 was meant, but the chip held 4 in its place"),
        ("mic2844a", "high 20us\nlow 10us\nhigh 20us", "47", "If DC stays high, the chip lights at level 47"),
        ("aw9364", holding(12) + "low 1ms", "12,off", "If it stays low, the chip switches off"),
        ("aw9364", holding(12) + "low 100ns\nhigh 5ms", "11", "only the model's guess"),
    ],
)
def test_the_finding_gives_the_cause_where_no_step_was_miscounted(check, chip, text, expect, words):
    assert words in unmet(check(chip, text, "--expect", expect, "--json"))["message"]


@pytest.mark.parametrize(
    ("chip", "off", "top"),
    [("mic2844a", "low 2ms", 48), ("aw9364", "low 3ms", 16), ("cat4004", "shutdown", 6)],
)
def test_any_shutdown_meets_off_though_it_is_too_brief_to_be_held(check, chip, off, top):
    text = f"{holding(5)}{off}\nhigh 20ms"
    outcome = check(chip, text, "--expect", f"5,off,{top}", "--json")
    assert (outcome.status, [stay["level"] for stay in outcome.json["held"]]) == (0, [5, top])
    assert "Level 2 was meant" in unmet(check(chip, text, "--expect", "5,off,2", "--json"))["message"]


def test_a_low_that_is_too_short_to_shut_down_does_not_meet_off(check):
    outcome = check("aw9364", holding(5) + "low 400us\nhigh 20ms", "--expect", "5,off,4", "--json")
    assert "Off was meant, but the chip held nothing between 5 and 4" in unmet(outcome)["message"]


def test_a_first_off_is_met_by_a_later_shutdown(check):
    assert check("aw9364", holding(12, None, 5), "--expect", "off,5").status == 0


def test_a_long_list_of_held_levels_is_cut_round_the_one_at_fault(check):
    outcome = check("cat4004a", holding(*range(30, 0, -1)), "--expect", "20,0,18,1", "--json")
    assert "It held ..., 23, 22, 21, 20, 19, 18, 17, 16, 15, ..." in unmet(outcome)["message"]


def test_the_flag_may_be_repeated(check):
    assert check("aw9364", holding(12, 5), "--expect", "11", "--expect", "5").status == 1
    assert check("aw9364", holding(12, 5), "--expect", "12", "--expect", "5").status == 0


@pytest.mark.parametrize(
    ("chip", "expect", "cause"),
    [
        ("adm8846", "12", "the ADM8846 has no levels"),
        ("adm8843", "off", "the ADM8843 has no levels"),
        ("aw9364", "12,0", "'0' is not a level from 1 to 16, or off"),
        ("aw9364", "12,,5", "'' is not a level"),
        ("aw9364", "", "'' is not a level"),
    ],
)
def test_what_cannot_be_expected_is_refused(check, chip, expect, cause):
    outcome = check(chip, "wait 1ms", "--expect", expect)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert "--expect" in outcome.err and cause in outcome.err


@pytest.mark.parametrize("verb", ["check", pytest.param("run", marks=pytest.mark.needs("c++"))])
def test_the_functions_take_levels_as_text_or_as_numbers(tmp_path, verb):
    (path := tmp_path / "blink.scn").write_text(holding(12, None, 5, wait="2ms"))
    function = getattr(backlit_sim, verb)
    for expect in "12,off,5", [12, None, 5], (12, "off", 5), 5:
        assert function("aw9364", path, expect=expect, strict=True).passed
    report = function("aw9364", path, expect=[12, 6])
    assert (report.passed, [found.rule for found in report.findings]) == (False, ["expected"])
    assert [stay.level for stay in report.held] == [12, None, 5]
    with pytest.raises(InputError, match="at least one level"):
        function("aw9364", path, expect=[])


CLEAN, WARNED, FAULTY = "preset 39", "preset 39\nlow 10us\nhigh 1ms", "preset 39\nlow 60us\nhigh 1ms"


@pytest.mark.parametrize(
    ("verb", "text", "flags", "status"),
    [
        ("check", CLEAN, "--strict", 0),
        ("check", WARNED, "", 0),
        ("check", WARNED, "--expect 39", 0),
        ("check", WARNED, "--strict", 1),
        ("run", FAULTY, "", 0),
        ("run", CLEAN, "--strict --expect 39", 0),
        ("run", CLEAN, "--expect 38", 1),
        ("run", WARNED, "--expect 39", 0),
        ("run", WARNED, "--strict", 1),
        ("run", FAULTY, "--expect 39", 1),
    ],
)
@pytest.mark.needs("c++")
def test_the_exit_status(backlit, tmp_path, verb, text, flags, status):
    (tmp_path / "input").write_text(text)
    assert backlit(verb, "mic2844a", tmp_path / "input", *flags.split()).status == status


def test_strict_says_why_a_warning_failed(check, tmp_path):
    outcome = check("mic2844a", WARNED, "--strict", "--html", tmp_path / "page.html")
    assert outcome.out.endswith("1 warning, which --strict does not allow.\n")
    assert '"badge error">1 warning, which' in (tmp_path / "page.html").read_text("utf-8")


def test_the_timeline_shows_each_of_a_few_held_levels(check):
    assert section(check("aw9364", holding(3, 6, 9)), "Timeline") == [
        "on at 16 20 mA",
        "down from 16 to 3 in 13 steps 3.75 mA held for 20.2 ms",
        "down from 3 to 6 in 13 steps, rolling over 7.5 mA held for 20.2 ms",
        "down from 6 to 9 in 13 steps, rolling over 11.2 mA held to the end",
        "end: on at 9",
    ]


@pytest.mark.parametrize(
    ("chip", "levels", "fades"),
    [
        ("aw9364", (3, 6, 9, 12, 15), ["3 up to 15, 3 levels every 20.5 ms"]),
        ("mic2844a", range(20, 41), ["20 up to 40, 1 level every 20.2 ms"]),
        (
            "cat4004",
            (1, 2, 3, 4, 5, 4, 3, 2, 1),
            ["1 up to 5, 1 level every 20.3 ms", "5 down to 1, 1 level every 20.2 ms"],
        ),
        # One wrong step must show, and so must a blink.
        ("aw9364", (15, 13, 11, 8, 6, 4), []),
        ("aw9364", (4, 3, 2, 1, None), []),
    ],
)
def test_a_long_fade_is_folded_by_its_held_levels(check, chip, levels, fades):
    lines = section(check(chip, holding(*levels)), "Timeline")
    assert [line.split(" ms")[0] + " ms" for line in lines if "every" in line] == fades


@pytest.mark.parametrize(("pause", "is_marked"), [("1us", True), ("5ms", False)])
def test_a_move_is_unsure_if_an_undefined_width_ends_its_command(check, pause, is_marked):
    text = f"high 20us\nlow 1us\nhigh {pause}\nlow 120ns\nhigh 300us\nlow 1us\nhigh 5ms"
    lines = section(check("cat4004", text), "Timeline")
    assert ("(unsure)" in lines[1], lines[-1]) == (is_marked, "end: on at 4 (unsure)")


def test_a_pause_ends_a_fade(check):
    lines = section(check("aw9364", holding(*range(15, 9, -1)) + "wait 1s\n" + holding(9, 8, 7)), "Timeline")
    assert lines[2:4] == [
        "15 down to 10, 1 level every 20.2 ms 12.5 mA held for 1.02 s",
        "down from 10 to 9 in 1 step 11.2 mA held for 20.2 ms",
    ]


def test_slow_steps_that_hold_nothing_are_one_move(check):
    lines = section(check("aw9364", "high 2ms\nrepeat 6\nlow 400us\nhigh 400us\nend"), "Timeline")
    assert lines[1].startswith("down from 16 to 10 in 6 steps, 1 every 800 µs")


def unsure(outcome):
    return ["unsure" in line for line in section(outcome, "Timeline")]


def test_levels_are_unsure_from_an_undefined_width_to_the_next_shutdown(check):
    text = "high 5ms\nlow 100ns\nhigh 5us\n" + holding(12, None, 16)
    # On, down to 12, shutdown, on, and the end.
    assert unsure(check("aw9364", text)) == [False, True, False, False, False]


def test_the_last_level_is_unsure_though_the_model_took_no_step(check):
    text = "high 5ms\nlow 100ns\nhigh 5ms"
    assert section(check("aw9364", text), "Timeline")[-1] == "end: on at 16 (unsure)"
    (note,) = check("aw9364", text, "--json").json["notes"]
    assert "at 5.000 ms" in note and "the model's guess" in note


def test_a_fade_does_not_hide_where_it_becomes_unsure(check):
    text = holding(*range(15, 9, -1)) + "low 100ns\nhigh 1us\n" + holding(*range(9, 3, -1))
    assert unsure(check("aw9364", text)) == [False, False, False, True, True, True]


@pytest.mark.parametrize(
    "text",
    [
        "preset 39\nlow 60us\nhigh 1ms\nlevel 30",  # the datasheet says that this low is ignored
        "high 90us\nlow 2ms\npreset 39",  # a bad preset, but it is shut down before it has lit
    ],
)
def test_a_level_that_the_datasheet_settles_is_sure(check, text):
    outcome = check("mic2844a", text)
    assert outcome.status == 1
    assert not any(unsure(outcome))
