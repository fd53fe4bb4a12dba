"""Captures in volts, held to each chip's own logic levels."""

import random
from dataclasses import replace

import pytest

import backlit_sim
from backlit_model.waveform import US
from backlit_sim.chips import chip_named
from tests.check.probe import CLEAN, Probe

#: V_IL and V_IH, from the datasheets. The ADM8843's are those for its default supply.
LOGIC = {
    "mic2844a": (0.2, 1.2),
    "aw9364": (0.3, 1.5),
    "cat4004": (0.4, 1.3),
    "adm8846": (0.4, 1.6),
    "adm8843": (1.08, 2.52),
}
WITH_LEVELS = "mic2844a", "aw9364", "cat4004"
NOISY = Probe()
#: Off for longer than any command's low, and then on at the top level.
ON = (0, 600), (3.3, 300)
either_probe = pytest.mark.parametrize("probe", [CLEAN, NOISY], ids=["clean", "noisy"])


@pytest.fixture
def probed(tmp_path):
    def report(chip, segments, probe=CLEAN, seed=0, **flags):
        pin = chip_named(chip).part.pins[-1]
        (tmp_path / "scope.csv").write_text(probe.csv(segments, seed, pin), "utf-8")
        return backlit_sim.check(chip, tmp_path / "scope.csv", map={pin: "@1"}, **flags)

    return report


def pulses(count, low=0, high=3.3):
    return [(low, 10), (high, 10)] * count


def found(report):
    return [(finding.rule, round(finding.time / US)) for finding in report.findings]


def rules(report):
    return [finding.rule for finding in report.findings]


def a_command(chip, high, rng):
    """A probe, the segments of a sound preset and a change of level, and the level that they set."""
    described = chip_named(chip)
    host, levels = described.host(width=10 * US), described.part.levels
    first, last = rng.sample(levels[-16:-1], 2)
    sent = host.preset(first) + host.set_level(last)
    probe = Probe(rc=rng.uniform(0.02, 0.5), ring_period=rng.uniform(0.6, 3), noise=rng.uniform(0, 0.06))
    return probe, [(0, 600), *((high * pulse.high, pulse.width / US) for pulse in sent), (high, 300)], last


@pytest.mark.parametrize("high", [1.8, 3.3])
@pytest.mark.parametrize("chip", [*WITH_LEVELS, "cat4004a"])
def test_a_probe_adds_no_finding_to_sound_commands(probed, chip, high):
    for seed in range(4):
        print(f"seed {seed}")
        probe, segments, level = a_command(chip, high, random.Random(seed))
        report = probed(chip, segments, probe, seed)
        assert (found(report), report.final["level"], report.unsure) == ([], level, False)


@pytest.mark.parametrize("high", [1.8, 3.3])
@pytest.mark.parametrize("chip", WITH_LEVELS)
@pytest.mark.parametrize("fault", ["shallow low", "runt", "bounce"])
def test_after_a_fault_the_level_is_right_or_unsure(probed, chip, high, fault):
    unsure = []
    for seed in range(3):
        print(f"seed {seed}")
        rng = random.Random(seed)
        probe, segments, level = a_command(chip, high, rng)
        at = rng.choice([index for index, segment in enumerate(segments) if segment == (0, 10)])
        between = rng.uniform(LOGIC[chip][0], LOGIC[chip][1] - 0.1)
        segments[at : at + 1] = {
            "shallow low": [(between, 10)],
            "runt": [(0, 3), (between, 4), (0, 3)],
            "bounce": [(0, 0.05), (high, 0.05), (0, 9.9)],
        }[fault]
        if fault == "bounce":
            probe = Probe(period=0.05, rc=0.005)
        report = probed(chip, segments, probe, seed)
        assert report.final["level"] == level or report.unsure
        assert bool(report.findings) == report.unsure
        unsure.append(report.unsure)
    assert any(unsure)


@pytest.mark.parametrize(("chip", "high"), [("adm8846", 1.8), ("adm8846", 3.3), ("adm8843", 3.3)])
def test_a_probe_adds_no_finding_to_pwm_wherever_the_capture_cuts_it(probed, chip, high):
    for cut in 0.25, 0.5, 1, 5:
        segments = [(high / 3, 0.25), (high, 10), *pulses(100, high=high), (0, cut)]
        assert found(probed(chip, segments, Probe(rc=0.8))) == []


@either_probe
@pytest.mark.parametrize("chip", LOGIC)
def test_shallow_lows_get_one_warning_at_the_first(probed, chip, probe):
    report = probed(chip, [*ON, *pulses(4, low=sum(LOGIC[chip]) / 2), (3.3, 300)], probe)
    assert (found(report), report.unsure) == ([("V_IL", 900)], chip in WITH_LEVELS)


@either_probe
@pytest.mark.parametrize("chip", LOGIC)
def test_a_runt_gets_a_warning_at_its_place(probed, chip, probe):
    report = probed(chip, [(0, 600), (LOGIC[chip][1] - 0.4, 10), (0, 100), (3.3, 300)], probe)
    assert (found(report), report.unsure) == ([("V_IH", 600)], chip in WITH_LEVELS)


@pytest.mark.parametrize("chip", WITH_LEVELS)
@pytest.mark.parametrize(
    ("probe", "runt"),
    [
        (NOISY, (0.55, 10)),
        (Probe(noise=0), (0.47, 10)),
        (Probe(overshoot=0), (0.6, 1)),
        (Probe(ring_period=4, noise=0.02), (0.9, 1)),
    ],
    ids=["outlasts ringing", "outlasts clean ringing", "noise is no overshoot", "ringing is no noise"],
)
def test_a_small_runt_is_found_on_5_v_logic(probed, chip, probe, runt):
    before, after = [(0, 200), (5, 150), *pulses(15, high=5), (0, 15)], [(0, 5), (5, 150)]
    assert found(probed(chip, [*before, *after], probe, vcc=5)) == []
    (finding,) = probed(chip, [*before, runt, *after], probe, vcc=5).findings
    assert (finding.rule, 665 * US <= finding.time <= 675 * US) == ("V_IH", True)


@pytest.mark.parametrize("high", [1.8, 3.3, 5])
@pytest.mark.parametrize("rc", [1, 2])
def test_ringing_on_a_slow_edge_is_no_turn(probed, high, rc):
    probe = Probe(period=0.05, rc=rc, ring_period=0.35, noise=0)
    assert found(probed("mic2844a", [(0, 600), (high, 200), (0, 20), (high, 50)], probe, vcc=5)) == []


@pytest.mark.parametrize("setback", [[(0.5, 0.5), (1.1, 0.5)], [(0.7, 5), (0.9, 5)]], ids=["deep", "late"])
def test_another_setback_in_an_edge_is_a_turn(probed, setback):
    assert probed("mic2844a", [*ON, *setback, (0, 10), (3.3, 300)]).unsure


@pytest.mark.parametrize(("low", "expected"), [(0.2, []), (0.22, ["V_IL"]), (1.18, ["V_IL"]), (1.2, [])])
def test_a_low_is_held_to_both_logic_levels(probed, low, expected):
    report = probed("mic2844a", [*ON, *pulses(3, low=low), (3.3, 300)])
    assert rules(report) == expected
    assert all(f"no lower than {low} V (needed: at most 0.2 V)" in each.message for each in report.findings)
    assert expected or report.final["level"] == (46 if low == 0.2 else 48)


def test_lows_that_are_all_shallow_leave_the_level_unsure_for_good(probed):
    report = probed("mic2844a", [(3.3, 300), *pulses(3, low=0.85), (0.85, 1500), (3.3, 300)], NOISY)
    assert (found(report), report.unsure) == ([("V_IL", 300)], True)


@either_probe
@pytest.mark.parametrize("length", [300, 3000])
def test_a_plateau_above_v_ih_is_a_high(probed, probe, length):
    report = probed("mic2844a", [(0, 600), (1.4, length), (3.3, 30), *pulses(3), (3.3, 300)], probe)
    assert (found(report), report.final["level"], report.unsure) == ([], 46, False)


@either_probe
@pytest.mark.parametrize("lead", [[(0, 600)], []])
@pytest.mark.parametrize("length", [300, 3000])
def test_a_plateau_between_the_levels_before_a_preset_is_unsure(probed, probe, lead, length):
    report = probed("mic2844a", [*lead, (0.7, length), (3.3, 30), *pulses(3), (3.3, 300)], probe)
    assert (len(report.findings), report.findings.count("error"), report.unsure) == (1, 0, True)


@either_probe
@pytest.mark.parametrize(("rest", "expected"), [(10, ["V_IH"]), (300, [])])
def test_a_ramp_matters_only_with_a_preset_on_it(probed, probe, rest, expected):
    report = probed("mic2844a", [(0, 600), ((0, 1.5), 150), (1.5, rest), *pulses(3), (3.3, 300)], probe)
    assert (rules(report), report.unsure) == (expected, bool(expected))


@pytest.mark.parametrize("chip", LOGIC)
def test_a_slow_ramp_with_noise_on_it_gets_one_finding(probed, chip):
    segments = [(0, 600), ((0, 3.3), 10_000), (3.3, 1000)]
    assert rules(probed(chip, segments, Probe(period=1))) == ["V_IH"]
    assert rules(probed(chip, segments, Probe(period=1, noise=0, overshoot=0))) == []


def test_a_slow_edge_matters_only_near_a_limit(probed):
    slow = Probe(rc=1, overshoot=0, noise=0)
    assert rules(probed("mic2844a", [*ON, (0, 130), (3.3, 300)], slow)) == []
    assert rules(probed("mic2844a", [*ON, (0, 101.5), (3.3, 300)], slow)) == ["V_IL"]


def test_a_wrong_width_beside_a_shallow_low_keeps_its_error(probed):
    report = probed("mic2844a", [*ON, *pulses(2, low=0.7), *pulses(2), (0, 60), (3.3, 300)])
    assert rules(report) == ["V_IL", "t_PROG_LOW"]


def test_only_a_shutdown_after_a_doubt_ends_it(probed):
    for off, unsure in (1200, True), (1300, False):
        report = probed("mic2844a", [*ON, (0, 1500), (0.7, 1500), (0, off), (3.3, 300)], Probe(period=1))
        assert (rules(report), report.unsure) == (["V_IH"], unsure)


@pytest.mark.parametrize("high", [1, 33])
def test_a_trace_that_is_off_scale_gets_its_one_warning(probed, high):
    segments = [(0, 600), (high, 300), *pulses(3, high=high), (high, 300)]
    report = probed("mic2844a", segments, Probe(noise=0.02 * high))
    assert (rules(report), report.final["level"]) == (["V_IH"], 46)


def test_the_default_threshold_follows_the_supply_of_an_adm8843(probed):
    segments = [*ON, (2.3, 100), (3.3, 100)]
    assert [rules(probed("adm8843", segments, vcc=vcc)) for vcc in (3.0, 3.6)] == [[], ["V_IL"]]


def test_a_plateau_that_fills_most_of_the_capture_is_not_the_usual_low(probed):
    report = probed("mic2844a", [(0.7, 20_000), (0, 2000), (3.3, 300)], Probe(period=1))
    assert (found(report), report.unsure) == ([("V_IH", 0)], False)


def test_a_turn_of_under_100_ns_is_called_ringing(probed):
    for width, is_ringing in (0.05, True), (0.2, False):
        (finding,) = probed("mic2844a", [*ON, (1.0, width), (3.3, 50)], replace(CLEAN, period=0.05)).findings
        assert (finding.rule, "--ignore-under" in finding.message) == ("V_IL", is_ringing)


def test_ignore_under_takes_out_a_brief_runt(probed):
    segments = [*ON, (0.7, 0.5), (3.3, 300)]
    assert [rules(probed("mic2844a", segments, ignore_under=t)) for t in ("400ns", "1us")] == [["V_IL"], []]


@pytest.mark.parametrize(
    ("chip", "high", "vcc", "said"),
    [
        ("mic2844a", 5, None, "must not exceed V_IN"),
        ("mic2844a", 5, 5, None),
        ("mic2844a", 3.3, None, None),
        ("adm8846", 3.3, 4.3, "only up to a V_CC of 4.2 V"),
        ("adm8846", 3.3, 4.2, None),
        ("adm8843", 5, 5.5, None),
        ("cat4004a", 3.3, None, "logic levels are not known"),
    ],
)
def test_what_cannot_be_checked_is_a_note(probed, chip, high, vcc, said):
    report = probed(chip, [(0, 600), (high, 300)], vcc=vcc)
    notes = [note for note in report.notes if "logic levels" in note or "exceed" in note]
    assert (rules(report), [said in note for note in notes]) == ([], [True] if said else [])


@pytest.mark.parametrize("flag", ["--threshold", "--hysteresis"])
def test_a_flag_in_volts_is_refused_for_a_channel_in_counts(check, flag):
    text = "Time [us],dc\n0,20\n600,3300\n900,3320\n"
    outcome = check("mic2844a", text, flag, "1.2V")
    assert (outcome.status, f"{flag} is in volts, but dc is read as counts" in outcome.err) == (2, True)
    assert check("mic2844a", text, flag, "1200").status == 0
    assert check("mic2844a", text.replace("dc", "dc (mV)"), flag, "1.2V").status == 0


def test_small_whole_numbers_are_volts_if_the_threshold_is(check):
    result = check("mic2844a", "Time [us],dc\n0,0\n600,3\n900,3\n", "--threshold", "1.2V", "--json").json
    assert (result["final"]["active"], result["findings"]) == (True, [])
