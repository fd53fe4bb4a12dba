"""`run` at the ends of its input and at the limits of its clock: the report agrees with its own timeline."""

import os
import random
import re
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

from backlit_model import mic2844a
from backlit_sim import check, run
from backlit_sim.report import as_html, build
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.running import WavesWanted, observe
from backlit_sim.simulation.schedule import Schedule

pytestmark = pytest.mark.needs("c++")

SEED = int(os.environ.get("SEED", "1"))
STEPS = "high 2ms\nlow 10us\nhigh 10us\n"


def clock_warnings(report):
    return [finding for finding in report.findings if finding.rule == "clock"]


def story(report):
    return [(event.kind, event.value) for event in report.events], dict(report.final)


def example_reports():
    for example in sorted(
        path.name.partition(".")[0] for path in (files("backlit_sim") / "examples").iterdir()
    ):
        chip = {"mic2844a": "mic2844a", "adm884x": "adm8846", "pulse": "aw9364"}[example.partition("_")[0]]
        channels = {"dc": "Channel 1"} if example == "mic2844a_capture" else {}
        marks = [] if example in ("mic2844a_mistakes", "pulse_counter_tour") else [pytest.mark.slow]
        yield pytest.param(chip, f"example:{example}", channels, id=example, marks=marks)


@pytest.mark.parametrize(("chip", "example", "channels"), list(example_reports()))
def test_an_example_cut_off_at_each_edge_gives_a_sound_report(chip, example, channels, tmp_path, monkeypatch):
    monkeypatch.setattr(as_html, "get_plotlyjs", str)  # five megabytes, which are the same on every page
    whole = check(chip, example, map=channels)
    options, stimulus = whole.options, whole.stimulus
    ends = np.unique(np.concatenate([line.edges for line in stimulus.pins.values()]))
    for end in ends[ends > stimulus.start].tolist():
        pins = {
            pin: replace(line, edges=line.edges[line.edges <= end]) for pin, line in stimulus.pins.items()
        }
        supply = tuple(step for step in stimulus.supply if step[0] <= end)
        cut = replace(stimulus, end=end, pins=pins, supply=supply)
        schedule = Schedule(Core(chip), cut, options.start(cut))
        report = build(options, cut, example, observe(schedule, example, None, WavesWanted()))
        exact = build(options, cut, example)

        # The gain waits for the pump's period to end, so it may miss a supply that changes at the very end.
        is_told_alike = story(report) == story(exact)
        assert is_told_alike or end in dict(supply), end
        # The end takes the latency off the last stay, which may then be too short to be held.
        is_held_alike = [held.level for held in report.held] == [held.level for held in exact.held]
        assert len(clock_warnings(report)) == (not (is_told_alike and is_held_alike)), end
        printed = report.to_dict()
        assert all(held["duration_s"] >= 0 for held in printed["held"])
        assert all(event.time <= end for event in report.events)
        assert str(report).count("held to the end") <= 1
        as_html.write_html(report, tmp_path / "page.html")


def test_a_level_is_not_held_to_an_end_at_which_it_changes(backlit, tmp_path):
    (path := tmp_path / "edges.vcd").write_text(
        "$timescale 1us $end $var wire 1 ! en $end $enddefinitions $end\n"
        "#0 0!\n#1000 1!\n#3000 0!\n#3002 1!\n"
    )
    for verb in "run", "check":
        text = backlit(verb, "aw9364", path).out
        assert re.search(r"on at 16 .* held for 2 ms", text) and "end: on at 15" in text


def test_pulses_that_the_clock_misses_get_one_warning_and_are_not_in_the_timeline(scenario):
    source = scenario("wait 20ns\npwm main 20kHz 0.1% 4ms")
    report = run("adm8846", source)
    [warning] = report.findings
    assert (warning.rule, warning.severity, warning.time) == ("clock", "warning", 20_000)
    assert "high for 50 ns" in warning.message and "--clock 12MHz" in warning.message
    assert "and 79 more" in warning.message
    assert not report.final["pump_en"] and "PWM for" not in str(report)
    assert not len(run("adm8846", source, clock="25MHz").findings)


def test_a_missed_pulse_counts_on_an_adm_part_whose_pump_already_runs(scenario):
    report = run("adm8846", scenario("high main 1ms\nwait 20ns\nhigh sub 30ns\nlow sub 1ms"))
    assert "CTRL1 was high for 30 ns" in clock_warnings(report)[0].message and "sub on" not in str(report)


@pytest.mark.parametrize(
    ("chip", "text", "flags", "cause"),
    [
        ("mic2844a", f"{STEPS}low 32.05us\nhigh 10us\nlow 10us\nhigh 3ms", {}, "low for 32.05 µs"),
        ("mic2844a", f"{STEPS}low 10us\nhigh 32.05us\nlow 10us\nhigh 3ms", {}, "high for 32.05 µs"),
        ("mic2844a", f"{STEPS}low 1.95us\nhigh 10us\nlow 10us\nhigh 3ms", {}, "low for 1.95 µs"),
        ("mic2844a", "high 2ms\nlow 99.95us\nhigh 3ms", {}, "low for 99.95 µs"),
        ("mic2844a", "high 2ms\nlow 1259.96us\nhigh 3ms", {}, "low for 1.25996 ms"),
        ("mic2844a", "high 75.05us\nlow 10us\nhigh 3ms", {}, "first fell after 75.05 µs"),
        ("mic2844a", "high 10us\nlow 32.05us\nhigh 10us\nlow 10us\nhigh 20us", {}, "low for 32.05 µs"),
        ("mic2844a", "high 2ms\nlow 1259.95us", {}, "DC was low for 1.25995 ms until the input ended"),
        ("mic2844a", "high 1ms\nlow 1200us", {"tolerance": 0.1}, "low for 1.2 ms until the input ended"),
        ("adm8846", "high main 1ms\nlow main 15ms\nhigh main 1ms\nsupply 5V", {}, "until the input ended"),
        ("mic2844a", f"{STEPS}low 32.05us\nhigh 2ms\nlow 1259.95us", {}, "until the input ended"),
        ("cat4004", "high 999.908us\nlow 0.096us\nhigh 2ms", {}, "EN was low for 96 ns"),
        (
            "adm8846",
            "high main 1ms\nwait 10ns\nsupply 2.7V\nwait 20ns\nsupply 3.6V\nwait 1ms",
            {},
            "2.7 V for 20 ns",
        ),
        ("mic2844a", f"{STEPS}low 35us\nhigh 10us\nlow 10us\nhigh 3ms", {"tolerance": 0.1}, "low for 35 µs"),
        ("aw9364", "high 2ms\nlow 0.45us\nhigh 3ms", {}, "low for 450 ns"),
        ("aw9364", "high 2ms\nlow 2499.95us\nhigh 3ms", {}, "low for 2.49995 ms"),
        ("aw9364", "high 2ms\nlow 1.01us\nhigh 50ns\nlow 1us\nhigh 3ms", {}, "high for 50 ns"),
        ("aw9364", "high 1000.02us\nlow 1us\nhigh 998.99us\nlow 1us\nhigh 3ms", {}, "A level is held"),
        ("adm8846", "high main 1000.2us\nlow main 15.0002ms\nhigh main 1ms", {}, "low for 15.0002 ms"),
    ],
)
def test_a_difference_from_check_gets_one_warning_with_its_cause(scenario, chip, text, flags, cause):
    report = run(chip, scenario(text), **flags)
    [warning] = clock_warnings(report)
    assert cause in warning.message and "--clock 12MHz" in warning.message
    assert ("--tolerance 0.1" in warning.message) == bool(flags)
    assert not re.search("lost|If it stays low|model assumes", " ".join(str(report).split()))


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (f"{STEPS}low 32us\nhigh 2us\nlow 2us\nhigh 32us\nlow 10us\nhigh 3ms\nlow 1260us", {}),
        (f"{STEPS}low 32.2us\nhigh 10us\nlow 10us\nhigh 3ms", {}),
        (f"{STEPS}low 32.05us\nhigh 3ms", {}),  # no step follows, so accepting it changes nothing
        (f"{STEPS}low 10us\nhigh 3ms\nlow 2ms\nhigh 2ms", {"tolerance": 0.1}),
    ],
)
def test_the_nearest_inputs_with_no_difference_get_the_findings_of_check(scenario, text, flags):
    assert list(run("mic2844a", scenario(text), **flags).findings) == list(
        check("mic2844a", scenario(text)).findings
    )


def test_a_step_that_the_core_does_lose_is_still_called_lost(scenario):
    near, far = (f"{STEPS}low {low}us\nhigh 10us\nlow 10us\nhigh 10us\nlow 10us\n" for low in (32.05, 60))
    report = run("mic2844a", scenario(f"{far}{near}{far}{near}high 2ms"))
    lines = [line for line in str(report).splitlines() if "down from" in line]
    assert ["lost" in line for line in lines] == [True, False, True, False]
    assert len(clock_warnings(report)) == 1


def test_a_bounce_keeps_its_advice_where_the_core_differs(scenario):
    report = run("aw9364", scenario("high 2ms\nlow 1.01us\nhigh 50ns\nlow 1us\nhigh 3ms"))
    assert clock_warnings(report) and "--ignore-under" in str(report)


def test_a_fault_of_the_rtl_is_not_blamed_on_the_clock(scenario, monkeypatch):
    monkeypatch.setattr(mic2844a.MIC2844A, "T_START_UP_US", 150)
    report = run("mic2844a", scenario("high 2ms"))
    assert report.extra["mismatch"] and not clock_warnings(report)


@pytest.mark.parametrize(
    ("chip", "clock", "limits_us"),
    [
        ("mic2844a", "12MHz", [2, 2, 10, 10, 10, 32, 32, 75, 100, 140, 160, 420, 1260]),
        ("mic2844a", "7.3728MHz", [2, 2, 10, 10, 10, 32, 32, 75, 100, 140, 160, 420, 1260]),
        ("aw9364", "12MHz", [0.25, 0.5, 0.5, 5, 5, 2500]),
    ],
)
def test_random_widths_round_the_limits_are_warned_of_where_they_make_a_difference(
    scenario, chip, clock, limits_us
):
    print(f"SEED={SEED}")
    chance, outcomes = random.Random(SEED), set()
    for _ in range(60):
        widths = [chance.choice(limits_us) + chance.choice([0, chance.uniform(-0.2, 0.2)]) for _ in range(9)]
        text = "".join(f"{('high', 'low')[n % 2]} {width:.3f}us\n" for n, width in enumerate(widths))
        report, exact = (verb(chip, scenario(text), clock=clock) for verb in (run, check))
        if story(report) != story(exact):
            assert len(clock_warnings(report)) == 1, text
        elif np.allclose(report.events.time, exact.events.time, rtol=0, atol=10**6):
            assert list(report.findings) == list(exact.findings), text
        outcomes.add(len(clock_warnings(report)))
    assert outcomes == {0, 1}
