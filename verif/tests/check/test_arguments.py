"""Every way to name a chip means the same, and a wrong argument gets one clear error."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import backlit
from backlit_model import currents, datasheet, pulse_counter
from backlit_model.adm884x import Adm884xModel
from backlit_model.models import model_for
from backlit_model.parts import PARTS, part_named
from backlit_model.pulse_counter import AW9364, PulseCounter
from backlit_model.sequences import Host
from backlit_model.timing import StartState, judge
from backlit_model.waveform import MS, Line, Stimulus
from backlit_sim import check, run
from backlit_sim.errors import InputError
from backlit_sim.inputs import parse_scenario, read
from backlit_sim.report import build
from tests.check.waves import INTERRUPTED, dc, vcd

FIGURES = {"top": 8, "bottom": 1, "t_lo_us": (1, 200), "t_hi_us": 1, "t_off_us": 2000}
OWN = PulseCounter("XY8", **FIGURES)
TOUR, STEPS = "example:mic2844a_tour", "example:pulse_counter_tour"
NO_CHIPS = [None, 2844, b"mic2844a", ["mic2844a"], "", "mic2845", backlit.ADM8846.__base__, PulseCounter]
NO_CHIPS += [datasheet.ADM8846._replace(t_cp_ms=5)]  # the model would not follow it


def ways_to_name(name):
    record = pulse_counter.COUNTERS.get(name) or getattr(datasheet, name.upper())
    return name, name.upper(), name.title(), record, PARTS[name], getattr(backlit, name.upper())


def lit(part):
    return Stimulus(0, 2 * MS, {part.pins[0]: Line(False, np.array([MS]))})


@pytest.mark.parametrize("name", PARTS)
def test_every_way_to_name_a_chip_gives_the_same(name, tmp_path):
    part, path = PARTS[name], tmp_path / "lit.scn"
    path.write_text(text := f"wait 1ms\nhigh {part.pins[0]} 1ms")
    report = check(name, path)
    for chip in ways_to_name(name):
        assert part_named(chip) is part
        assert check(chip, path).to_dict() == report.to_dict()
        assert replace(report.options, chip=chip) == report.options
        assert list(judge(lit(part), chip=chip).events) == list(report.events)
        assert model_for(chip).outputs is part.outputs
        assert read(chip, path).end == parse_scenario(chip, text).end == 2 * MS
        if part.set_volts:
            assert currents.rset_for(chip, currents.led_current(chip, 1e4)) == pytest.approx(1e4)


def test_what_is_for_one_family_takes_every_way_too():
    for chip in ways_to_name("adm8843"):
        assert Adm884xModel(chip).outputs.widths["fb"] == 4
        assert currents.pump_output(chip, vcc=3, gain=2, load=0.1) == pytest.approx(5.2)
        assert currents.compliance(chip, 0.015) == 0.15
    for chip in ways_to_name("aw9364"):
        assert pulse_counter.Host(chip).preset(3) == pulse_counter.Host(AW9364).preset(3)
        assert pulse_counter.part_of(chip) is PARTS["aw9364"]


def test_a_part_of_ones_own_is_taken_everywhere():
    report = check(OWN, STEPS)
    assert judge(report.stimulus, chip=OWN).final == report.final
    assert model_for(OWN).outputs.widths["level"] == 4
    assert replace(report.options, strict=True).description.part.datasheet is OWN


@pytest.mark.parametrize("chip", NO_CHIPS, ids=lambda chip: repr(chip)[:20])
def test_what_is_no_chip_is_refused(chip):
    for function in check, run, read, parse_scenario:
        with pytest.raises(InputError, match="chip"):
            function(chip, TOUR)
    for function in model_for, Adm884xModel, pulse_counter.Host, lambda chip: currents.led_current(chip, 1e4):
        with pytest.raises((TypeError, ValueError), match=r"the chip (must be|is given by)"):
            function(chip)


@pytest.mark.parametrize("other", ["cat4004", pulse_counter.CAT4004, replace(OWN, full_ma=20)])
def test_options_for_another_chip_give_that_chips_report(other):
    first = check("aw9364", STEPS)
    options = replace(first.options, chip=other)
    direct = check(other, STEPS)
    assert build(options, direct.stimulus, STEPS).to_dict() == direct.to_dict()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"chip": "cat4004"}, "the CAT4004's 4 channels"),
        ({"chip": "aw9364", "leds": ()}, "no resistor sets"),
        ({"chip": "adm8846", "expected": (3,)}, "has no levels"),
        ({"chip": "adm8846", "given_start": StartState(3)}, "has no levels"),
        ({"expected": (49,)}, "0 to 48"),
        ({"given_start": 12}, "StartState"),
        ({"leds": (0, 1)}, "groups"),
        ({"leds": ((0,), (0, 1))}, "groups"),
        ({"rset": "20k"}, "must be a number"),
        ({"rset": -1}, "above zero"),
        ({"vf": "3V"}, "must be a number"),
        ({"vcc_mv": None}, "must be a number"),
        ({"clock_hz": 12}, "6 to 200 MHz"),
    ],
)
def test_options_that_do_not_fit_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(check("mic2844a", TOUR).options, **changes)


@pytest.mark.parametrize(
    ("chip", "top"), [("mic2844a", 48), ("aw9364", 16), ("cat4004", 6), ("cat4004a", 31), (OWN, 8)]
)
def test_a_start_with_no_level_is_at_the_chips_top(chip, top):
    stimulus = parse_scenario(chip, "down 1", start=StartState())
    assert judge(stimulus, StartState(), chip=chip).final["level"] == top - 1
    assert judge(stimulus, StartState(np.int16(3)), chip=chip).final["level"] == 2


def test_a_start_keeps_its_released_numbers():
    assert StartState() == (48, False)


@pytest.mark.parametrize(
    ("chip", "start", "cause"),
    [
        ("aw9364", StartState(48), "from 1 to 16, not 48"),
        ("mic2844a", StartState("12"), "whole number"),
        ("mic2844a", StartState(12, "down"), "True for up"),
        ("mic2844a", 12, "StartState"),
    ],
)
def test_a_start_that_the_chip_cannot_have_is_refused(chip, start, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        judge(lit(PARTS[chip]), start, chip=chip)
    with pytest.raises(InputError, match=cause):
        parse_scenario(chip, "wait 1ms", start=start)
    with pytest.raises(InputError, match=cause):
        read(chip, "example:mic2844a_capture", start=start)


@pytest.fixture
def capture(tmp_path):
    (tmp_path / "fade.vcd").write_text(vcd(*INTERRUPTED, pin="1"))
    return tmp_path / "fade.vcd"


@pytest.mark.parametrize(
    ("keywords", "same_as"),
    [
        ({"map": {"DC": 1}}, {"map": "dc=1"}),
        ({"map": None, "open": None, "parallel": None}, {}),
        ({"format": "VCD"}, {}),
        ({"open": {"d5", "D6"}}, {"open": "D5,D6"}),
        ({"parallel": [("D1", "D2")]}, {"parallel": "D1,D2"}),
        ({"expect": np.array([48, 37]), "rset": np.int64(41000)}, {"expect": "48,37", "rset": "41k"}),
    ],
)
def test_plausible_arguments_work(capture, keywords, same_as):
    assert check("mic2844a", capture, **keywords).to_dict() == check("mic2844a", capture, **same_as).to_dict()


@pytest.mark.parametrize(
    ("function", "keywords", "cause"),
    [
        (check, {"open": [5, 6]}, "has D1 to D6, but no '5'"),
        (check, {"map": {"dc": None}}, "PIN=CHANNEL"),
        (check, {"map": 1}, "PIN=CHANNEL"),
        (check, {"start_mode": True}, "neither up nor down"),
        (check, {"html": True}, "--html must be the name of a file"),
        (check, {"vcc": (3, 3.6)}, "--vcc takes text or a number"),
        (run, {"to": timedelta(seconds=1)}, "--to takes text or a number"),
        (run, {"vcd": "a\0b"}, "null character"),
        (run, {"signals": [1]}, "need --vcd"),
        (run, {"engine": ["icarus"]}, "unknown engine"),
    ],
)
def test_a_wrong_argument_is_named(capture, function, keywords, cause):
    with pytest.raises(InputError, match=cause):
        function("mic2844a", capture, **keywords)


@pytest.mark.parametrize("keyword", sorted(set(check.__kwdefaults__) - {"strict"}))
def test_no_keyword_lets_another_error_through(capture, keyword):
    for value in object(), [object()], {"a": [1]}, [(1, 2, 3)], float("nan"), -(10**400), 1j:
        with pytest.raises(InputError):
            check("mic2844a", capture, **{keyword: value})


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda report: check("mic2844a", None), "name of a file"),
        (lambda report: check("mic2844a", report.stimulus), "name of a file"),
        (lambda report: read("mic2844a", TOUR, vcc_mv="3.3V"), "must be a number"),
        (lambda report: parse_scenario("mic2844a", Path("tour.scn")), "type str"),
        (lambda report: build("mic2844a", report.stimulus, ""), "type Options"),
        (lambda report: build(report.options, TOUR, ""), "must be a Stimulus"),
        (lambda report: build(report.options, lit(PARTS["aw9364"]), ""), "has en, but the chip has dc"),
        (lambda report: build(report.options, report.stimulus, "", report), "type Observed"),
    ],
)
def test_one_thing_in_place_of_another_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call(check("mic2844a", TOUR))


def test_what_means_nothing_to_a_chip_is_passed_over_and_floats_are_rounded():
    assert judge(lit(PARTS["adm8846"]), StartState(), chip="adm8846", vcc_mv=3.3 * 1000.001).final["pump_en"]
    assert judge(lit(PARTS["aw9364"]), StartState(5, True), chip="aw9364").final["level"] == 4
    assert parse_scenario("aw9364", "down", start=StartState(5, True)).pins["en"].initial
    assert judge(Stimulus(0, 2e9 + 0.3, {"dc": Line(False, [1e9 - 0.2])})).events[0].time == 1_140_000_000
    with pytest.raises(InputError, match="no levels"):
        parse_scenario("adm8846", "wait 1ms", start=StartState())


def test_lists_tuples_and_numpys_numbers_will_do():
    assert Host(12).step(np.int64(2)) == Host(12).step(2)
    assert judge(dc(10, initial=True), (12, False)).final["level"] == 12
    assert judge(Stimulus(0, 2 * MS, {"dc": Line(False, [1e9])})).final["active"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: judge(dc(10, 10), chip="aw9364"), "has dc, but the chip has en"),
        (lambda: judge(TOUR, chip="mic2844a"), "must be a Stimulus"),
        (lambda: judge(dc(10, 10), "mic2844a"), "StartState"),
        (lambda: judge(Stimulus(0, MS, {"dc": [1, 2]})), "must be a Line"),
        (lambda: judge(Stimulus(0, MS, {"dc": Line(False, [1e-6, 2e-6])})), "whole picoseconds"),
        (lambda: judge(Stimulus(0, MS, {"dc": Line(False, [20, 10])})), "rising times"),
        (lambda: judge(Stimulus(0, MS, {"dc": Line([1, 2])})), "must be a Line"),
        (lambda: judge(Stimulus(0, MS, Line())), "must be a dict"),
        (lambda: judge(Stimulus(0, 0.002, {"dc": Line()})), "whole picoseconds"),
        (lambda: judge(dc(10, 10), vcc_mv=3.3), "whole millivolts"),
        (lambda: judge(dc(10, 10)).findings.count("Error"), "not one of error, warning"),
        (lambda: judge(dc(10, 10)).events.are("step"), "not one of start, level"),
        (lambda: model_for("mic2844a", tolerance="10%"), "tolerance must be a number"),
        (lambda: model_for("mic2844a", "12MHz"), "the clock must be a number"),
        (lambda: Host(12).mode("down"), "True for up"),
        (lambda: Host(12, "down"), "True for up"),
        (lambda: Host(width="10us"), "the width must be a number"),
        (lambda: pulse_counter.Host(AW9364, width="10us"), "the width must be a number"),
        (lambda: currents.led_current("mic2844a", "20k"), "R_SET must be a number"),
        (lambda: currents.level_current(1.5, 2e4), "whole number"),
        (lambda: currents.pump_output("mic2844a", vcc=3, gain=2, load=0), "not a charge-pump part"),
        (lambda: currents.pump_output("adm8846", vcc="3V", gain=2, load=0), "must be a number"),
        (lambda: PulseCounter("xy8", **FIGURES | {"t_lo_us": 200}), "two numbers as t_lo_us"),
        (lambda: PulseCounter("xy8", **FIGURES | {"t_off_us": "2ms"}), "must be a number"),
        (lambda: PulseCounter("xy8", **FIGURES, share=[0.5, 1]), "a function"),
    ],
)
def test_the_model_names_a_wrong_argument(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()
