"""`DatasheetScoreboard`'s judgement passes designs that only differ from ours, and fails faulty ones."""

import random
import re

import numpy as np
import pytest

from backlit_model.parts import PARTS
from backlit_model.pulse_counter import PulseCounter
from backlit_model.waveform import MS, SECOND, US, Line, Stimulus
from cocotbext.backlit import Coverage, Trace, traffic_for
from cocotbext.backlit.families import family_of
from cocotbext.backlit.families.mic2844a.dimming import EarlyDutyChecks
from tests.library.records import Record, history, played, widths

KTD253 = PulseCounter("ktd253", top=32, bottom=1, t_lo_us=(0.2, 100), t_hi_us=0.2, t_off_us=3000)
CHIPS = pytest.mark.parametrize("chip", [*PARTS, pytest.param(KTD253, id="ktd253")])
FAST = ("pump_clk", "pump_phase")


def reasons(record, output):
    return " ".join(stretch.reason for stretch in record.checker().unjudged if stretch.output == output)


@CHIPS
@pytest.mark.parametrize("kind", ["legal", "marginal", "illegal"])
def test_our_model_passes_at_any_latency_that_is_allowed(chip, kind):
    record = Record(chip, played(chip, kind, 100, 1, 6e6), 6e6, leave_out=FAST)
    checker = record.checker()
    assert not checker.faults and len(checker.judged) >= 2
    assert not record.delay(7).fault(within=9)
    assert "(within=2 µs)" in record.fault()


def verdict_on(chip, traffic):
    """What `backlit check` would say of it."""
    part, pins = family_of(chip).part, {}
    durations, words = np.array(traffic).T
    begins = durations.cumsum() - durations
    for pin in part.pins:
        pins[pin] = Line(False, begins[np.diff(part.inputs.field(words, pin), prepend=0) != 0])
    return part.judge(Stimulus(0, int(durations.sum()), pins), None, 3600)


@CHIPS
def test_legal_traffic_breaks_no_rule_and_its_seed_repeats_it(chip):
    assert played(chip, "legal", 200, 2) == played(chip, "legal", 200, 2) != played(chip, "legal", 200, 3)
    for seed in range(8):
        verdict = verdict_on(chip, played(chip, "legal", 1000, seed))
        assert len(verdict.events) > 5 and not list(verdict.findings)


@pytest.mark.parametrize(("chip", "milliseconds"), [("mic2844a", 1500), ("adm8846", 400), ("cat4004a", 500)])
def test_the_traffic_reaches_every_bin(chip, milliseconds):
    coverage, part = Coverage(chip), PARTS[chip]
    for kind in "legal", "marginal", "illegal":
        record = Record(chip, played(chip, kind, milliseconds, 1, 6e6), 6e6, leave_out=part.outputs.widths)
        alone = Coverage(chip).add([Trace(0, SECOND / 6e6, record.inputs, record.prediction.steady)])
        assert alone.missed or kind == "illegal"
        coverage |= alone
    assert coverage.missed == [] and not coverage.hit & set(coverage.excluded)


def test_an_unknown_chip_or_kind_of_traffic_is_named():
    with pytest.raises(ValueError, match="'mic2845' is not known"):
        traffic_for("mic2845", random.Random(1))
    with pytest.raises(ValueError, match="legal, marginal, illegal, not 'wild'"):
        traffic_for("mic2844a", random.Random(1), kind="wild")


# The MIC2844A. A design that reads a width differently is our model, fed what that design takes it for.

PRESET_45 = (20, 10, 10, 10, 10, 10, 200)
AFRESH = (1500, *PRESET_45)


def mic(sent, taken=None, **options):
    return Record("mic2844a", widths("mic2844a", *sent), fed=taken and widths("mic2844a", *taken), **options)


@pytest.mark.parametrize(
    ("sent", "taken", "output", "reason"),
    [
        ((3, 10, 10, 10, 200), (6, 7, 10, 10, 200), "level", "outside t_PROG_SETUP"),
        ((*PRESET_45, 200, 300), (*PRESET_45, 160, 340), "count_up", "200 µs fits no window"),
        ((*PRESET_45, 70, 300), (*PRESET_45[:-1], 170, 100, 300), "count_up", "70 µs fits no window"),
        ((*PRESET_45, 10, 120, 130, 200), (*PRESET_45, 40, 90, 130, 200), "count_up", "t_DELAY"),
        ((*PRESET_45, 10, 10, 60, 200), (*PRESET_45, 80, 200), "level", "out of range"),
        ((*PRESET_45, 10, 33, 10, 200), (*PRESET_45, 11, 32, 10, 200), "level", "out of range"),
    ],
)
def test_a_mic2844a_may_choose_otherwise_and_is_judged_again_after_a_shutdown(sent, taken, output, reason):
    ours, other = mic(sent + AFRESH), mic(sent + AFRESH, taken + AFRESH)
    assert ours.changes(output) != other.changes(output)
    assert not ours.fault() and not other.fault() and reason in reasons(other, output)
    assert "level is 44" in other.force("level", 44, other.end / US - 20, other.end / US).fault()


def test_a_mic2844a_may_shut_down_early_but_not_late():
    record = mic((*PRESET_45, 1500, 200), leave_out=["d"])
    assert not record.force("active", 0, 1000, 1600).fault()
    assert "before t_SHUTDOWN" in reasons(record, "active")
    assert "since t_SHUTDOWN ran out at 1.53 ms" in record.force("active", 1, 900, 1535).fault()


@pytest.mark.parametrize(
    ("delay", "fault"), [(0, ""), (3, ""), (7, "no change here"), (10, ""), (13, "is 45")]
)
def test_a_step_may_come_at_either_edge_of_its_pulse(delay, fault):
    record = mic((*PRESET_45, 10, 10, 10, 200))
    record.alter("level", lambda time, level: (time + delay * US * (level == 44), level))
    assert fault in record.fault() and bool(fault) == bool(record.fault())


@pytest.mark.parametrize(
    ("sent", "taken", "fault"),
    [
        ((10, 40, 10, 200), (18, 32, 10, 200), "level is 44"),  # t_PROG_HIGH's maximum
        ((10, 1, 10, 200), (9, 2, 10, 200), "level is 44"),  # its minimum
        ((1, 10) * 3, (2, 9) * 3, "level is 44"),  # t_PROG_LOW's minimum
        ((40, 10) * 4, (25, 25) * 4, "level is 43"),  # its maximum
        ((2, 2, 2, 200), (6, 200), "level is 45"),  # widths on the limit are missed
        ((130, 200), (0.01, 329.99), "count_up is 0, but the datasheet has 1, since the mode pulse"),
        ((460, 10, 10, 200), (460, 220), "level is 45"),  # no one-step
    ],
)
def test_a_mic2844a_that_misreads_a_width_fails(sent, taken, fault):
    assert not mic(PRESET_45 + sent).fault()
    assert fault in mic(PRESET_45 + sent, PRESET_45 + taken).fault()


def test_the_mode_cannot_change_in_a_preset_or_before_t_delay():
    assert "count_up is 1" in mic((20, 10, 10, 130, 200)).force("count_up", 1, 170, 370).fault()
    assert "count_up is 1" in mic((*PRESET_45, 10, 50, 130, 200)).force("count_up", 1, 460, 660).fault()


@pytest.mark.parametrize(
    ("output", "value", "when", "fault"),
    [
        ("level", 13, (250, 250.01), "level is 13, but the datasheet has 45"),
        ("level", -1, (250, 251), "level is X or Z"),
        ("active", 1, (200, 215), "active is 1, but the datasheet has 0"),
        ("active", 0, (200, 215), "it gets there 5 µs after that"),
        ("active", 1, (200, 215), "until DC has been high for t_START_UP"),
        ("level", 13, (45, 46), "or 48, since the edge at 40 µs"),
        ("peak_full", 0, (230, 231), "peak_full is 0, but the datasheet has 1,"),
        ("d", -1, (250, 251), "d is X or Z"),
        ("d", 1, (100, 101), "d is 1 (0b000001), but the datasheet has 0"),
    ],
)
def test_an_output_must_arrive_and_hold(output, value, when, fault):
    assert fault in mic(PRESET_45).force(output, value, *when).fault()


@pytest.mark.parametrize(("late_us", "passes"), [(0, True), (13, True), (17, False)])
def test_a_start_may_be_as_late_as_its_tolerance(late_us, passes):
    record = mic(PRESET_45).force("active", 0, 200, 210.5 + late_us).force("d", 0, 200, 210.5 + late_us)
    assert passes != bool(record.fault(start_up_tolerance=0.1)) and bool(late_us) == bool(record.fault())
    assert record.force("active", 1, 200, 215).fault(start_up_tolerance=0.1)


PRESET_19 = (20, 5, *(5, 5) * 28)
#: In microseconds: when that preset lights the LEDs.
LIT = sum(PRESET_19) + 140


@pytest.mark.parametrize(
    ("begin", "width", "flashes"),
    [(LIT, 30, True), (LIT + 2900, 30, True), (LIT + 100, 20, False), (4000, 40, True), (4000, 30, False)],
)
def test_a_pulse_after_a_start_or_a_step_is_no_longer_than_the_levels_allow(begin, width, flashes):
    """Level 19 has pulses of 18 µs. After 3.1 ms there is a step to 18, which has pulses of 12 µs."""
    record = mic((*PRESET_19, 3240, 5, 5, 5, 1000)).force("d", 0, 0, 5000)
    record.force("d", 4, begin, begin + width)
    assert record.fault().startswith("Flash") if flashes else not record.fault()


def test_a_dimmer_may_still_show_a_level_that_a_command_only_passed_through():
    through_48 = (20, 5, *(5, 5) * 29, 3240, 130, 200, 2, *(2, 2) * 50, 2000)  # from 18, up and round to 19
    assert not mic(through_48).force("d", 63, 4100, 5500).fault()


def dimmed(level=39, percent=32.92, hertz=700, lag=60, start=0.3, mask=0b111111, hold=8000, order=range(6)):
    """A dimmer with a period of its own, which runs whether or not the chip is on."""
    record = mic((20, 10, *(10, 10) * (47 - level), hold), leave_out=["d"])
    on, period = record.signals["active"].times[0], SECOND / hertz
    times = np.arange(on, record.end, US // 2)
    phases = (times[:, None] / period + start - np.array(order) * lag / 360) % 1
    words = (phases < percent / 100) @ (1 << np.arange(6)) & mask
    changes = np.flatnonzero(np.diff(words, prepend=0))
    record.signals["d"] = history(zip(times[changes], words[changes], strict=True))
    return record


@pytest.mark.parametrize(
    "design",
    [{}, {"hertz": 732}, {"lag": -60}, {"lag": 59}, {"percent": 100 * 84 / 256}, {"level": 16, "percent": 0}],
)
def test_other_dimmers_pass(design):
    checker = dimmed(**design).checker()
    assert not checker.faults and checker.judged["d"][-1][1] - checker.judged["d"][-1][0] > 4 * MS


@pytest.mark.parametrize(
    ("design", "fault", "tolerance"),
    [
        ({"hertz": 800}, "frequency of 800 Hz", {"frequency_tolerance": 0.2}),
        ({"hertz": 600}, "frequency of (600|599)", {"frequency_tolerance": 0.2}),
        ({"hertz": 840, "hold": 4200}, "frequency of 8(39|40)", {"frequency_tolerance": 0.3}),
        ({"percent": 33.33}, "a duty of 32.92 %", {"duty_tolerance": 0.005}),
        ({"level": 18, "percent": 1.25}, "a duty of 0.83 %", {"duty_tolerance": 0.005}),
        ({"lag": 50}, "D2 follows D1 by 50°", {"spacing_degrees": 12}),
        ({"lag": 0}, "D2 follows D1 by 0°", None),
        ({"mask": 0b101111}, "D5 is off for at least", None),
        ({"hertz": 70}, "for at least", None),
        ({"level": 16, "percent": 0.83}, "the datasheet has 0", None),
        ({"level": 0, "percent": 99.6}, "the datasheet has 63", None),
    ],
)
def test_faulty_dimmers_fail(design, fault, tolerance):
    assert re.search(fault, dimmed(**design).fault())
    assert tolerance is None or not dimmed(**design).fault(**tolerance)


@pytest.mark.parametrize(
    ("design", "sound"),
    [
        ({}, True),
        ({"lag": -60}, True),
        ({"lag": 50}, False),
        ({"lag": -50}, False),
        ({"percent": 33.33}, False),
        ({"mask": 0b011111}, False),
        ({"order": (0, 1, 3, 2, 4, 5)}, False),
        ({"hertz": 600}, False),
    ],
)
def test_one_period_is_enough_to_judge_a_level(design, sound):
    checks = EarlyDutyChecks(family_of("mic2844a").options)
    usual, d = dimmed().signals["d"], dimmed(**design).signals["d"]
    assert not checks.for_level(39).holds(usual, MS, 2300 * US)
    assert checks.for_level(39).holds(usual, MS, 3 * MS)
    for width in 1440 * US, 1900 * US:  # too short to measure a period at most phases, and long enough
        begins = range(MS, 3 * MS, 50 * US)
        assert {checks.for_level(39).holds(d, begin, begin + width) for begin in begins} == {sound}


def test_a_glitch_is_not_blamed_on_the_dimmers_frequency():
    record = dimmed()
    flipped = record.signals["d"].at(6 * MS) ^ 0b100000
    assert re.search("D6 is (on|off) for 20 ns", record.force("d", flipped, 6000, 6000.02).fault())


# The ADM884x.


def adm(*sent, vcc_mv=3600, **options):
    return Record("adm8846", widths("adm8846", *sent, vcc_mv=vcc_mv), 6e6, **options)


@pytest.mark.parametrize(
    ("stop", "passes"), [(14_000, False), (14_800, True), (15_200, True), (15_400, False)]
)
def test_the_pump_stops_at_t_cp(stop, passes):
    record = adm(100, 16_000, leave_out=FAST)
    record.signals["pump_en"] = history([(US, 1), ((100 + stop) * US, 0)])
    assert passes != bool(record.fault()) and passes != ("t_CP" in record.fault())
    assert not record.fault(t_cp_tolerance=0.1)


@pytest.mark.parametrize(
    ("megahertz", "fault"),
    [(1.5625, ""), (1.2, "frequency of 1.2 MHz"), (2, "of 2 MHz"), (0.1, "has not risen")],
)
def test_the_pump_runs_at_1_5_mhz(megahertz, fault):
    record = adm(100)
    record.signals["pump_clk"] = history((half * US / megahertz / 2, half % 2) for half in range(2, 400))
    assert fault in record.fault() and bool(fault) == bool(record.fault())


def test_the_pump_clock_may_rest_only_at_a_gain_of_1_and_must_once_the_pump_stops():
    assert "has not risen" in adm(100).force("pump_clk", 0, 50, 55).fault()
    resting = adm(100, vcc_mv=5000).force("pump_clk", 0, 0, 100)
    assert not resting.fault() and "need not switch" in reasons(resting, "pump_clk")
    assert "pump_clk is 1" in adm(0, 100).force("pump_clk", 1, 50, 51).fault()


def test_soft_start_is_the_designs_own_and_the_phases_never_overlap():
    record = adm(300, 10, 300).force("fb", 0, 0, 200).force("soft_start", 1, 0, 500)
    assert not record.fault()
    assert "soft start" in reasons(record, "fb") and "soft start" in reasons(record, "soft_start")
    assert "fb is 0" in record.fault(soft_start_us=100)
    assert "soft_start is X" in adm(100).force("soft_start", -1, 50, 51).fault()
    assert "pump_phase is 3" in record.force("pump_phase", 3, 50, 51).fault()


def test_sinks_follow_their_own_pin_and_keep_its_duty():
    pwm = (20, 20, *(1.5, 3.5) * 10)
    assert not adm(*pwm).fault()
    assert "fb is 7 (0b000111)" in adm(*pwm).alter("fb", lambda time, fb: (time, fb & 7)).fault()
    assert "fb is 0 (0b000000)" in adm(*pwm).alter("fb", lambda time, fb: (time, 0)).fault()
    stretched = adm(*pwm).alter("fb", lambda time, fb: (time + US * (time and not fb), fb))
    assert "does not keep the duty of CTRL2" in stretched.fault()
    assert "FB1 is off while CTRL2 is high" in adm(20, 20, 20, 20, 20).force("fb", 0, 50, 51).fault()
    for begin in 41, 61:  # sooner than `within`, in a high and in a low
        assert "fb is X or Z" in adm(20, 20, 20, 20, 20).force("fb", -1, begin + 0.2, begin + 0.5).fault()


def test_a_reset_that_cuts_a_slow_sink_short_does_not_pass_for_its_latency():
    idle = PARTS["adm8846"].inputs.pack(vcc_mv=3600)
    reset = [(10 * US, idle | PARTS["adm8846"].inputs.mask("rst")), (10 * US, idle)]
    record = Record("adm8846", widths("adm8846", 20, 20, 20, 20, 20, 2, vcc_mv=3600) + reset, leave_out=FAST)
    assert not record.delay(4, "fb").force("fb", 0, 102.1, 110).fault(within=5)


def test_an_output_that_only_passes_through_the_right_value_is_not_called_late():
    record = adm(0, 100).force("pump_clk", 1, 0, 10).force("pump_clk", 1, 11, 20)
    assert "pump_clk is 1" in record.fault() and "gets there" not in record.fault()


@pytest.mark.parametrize(
    ("supply", "allowed"),
    [
        ((3600, 3320), {2}),
        ((3600, 3345), {1}),
        ((3000, 3345), {2}),
        ((3000, 3365), {1, 2}),  # the table's 40 mV of hysteresis
        ((3000, 3380), {1}),
        ((3600, 4790), {1}),
        ((5000, 4790), {0}),
        ((4790, 4790), {0, 1}),
        ((3600, 6000), {0, 1, 2}),
    ],
)
def test_gain_follows_the_thresholds(supply, allowed):
    traffic = [word for vcc_mv in supply for word in widths("adm8846", 20, vcc_mv=vcc_mv)]
    passing = {
        gain for gain in range(3) if not Record("adm8846", traffic).force("gain", gain, 21, 40).fault()
    }
    assert passing == allowed


@pytest.mark.parametrize(
    ("falling", "rising", "passes"),
    [(4770, 4810, True), (4600, 4640, True), (4900, 4920, True), (4790, 4790, False), (4900, 4910, False)],
)
def test_a_tolerance_moves_a_pair_of_thresholds_but_keeps_it_apart(falling, rising, passes):
    supplies = [5300, *range(5000, 4550, -5), *range(4550, 5000, 5)]
    traffic = [word for vcc_mv in supplies for word in widths("adm8846", 10, vcc_mv=vcc_mv)]
    record, gains = Record("adm8846", traffic, 6e6, leave_out=FAST), [0]
    for vcc_mv in supplies:
        gains.append(int(vcc_mv < (rising if gains[-1] else falling)))
    record.signals["gain"] = history(((10 * index + 1) * US, gain) for index, gain in enumerate(gains[1:]))
    fault = record.fault(threshold_tolerance=0.04)
    assert not fault if passes else fault.startswith("Hysteresis")


# The pulse counters.


def counter(sent, taken=None):
    return Record("cat4004", widths("cat4004", *sent), fed=taken and widths("cat4004", *taken))


@pytest.mark.parametrize(
    ("sent", "taken", "reason"),
    [
        ((50, 0.05, 50), (49, 1.05, 50), "a low of 50 ns"),
        ((50, 900, 50), (50, 0.01, 949.99), "a low of 900 µs"),
        ((50, 5, 0.1, 5, 50), (50, 10.1, 50), "a high of 100 ns"),
        ((5, 5, 50), (0, 10, 50), "a high of 5 µs"),
    ],
)
def test_a_pulse_counter_may_choose_otherwise_and_is_judged_again_after_t_off(sent, taken, reason):
    again = (1600, 50, 5, 50)
    ours, other = counter(sent + again), counter(sent + again, taken + again)
    assert ours.changes("level") != other.changes("level")
    assert not ours.fault() and not other.fault() and reason in reasons(other, "level")
    assert "level is 6" in other.force("level", 6, other.end / US - 20, other.end / US).fault()


def test_a_pulse_counter_need_not_wake_if_en_was_high_in_a_reset():
    en, rst = (PARTS["cat4004"].inputs.mask(name) for name in ("en", "rst"))
    rest = [(50 * US, en), (20 * US, 0), (50 * US, en)]
    traffic, asleep = [(20 * US, en | rst), *rest], [(20 * US, rst), (50 * US, 0), *rest[1:]]
    assert not Record("cat4004", traffic).fault() and not Record("cat4004", traffic, fed=asleep).fault()
    assert "level is 5" in Record("cat4004", traffic, fed=asleep).force("level", 5, 90, 140).fault()
    assert Record("cat4004", [(20 * US, rst), *rest], fed=asleep).fault().startswith("Wake")


def test_a_pulse_counter_must_wrap_count_rises_and_switch_off():
    sent = (50, *(20, 20) * 6, 1600)
    assert not counter(sent).fault()
    assert "level is 0, but the datasheet has 6" in counter(sent).force("level", 0, 270, 290).fault()
    assert "level is 5" in counter(sent).force("level", 5, 50, 80).fault()
    assert not counter(sent).force("active", 0, 1000, 1890).fault()
    assert "until EN has been low for longer than t_LO" in counter(sent).force("active", 0, 60, 70).fault()
    assert "since t_OFF ran out" in counter(sent).force("active", 1, 1000, 1800).fault()
