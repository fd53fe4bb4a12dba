"""`conformance` passes designs that are not ours, and fails each fault with the rule that it breaks."""

import re

import pytest

from backlit_sim.simulation.engines.hdl import BenchFailure
from tests.conformance.designs import Design
from tests.conformance.faults import ALLOWED, FAULTS, MIC, SHOWN_BY, THOROUGH_FAULTS, Fault

FAILURE = re.compile(r"conforms: (?P<rule>[^:]+): (?P<text>.+)")
REAL_PINS = ["rst", "dc", "d"]
NO_KEYWORD_ALLOWS = {
    "Roll-over",
    "Level",
    "Step",
    "Preset",
    "Start",
    "Reset",
    "Truth table",
    "Hysteresis",
    "Blanking",
}

#: The faults that `make test` plants, and the simulator of each. The slow tests plant the rest under Icarus.
SAMPLE = {
    "no_roll_over_down": "icarus",
    "level_29_a_slot_too_long": "icarus",
    "every_pulse_5_ns": "icarus",
    "both_phases_stuck_low": "icarus",
    "gain_changes_during_a_phase": "icarus",
    "phases_overlap": "verilator",
    "counts_falling_edges": "icarus",
}


def quick(simulator, subject):
    return pytest.param(simulator, subject, marks=pytest.mark.needs(simulator))


def slow(simulator, *subject):
    return pytest.param(simulator, *subject, marks=[pytest.mark.needs(simulator), pytest.mark.slow])


@pytest.mark.parametrize(
    ("simulator", "design"),
    [
        slow("icarus", Design("mic2844a_countdown", "mic2844a", mhz=4, clock="clk=")),
        slow("icarus", Design("mic2844a_stopwatch", "mic2844a", mhz=10)),
        slow("verilator", Design("mic2844a_countdown", "mic2844a", mhz=10)),
        quick("verilator", Design("mic2844a_stopwatch", "mic2844a", mhz=4)),
        slow("icarus", Design("adm884x_accumulator", "adm8846", mhz=10)),
        slow("icarus", Design("adm884x_ring", "adm8843", mhz=8)),
        slow("verilator", Design("adm884x_accumulator", "adm8843", mhz=12)),
        slow("verilator", Design("adm884x_ring", "adm8846", mhz=8)),
        quick("icarus", Design("pulse_counter_one_shots", "cat4004", mhz=8)),
        slow("icarus", Design("pulse_counter_one_shots", "aw9364", mhz=8)),
        slow("icarus", Design("pulse_counter_stopwatch", "aw9364", mhz=8)),
        slow("icarus", Design("pulse_counter_stopwatch", "cat4004a", mhz=10)),
        slow("icarus", Design("pulse_counter_stopwatch", "cat4004", mhz=10, clock="cocotb")),
        slow("verilator", Design("pulse_counter_one_shots", "cat4004a", mhz=10)),
        slow("verilator", Design("pulse_counter_stopwatch", "cat4004", mhz=10, clock="clk=")),
    ],
    ids=str,
)
def test_a_sound_design_passes(simulator, design, tmp_path):
    coverage = design.run_conformance(simulator, tmp_path)
    assert len(coverage["hit"]) > 20 and not coverage["missed"]
    assert all("under one period of the clock" in reason for reason in coverage["excluded"].values())


@pytest.mark.slow
@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("own_slot < duty && (own_slot == 0 || lit[channel])", "own_slot < duty"),
        (
            "end else if (clocks != 0) begin",
            "end else if (fall && between(2, 32)) {clocks, slot} <= 0; else if (clocks != 0) begin",
        ),
    ],
    ids=["takes_a_duty_at_once", "begins_a_period_at_each_step"],
)
def test_a_dimmer_that_changes_level_in_another_way_does_not_flash(usual, other, tmp_path):
    source = Fault(MIC, usual, other, "").source
    assert MIC.run_conformance("icarus", tmp_path, source, only=["on the m", "steps up to", "level 1"])["hit"]


@pytest.mark.parametrize(
    ("simulator", "design", "only"),
    [
        slow("verilator", Design("mic2844a_countdown", "mic2844a", mhz=10), "each clock"),
        slow(
            "verilator", Design("adm884x_ring", "adm8846", mhz=8), ["CTRL1 on each clock", "a fall on each"]
        ),
        slow(
            "verilator", Design("pulse_counter_one_shots", "cat4004a", mhz=10), ["each clock", "a low that"]
        ),
    ],
    ids=str,
)
def test_a_sound_design_passes_a_sample_of_a_thorough_run(simulator, design, only, tmp_path):
    coverage = design.run_conformance(simulator, tmp_path, thorough=True, only=only)
    assert any("on each clock" in name for name in coverage["hit"])
    assert "random legal traffic" in coverage["missed"]


@pytest.mark.parametrize(
    ("simulator", "name"),
    [
        *(quick(simulator, name) for name, simulator in SAMPLE.items()),
        *(slow("icarus", name) for name in FAULTS | THOROUGH_FAULTS if name not in SAMPLE),
    ],
)
def test_a_fault_fails_and_its_rule_comes_first(simulator, name, tmp_path):
    fault = (FAULTS | THOROUGH_FAULTS)[name]
    keywords = {"only": SHOWN_BY.get(name), **fault.keywords}
    with pytest.raises(BenchFailure) as failure:
        fault.design.run_conformance(simulator, tmp_path, fault.source, **keywords)
    message = FAILURE.match(str(failure.value))
    assert message, failure.value
    assert message["rule"] == fault.rule, failure.value
    assert fault.limit in message["text"], failure.value
    assert fault.rule not in NO_KEYWORD_ALLOWS or "may allow this" not in str(failure.value), failure.value


@pytest.mark.slow
@pytest.mark.needs("icarus")
@pytest.mark.parametrize("name", ALLOWED)
def test_a_failure_names_the_keyword_with_which_it_passes(name, tmp_path):
    other = ALLOWED[name]
    (keyword,) = other.keywords.keys() - {"only"}
    with pytest.raises(BenchFailure, match=rf"\b{keyword}\b"):
        other.design.run_conformance("icarus", tmp_path, other.source, only=other.keywords["only"])
    assert other.design.run_conformance("icarus", tmp_path, other.source, **other.keywords)["hit"]


@pytest.mark.slow
@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    "name", ["lows_blank_the_leds", "long_lows_blank_the_leds", "dims_at_600_hz", "d6_stuck_off"]
)
def test_the_real_pins_alone_tell_blanking_from_wrong_dimming(name, tmp_path):
    fault = FAULTS[name]
    with pytest.raises(BenchFailure, match=f"^conforms: {fault.rule}: "):
        fault.design.run_conformance("icarus", tmp_path, fault.source, ports=REAL_PINS)


@pytest.mark.slow
@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    ("fault", "only", "message"),
    [
        (FAULTS["mode_changes_while_presetting"], "that mode pulse", "may instead have miscounted"),
        (ALLOWED["t_prog_high_to_35_us"], "t_PROG_HIGH above", "A larger tolerance"),
        (ALLOWED["lights_at_150_us"], "t_START_UP on", "A larger start_up_tolerance"),
    ],
)
def test_the_real_pins_alone_show_a_wrong_count_and_what_may_allow_it(fault, only, message, tmp_path):
    with pytest.raises(BenchFailure, match=message):
        fault.design.run_conformance("icarus", tmp_path, fault.source, ports=REAL_PINS, only=only)
