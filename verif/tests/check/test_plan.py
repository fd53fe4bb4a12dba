"""The host's sequences, and `backlit plan`."""

import random

import numpy as np
import pytest

from backlit_model.sequences import Host, Pulse
from backlit_model.timing import StartState, judge
from backlit_model.waveform import US, Line, Stimulus
from backlit_sim.cli import _parse
from backlit_sim.inputs import parse_scenario

PLACES = [None, *range(49)]


def played(pulses, start=None):
    """From a line that has been low, or if the chip is on, high."""
    pulses = [Pulse(bool(start), 140 * US, "idle"), *pulses]
    ends = np.cumsum([pulse.width for pulse in pulses])
    line = Line(bool(start), ends[:-1][np.diff([pulse.high for pulse in pulses])])
    return judge(Stimulus(0, int(ends[-1]), {"dc": line}), start)


def place(verdict):
    return verdict.final["level"] if verdict.final["active"] else None


def place_at(verdict, time):
    events = verdict.events
    so_far = np.flatnonzero((events.time <= time) & ~events.are("mode"))
    return events[so_far[-1]].value if len(so_far) and events[so_far[-1]].kind != "shutdown" else None


def test_every_scenario_passes_check_and_ends_at_its_target(capsys):
    arguments = _parse(["plan", "mic2844a", "--to", "0", "--scenario"])
    for arguments.source in PLACES:
        # Judging takes most of the time, so these are judged as one. A supply step marks where each ends.
        for arguments.target in PLACES:
            assert arguments.main(arguments) == 0
            print("supply 3.6V\nshutdown")
        stimulus = parse_scenario("mic2844a", capsys.readouterr().out)
        verdict = judge(stimulus)
        assert [place_at(verdict, time) for time, _ in stimulus.supply] == PLACES
        assert not verdict.findings


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("count_up", [True, False])
def test_every_distance_takes_the_shorter_way_in_either_mode(count_up, known):
    for target in range(49):
        pulses = Host(40, count_up if known else None).set_level(target)
        verdict = played(pulses, StartState(40, count_up))
        assert (place(verdict), len(verdict.findings)) == (target, 0)
        assert verdict.events.are("level").sum() == min((target - 40) % 49, (40 - target) % 49)


@pytest.mark.parametrize("width", [2, 10, 32])
def test_any_sequence_may_follow_any_other(width):
    print(f"seed {width}")
    rng, host, pulses = random.Random(width), Host(width=width * US), []
    for _ in range(200):
        level, up = rng.randrange(49), rng.random() < 0.5
        moves = [
            (host.step, level),
            (host.mode, up),
            (host.one_step, up),
            (host.set_level, level),
            (host.shutdown,),
        ]
        method, *values = (host.preset, level) if host.level is None else rng.choice(moves)
        pulses += method(*values)
        if rng.random() < 0.05:
            verdict = played(pulses)
            assert (place(verdict), verdict.final["count_up"]) == (host.level, host.count_up)
    verdict = played(pulses)
    assert len(verdict.findings) == 0
    assert width != 10 or min(margin.margin for margin in verdict.margins) >= 8 * US


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Host().step(), "off"),
        (lambda: Host().mode(True), "off"),
        (lambda: Host(3).preset(4), "shut it down"),
        (lambda: Host(3).set_level(49), "0 to 48"),
        (lambda: Host(3).step(-1), "from 0 up"),
        (lambda: Host(3, None).step(), "unknown"),
        (lambda: Host(width=33 * US), "2 to 32 µs"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_text(backlit):
    assert backlit("plan", "MIC2844A", "--from", 39, "--to", 12).out.splitlines()[:6] == [
        "MIC2844A from 39, in either count mode, to 12: 770 µs on DC",
        "  low  130 µs   select Count Up (t_MODE_UP)",
        "  22 times:",
        "    high 10 µs",
        "    low  10 µs  step to 40, and so on to 12",
        "  high 200 µs   idle before the next command (t_DELAY)",
    ]
    assert "  8 times:" in backlit("plan", "mic2844a", "--to", 39, "--width", "20us").out
    assert "nothing to send" in backlit("plan", "mic2844a", "--from", 5, "--to", 5).out


def test_json_in_a_known_mode_needs_no_mode_pulse(backlit):
    plan = backlit("plan", "mic2844a", "--from", 48, "--to", 0, "--start-mode", "up", "--json").json
    assert [(pulse["dc"], pulse["width_s"]) for pulse in plan["pulses"]] == [
        (0, 1e-5),
        (1, 1e-5),
        (0, 1e-5),
        (1, 2e-4),
    ]
    assert plan["final"] == {"active": True, "level": 0, "count_up": True}


def test_a_scenario_sets_up_the_given_mode(backlit, check):
    text = backlit("plan", "mic2844a", "--from", 3, "--to", 9, "--start-mode", "up", "--scenario").out
    outcome = check("mic2844a", text, "--json")
    assert (outcome.status, outcome.json["final"]["level"]) == (0, 9)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("adm8843 --to 3", "is for the MIC2844A"),
        ("mic2844a --to 49", "'49' is not a level from 0 to 48, or off"),
        ("mic2844a --to 21mA", "more than the full current, 20 mA"),
        ("mic2844a --from 3", "--to"),
        ("mic2844a --to 3 --start-mode up", "off cannot be in Count Up"),
        ("mic2844a --to 3 --width 1us", "2 to 32 µs"),
    ],
)
def test_bad_arguments(backlit, words, cause):
    outcome = backlit("plan", *words.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("words", "level"),
    [
        ("mic2844a --to 5mA", 37),
        ("mic2844a --to 100%", 48),
        ("mic2844a --to 22%", 4),  # 4.4 mA, among the levels at 60 % of the peak
        ("mic2844a --to 100uA", 17),
        ("mic2844a --to 0%", 16),
        ("mic2844a --to 5mA --rset 82k", 48),
        ("aw9364 --to 50%", 8),
        ("aw9364 --to 0mA", None),
        ("cat4004 --to 0.005A", 4),
    ],
)
def test_a_current_or_a_percentage_picks_the_nearest_level(backlit, words, level):
    assert backlit("plan", *words.split(), "--json").json["to"] == level
