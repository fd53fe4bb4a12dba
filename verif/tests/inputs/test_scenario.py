"""The scenario language, and the examples that ship."""

import re
from itertools import chain
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from backlit_model.mic2844a import MIC2844A
from backlit_model.pulse_counter import COUNTERS
from backlit_model.timing import StartState, judge
from backlit_model.waveform import MS, SECOND, US
from backlit_sim import check
from backlit_sim.chips import CHIPS
from backlit_sim.errors import InputError
from backlit_sim.inputs import limits, parse_scenario, read
from backlit_sim.inputs.scenario import COMMANDS
from backlit_sim.inputs.scenario.player import Player
from tests.inputs.writers import dc

DOCS = Path(__file__).parents[3] / "docs"
MANUAL = (DOCS / "scenarios.md").read_text(encoding="utf-8")
CHIPS_WITH_LEVELS = [name for name, chip in CHIPS.items() if chip.part.levels]


def played(text, chip="mic2844a"):
    return parse_scenario(chip, text.replace("; ", "\n"), "test.scn")


def edges_us(text):
    return [(line.edges / US).tolist() for line in played(text, "adm8846").pins.values()]


@pytest.mark.parametrize(
    "text",
    [
        "high 130us; low 1.5ms",
        "  HIGH\tDC 130 µs # wake; ; # nothing; Low 1500 μS",
        "high; wait 130 microseconds; low 0; high 0; low 1ms; wait .5e-3 s",
    ],
)
def test_raw_pulses(text):
    stimulus = played(text)
    assert (stimulus.start, stimulus.end, dc(stimulus)) == (0, 1630 * US, (False, [0, 130 * US]))


@pytest.mark.parametrize(
    ("text", "level", "count_up"),
    [
        ("preset 39", 39, False),
        ("level 0", 0, False),
        ("preset 39; down 9", 30, False),
        ("preset 39; up; up 2", 42, True),
        ("preset 47; up 3; down 4", 46, False),
        ("preset 39; mode up", 39, True),
        ("preset 39; one-step up; One Step up; one_step down", 40, False),
        ("preset 39; level 2", 2, True),
        ("preset 39; up; shutdown; preset 7", 7, False),
        ("preset 39; repeat 3; repeat 2; down; end; up 5; end", 48, True),
    ],
)
def test_protocol_commands_are_legal_and_do_what_they_say(text, level, count_up):
    verdict = judge(played(text))
    assert verdict.final == {"active": True, "level": level, "count_up": count_up}
    assert not len(verdict.findings)


@pytest.mark.parametrize(
    "raw",
    [
        "high 1ms",
        "high 140us; low 130us",
        "high 20us; low 10us; high 10us; low 10us",
        "preset 30; low 130us; high 10us; low 10us; high 1us",
        "preset 30; up; repeat 5; low 10us; high 10us; end; low 60us",
        "preset 30; low 2ms",
        "preset 30; low; wait 1ms",
        "preset 30; pwm 50kHz 50% 1ms",
        "wait 1ms; low 1ms",
    ],
)
def test_commands_after_raw_pulses_know_where_the_chip_is(raw):
    assert judge(played(f"{raw}; level 12; down 2")).final == {"active": True, "level": 10, "count_up": False}


def widths_at_the_limits(chip):
    """In picoseconds: each limit of the datasheet, the nearest widths on both sides, and no width at all."""
    if chip in COUNTERS:
        bounds = [*COUNTERS[chip].t_lo, COUNTERS[chip].t_off]
    else:
        windows = [getattr(MIC2844A, f"T_{name}_US") for name in ("PROG_LOW", "PROG_SETUP", "MODE_UP")]
        others = [*MIC2844A.T_MODE_DOWN_US, MIC2844A.T_START_UP_US, MIC2844A.T_SHUTDOWN_US]
        bounds = [limit * US for limit in chain(*windows, others)]
    return [0, *(limit + miss for limit in bounds for miss in (-1, 0, 1))]


@pytest.mark.parametrize("chip", CHIPS_WITH_LEVELS)
@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(data=st.data())
def test_commands_start_from_where_the_timing_rules_find_the_chip(chip, data):
    width = st.sampled_from(widths_at_the_limits(chip)) | st.just(10 * US)
    cycles = data.draw(st.lists(st.tuples(width, width), min_size=1, max_size=12))
    start = data.draw(st.sampled_from([None, StartState(5), StartState(2, chip not in COUNTERS)]))
    raw = "".join(f"high {high}ps\nlow {low}ps\n" for high, low in cycles)
    stimulus = parse_scenario(chip, f"{raw}level 4\ndown\n", start=start)
    final = judge(stimulus, start, chip=chip).final
    assert (final["active"], final["level"]) == (True, 3)


def test_a_low_of_no_length_leaves_a_chip_that_starts_on_as_it_is():
    stimulus = parse_scenario("aw9364", "low\ndown", start=StartState(5))
    assert stimulus.pins["en"].edges.tolist() == [0, 10 * US]


@pytest.mark.parametrize("chip", CHIPS_WITH_LEVELS)
@pytest.mark.parametrize(
    "body",
    ["low 10us; high 10us; low 10us; high 200us; level 4; level 5", "down 3", "repeat 3; down; end"],
)
def test_a_repeat_with_too_many_pulses_is_refused_before_it_sends_them(monkeypatch, chip, body):
    sent, play = [], Player._play
    monkeypatch.setattr(Player, "_play", lambda player, pulses: (sent.extend(pulses), play(player, pulses)))
    with pytest.raises(InputError, match=r"line 2: .* limit of 2,000,000 steps"):
        played(f"level 5; repeat 333333; {body}; end", chip)
    assert len(sent) < 1000


def test_a_repeat_is_not_refused_for_what_only_its_first_pass_sends(monkeypatch):
    monkeypatch.setattr(limits, "SCENARIO_STEPS", 100)
    assert judge(played("repeat 100; level 0; end")).final["level"] == 0


def test_the_limit_on_pulses_is_exact(monkeypatch):
    text = "preset 48; repeat 200; down; end"  # one pulse, and then four in each pass
    monkeypatch.setattr(limits, "SCENARIO_STEPS", 801)
    assert len(dc(played(text))[1]) == 801
    monkeypatch.setattr(limits, "SCENARIO_STEPS", 800)
    with pytest.raises(InputError, match=r"line 2: .* steps"):
        played(text)


def test_each_ctrl_pin_keeps_its_value():
    assert edges_us("high main 1us; high ctrl1 2us; low ctrl2; wait 3us; low both 1us") == [[1, 6], [0, 3]]


def test_pwm_runs_on_through_other_commands():
    text = "pwm sub 100kHz 30%; wait 5us; pwm main 50 kHz 50 % 17us; low sub 8us"
    assert edges_us(text) == [[0, 3, 10, 13, 20, 22], [5, 15, 25]]


def test_pwm_at_the_ends_of_its_range_and_from_one_duty_to_the_next():
    text = "pwm both 1kHz 100% 1ms; pwm both 1kHz 25% 1ms; pwm both 1kHz 12.5% 1ms; pwm both 1kHz 0% 1ms"
    assert edges_us(text) == [[0, 1250, 2000, 2125]] * 2


def test_pwm_builds_up_no_rounding():
    edges = played("pwm main 30kHz 50% 1s; wait 1us", "adm8843").pins["ctrl2"].edges
    assert (len(edges), edges[2], edges[-1]) == (60_001, 33_333_333, SECOND)


def test_supply_changes():
    stimulus = played("supply 5V; supply 4.2 v; wait 1ms; supply 3330mV; wait 1h", "adm8843")
    assert stimulus.supply == ((0, 4200), (MS, 3330))


@pytest.mark.parametrize(
    ("chip", "text", "message"),
    [
        ("mic2844a", "wait 1ms; hihg 2ms", "line 2: 'hihg' is no command: choose from preset"),
        ("mic2844a", "high 10", "line 1: '10' is not a time with its unit"),
        ("mic2844a", "wait -1ms", "line 1: '-1ms' is a negative time"),
        ("mic2844a", "wait 1,5ms", "line 1: '1,5ms' is not a time"),
        ("mic2844a", "preset 49", "line 1: a level is a whole number from 0 to 48"),
        ("mic2844a", "preset 3.5", "line 1: '3.5' is not a whole number"),
        ("mic2844a", "preset", "line 1: write this as 'preset LEVEL'"),
        ("mic2844a", "preset 3; mode sideways", r"line 2: write this as 'mode up\|down'"),
        ("mic2844a", "wait 1ms; up 3", "line 2: the chip is off"),
        ("mic2844a", "preset 3; low 1ms; preset 4", "line 3: only a chip that is off"),
        ("mic2844a", "high main 1ms", "line 1: 'main' is no pin of this chip: choose from dc"),
        ("adm8843", "preset 3", "line 1: 'preset' is for the MIC2844A"),
        ("adm8843", "high 1ms", "line 1: name the pin first"),
        ("adm8843", "pwm main 1kHz 0.5", "line 1: '0.5' is not a duty from 0% to 100%"),
        ("adm8843", "pwm main 1kHz 101%", "line 1: '101%' is not a duty"),
        ("adm8843", "pwm main 0Hz 50%", "line 1: a frequency is from"),
        ("adm8843", "supply 3600", "line 1: a supply is from 0 to 8.191 V"),
        ("adm8843", "wait 1ms; repeat 2; wait 1ms", "line 2: this 'repeat' has no 'end'"),
        ("adm8843", "wait 1ms; end", "line 2: this 'end' closes no 'repeat'"),
        ("adm8843", "high main", "test.scn: the scenario takes no time"),
        ("adm8843", "wait 200h; wait 41h", "line 2: this ends beyond the limit of 10 days"),
        ("adm8843", "pwm main 200kHz 50%; wait 1h", "line 2: .* limit of 50,000,000 edges"),
        ("adm8843", "repeat 9999; repeat 9999; end; end", "line 1: .* limit of 2,000,000 steps"),
        ("adm8843", "repeat 1; " * 17, "line 17: repeats nest no deeper than 16"),
        ("mic2844a", "preset 1; up 999999999", "line 2: .* limit of 2,000,000 steps"),
    ],
)
def test_a_mistake_is_reported_with_its_line(chip, text, message):
    with pytest.raises(InputError, match=message):
        played(text, chip)


@pytest.mark.parametrize(
    ("chip", "example", "kinds"),
    [
        ("mic2844a", "mic2844a_tour", {"start", "level", "mode", "shutdown"}),
        ("cat4004", "pulse_counter_tour", {"start", "level", "shutdown"}),
        ("adm8843", "adm884x_tour", {"pump_on", "pump_off", "gain"}),
    ],
)
def test_a_tour_shows_every_kind_of_event_and_breaks_no_rule(chip, example, kinds):
    verdict = judge(read(chip, f"example:{example}"), chip=chip)
    assert {event.kind for event in verdict.events} == kinds
    assert not len(verdict.findings)


@pytest.mark.parametrize(
    ("chip", "example", "rules"),
    [
        ("mic2844a", "mic2844a_mistakes", {"t_PROG_SETUP", "t_PROG_LOW", "t_MODE", "t_DELAY", "t_SHUTDOWN"}),
        ("adm8846", "adm884x_mistakes", {"f_PWM", "t_CP"}),
    ],
)
def test_the_mistakes_break_the_rules_that_they_describe(chip, example, rules):
    assert {finding.rule for finding in judge(read(chip, f"example:{example}"), chip=chip).findings} == rules


def test_an_unknown_example_lists_those_in_the_manual():
    with pytest.raises(InputError, match="no such example") as caught:
        read("mic2844a", "example:tour")
    listed = set(str(caught.value).partition("one of ")[2].split(", "))
    pages = MANUAL + (DOCS / "mic2844a.md").read_text(encoding="utf-8")
    assert listed == set(re.findall(r"example:([a-z]\w+)", pages))


def test_the_manual_has_every_command_and_its_scenarios_run():
    assert [usage for usage in COMMANDS.values() if f"`{usage}`" not in MANUAL.replace("\\|", "|")] == []
    mic, adm = re.findall(r"```text\n(.*?)```", MANUAL, re.S)
    assert judge(parse_scenario("mic2844a", mic)).final["level"] == 12
    assert judge(parse_scenario("adm8846", adm)).final == {"pump_en": False, "gain": 2}


@pytest.mark.parametrize("chip", CHIPS_WITH_LEVELS)
@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("wait 1ms", 5),
        ("wait 1ms; level 3", 3),
        ("level 6", 6),
        ("down 3", 2),
        ("high 1ms; down", 4),
        ("low 4ms; preset 2", 2),
        ("shutdown; level 4", 4),
    ],
)
def test_commands_begin_from_the_start_level(tmp_path, chip, text, level):
    path = tmp_path / "on.scn"
    path.write_text(text.replace("; ", "\n") + "\nwait 1ms")
    report = check(chip, path, start_level=5)
    assert (report.final["active"], report.final["level"], len(report.findings)) == (True, level, 0)


@pytest.mark.parametrize(("count_up", "pulses"), [(True, 4), (False, 5)])
def test_a_mode_pulse_is_sent_only_if_the_start_mode_is_the_other(count_up, pulses):
    start = StartState(20, count_up)
    stimulus = parse_scenario("mic2844a", "up 3", start=start)
    initial, edges = dc(stimulus)
    assert (initial, len(edges)) == (True, 2 * pulses)
    assert judge(stimulus, start).final == {"active": True, "level": 23, "count_up": True}


def test_a_chip_that_starts_on_cannot_be_preset():
    with pytest.raises(InputError, match="line 1: only a chip that is off"):
        parse_scenario("mic2844a", "preset 3", start=StartState(20))


def test_a_start_that_the_chip_cannot_have_is_refused():
    with pytest.raises(InputError, match="the ADM8843 has no levels"):
        parse_scenario("adm8843", "wait 1ms", start=StartState(20))
    with pytest.raises(InputError, match="a level is a whole number from 1 to 16"):
        parse_scenario("aw9364", "wait 1ms", start=StartState(20))
