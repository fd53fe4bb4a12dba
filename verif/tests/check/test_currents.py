"""Currents and power against the datasheets' tables and worked examples."""

import pytest
from pytest import approx

from backlit_model import currents

#: MIC2844A Table 1, "Average I_LED (mA)", with R_SET 20.5 kΩ.
TABLE_1_MA = [
    *(12, 9.6, 7.2, 5.8, 4.4, 3.5, 2.6, 2, 1.4, 1.1, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1, 0, 0.1),
    *(0.17, 0.25, 0.33, 0.42, 0.5, 0.58, 0.67, 0.83, 1, 1.17, 1.33, 1.58, 1.83, 2.08, 2.33, 2.83),
    *(3.33, 3.83, 4.33, 5.08, 5.83, 6.58, 7.33, 8.5, 9.67, 10.83, 12, 14, 16, 18, 20),
]
#: Chip, V_F, and the watts in and out, at 3.4 V with 20 mA in every LED.
EXAMPLES = [
    ("adm8843", 4.5, 0.41684, 0.36),
    ("adm8843", 3.6, 0.41684, 0.288),
    ("adm8846", 4.5, 0.62084, 0.54),
    ("adm8846", 3.6, 0.62084, 0.432),
]


def test_mic2844a_table_1():
    rows = [currents.level_current(level, 20_500) for level in range(49)]
    assert [row.average * 1e3 for row in rows] == approx(TABLE_1_MA, abs=0.005)
    assert [row.peak * 1e3 for row in rows] == approx([12] * 16 + [0, 12] + [20] * 31)


@pytest.mark.parametrize(
    ("current", "rset", "volts"), [(0.015, 9440, 0.17), (0.02, 7080, 0.2), (0.03, 4720, 0.34)]
)
def test_adm8846_table_5(current, rset, volts):
    assert currents.rset_for("ADM8846", current) == approx(rset)
    assert currents.led_current("adm8846", rset) == approx(current)
    assert currents.compliance("adm8846", current) == approx(volts)


@pytest.mark.parametrize(("chip", "vf", "watts_in", "watts_out"), EXAMPLES)
def test_worked_efficiency_examples(check, chip, vf, watts_in, watts_out):
    expected = approx((watts_in, watts_out, watts_out / watts_in))
    power = currents.pump_power(chip, vcc=3.4, gain=1.5, vf=vf, current=0.02)
    assert (*power, power.efficiency) == expected
    reported = check(chip, "high both 1s", "--vcc", "3.4V", "--vf", vf, "--json").json["power"]
    assert (reported["input_w"], reported["led_w"], reported["efficiency"]) == expected


def test_a_shorted_led_draws_the_same_power_and_gives_no_light():
    power = currents.pump_power("adm8846", vcc=3.4, gain=1.5, vf=3.6, current=0.02, shorted=1)
    assert power == approx((0.62084, 5 * 3.6 * 0.02))


@pytest.mark.parametrize(("gain", "volts"), [(1, 3.48), (1.5, 5.05), (2, 6.4)])
def test_output_resistance(gain, volts):
    assert currents.pump_output("adm8843", vcc=3.6, gain=gain, load=0.1) == approx(volts)


def test_dimming_by_vbright():
    assert currents.vbright_current(1.18, 7080) == approx(0.02)
    assert currents.vbright_current(0, 15_000) == approx(120 * 1.18 / 7500)
    assert currents.vbright_current(2.5, 20_000) == 0


def test_dimming_by_vpwm():
    dimmed = [currents.vpwm_current(duty, rset=14_160, r=7080) for duty in (0, 0.25, 1)]
    assert dimmed == approx([0.02, 0.015, 0])


def test_matching():
    assert currents.matching_error([0.0198, 0.0201, 0.0202]) == approx(0.01)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: currents.led_current("mic2844a", 0), "R_SET must be above zero"),
        (lambda: currents.rset_for("adm8845", 0.02), "'adm8845' is not"),
        (lambda: currents.level_current(-1, 20_500), "0 to 48"),
        (lambda: currents.vpwm_current(50, 7080, 7080), "0 to 1"),
        (lambda: currents.matching_error([]), "at least one"),
        (lambda: currents.pump_output("adm8843", vcc=3, gain=0, load=0), "1, 1.5 or 2"),
        (lambda: currents.pump_power("adm8843", vcc=3, gain=2, vf=3, current=0.02, leds=6), "6 LEDs"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def column(rows, key):
    return [row[key] for row in rows]


@pytest.mark.parametrize(("level", "peak", "duty"), [(39, 20, 0.3292), (3, 12, 0.4833), (16, 0, 0)])
def test_an_hour_at_one_level(check, level, peak, duty):
    channels = check("mic2844a", f"preset {level}\nwait 1h", "--json").json["channels"]
    assert column(channels, "duty") == approx([duty] * 6, abs=5e-5)
    assert column(channels, "peak_ma") == [peak] * 6
    assert column(channels, "avg_ma") == approx([TABLE_1_MA[level]] * 6, abs=0.005)


@pytest.mark.parametrize(("clock", "slot_us"), [("12MHz", 71 / 12), ("6MHz", 36 / 6)])
def test_part_of_a_period_shows_the_real_phases(check, clock, slot_us):
    """Level 34 is 40 slots, so the channels take turns."""
    flags = "--start-level", 34, "--clock", clock, "--json"
    channels = check("mic2844a", "high 600us", *flags).json["channels"]
    turn = 40 * slot_us / 600
    assert column(channels, "duty") == approx([turn, turn, 1 - 2 * turn, 0, 0, 0])


@pytest.mark.parametrize(("level", "at_once"), [(34, 1), (35, 2), (39, 2), (40, 3)])
def test_paralleled_channels_peak_together_only_where_their_pulses_overlap(check, level, at_once):
    flags = "--rset", "41k", "--parallel", "D1,D2+d3", "--open", "D4, D5", "--json"
    result = check("mic2844a", f"preset {level}\nwait 10s", *flags).json
    assert column(result["leds"], "name") == ["D1+D2+D3", "D6"]
    assert column(result["leds"], "peak_ma") == [10 * at_once, 10]
    assert column(result["leds"], "avg_ma") == approx([TABLE_1_MA[level] * n / 2 for n in (3, 1)], abs=0.01)
    assert column(result["channels"], "open") == [False, False, False, True, True, False]
    assert result["channels"][3]["avg_ma"] == 0


@pytest.mark.parametrize(("chip", "main", "sub"), [("adm8843", 3, 1), ("adm8846", 4, 2)])
def test_each_display_follows_its_pin(check, chip, main, sub):
    result = check(chip, "pwm main 1kHz 25%\npwm sub 200Hz 60%\nwait 1s", "--rset", "9.44k", "--json").json
    assert column(result["channels"], "duty") == approx([0.25] * main + [0.6] * sub)
    assert column(result["channels"], "avg_ma") == approx([3.75] * main + [9] * sub)


@pytest.mark.parametrize(
    ("text", "peak"), [("high both 1ms", 40), ("high main 1ms\nlow main\nhigh sub 1ms", 20)]
)
def test_an_led_shared_by_both_displays(check, text, peak):
    assert check("adm8843", text, "--parallel", "FB3,FB4", "--json").json["leds"][-1]["peak_ma"] == peak


def test_power_is_averaged_over_supply_changes_and_headroom_is_the_worst(check):
    text = "supply 5V\nhigh main 85ms\nsupply 3V\nhigh main 100ms\nlow main 15ms\nsupply 2.7V\nwait 200ms"
    power = check("adm8846", text, "--vf", 3, "--open", "FB1", "--json").json["power"]
    joules = 0.085 * 5 * (0.06 + 0.0026) + 0.1 * 3 * (2 * 0.06 + 0.0026) + 0.015 * 3 * 0.0026
    assert power["input_w"] == approx(joules / 0.4)
    assert power["led_w"] == approx(0.185 * 3 * 0.06 / 0.4)
    assert power["headroom_v"] == approx(5 - 0.06 * 1.2 - 3)
    assert power["gain_factors"] == [1, 2]


@pytest.mark.parametrize(
    ("chip", "flags", "rules"),
    [
        ("mic2844a", "--vcc 3 --vf 2.92", []),
        ("mic2844a", "--vcc 3 --vf 2.921", ["headroom"]),
        ("mic2844a", "--vcc 5.5 --vf 3 --rset 5.6k", []),
        ("mic2844a", "--vcc 5.5 --vf 3 --rset 5.5k", ["T_J"]),
        ("mic2844a", "--vcc 5.5 --vf 3 --rset 5.5k --open D1", []),
        ("mic2844a", "--vcc 2.999", ["V_IN"]),
        ("mic2844a", "--vcc 3 --vf 2.97", ["headroom"]),
        ("adm8843", "--vcc 2.6 --rset 7.08k", []),
        ("adm8843", "--vcc 2.599 --rset 7k", ["I_LED", "V_CC"]),
        ("adm8846", "--vcc 5.5 --rset 4.72k", []),
        ("adm8846", "--vcc 5.501 --rset 4.7k", ["I_LED", "I_OUT", "V_CC"]),
        ("adm8846", "--rset 4.7k --open FB1", ["I_LED"]),
        ("adm8843", "--rset 3.1k", ["I_LED", "I_OUT"]),
        ("adm8843", "--vcc 4.7 --vf 5.85", []),
        ("adm8843", "--vcc 4.7 --vf 5.86", ["V_FB"]),
        ("adm8846", "--vcc 3.4 --vf 4.26", []),  # 5.1 V - 120 mA × 4.5 Ω - 0.3 V
        ("adm8846", "--vcc 3.4 --vf 4.27", ["headroom"]),
        ("adm8846", "--vcc 4.6 --vf 4.5", []),
        ("adm8846", "--vcc 4.7 --vf 4.5", ["headroom"]),  # a threshold that is 4 % low leaves the gain at 1
        ("adm8846", "--vcc 3.4 --vf 4.49", ["headroom"]),
    ],
)
def test_ratings_give_warnings(check, chip, flags, rules):
    outcome = check(chip, "high 1ms" if chip == "mic2844a" else "high both 1ms", *flags.split(), "--json")
    assert (outcome.status, sorted(column(outcome.json["findings"], "rule"))) == (0, rules)


@pytest.mark.parametrize(
    ("chip", "text", "flags", "is_said"),
    [
        ("adm8846", "high both 1ms", "--rset 4.72k", True),
        ("adm8846", "pwm sub 1kHz 50% 5ms", "--rset 7k", True),
        ("adm8846", "high both 1ms", "--rset 7.08k", False),
        ("adm8846", "high both 1ms", "", False),
        ("adm8846", "wait 1ms", "--rset 4.72k", False),
        ("adm8846", "high sub 1ms", "--rset 4.72k --open FB5 --open FB6", False),
        ("adm8843", "high both 1ms", "--rset 4.72k", False),
    ],
)
def test_derating_is_noted_for_an_adm8846_that_is_lit_above_20_ma(check, chip, text, flags, is_said):
    notes = check(chip, text, *flags.split(), "--json").json["notes"]
    assert any("65 °C" in note for note in notes) == is_said


@pytest.mark.parametrize(
    ("chip", "vcc", "is_said"), [("adm8846", 4.2, False), ("adm8846", 4.3, True), ("adm8843", 4.3, False)]
)
def test_the_adm8846s_logic_levels_hold_only_up_to_4_2_v(check, chip, vcc, is_said):
    rows = "".join(f"{row}e-4,{3.3 * (row // 5 % 2)}\n" for row in range(40))
    outcome = check(chip, f"Time (s),ctrl2 (V)\n{rows}", "--vcc", vcc, "--json", name="scope.csv")
    assert any("only up to a V_CC of 4.2 V" in note for note in outcome.json["notes"]) == is_said


def test_the_mic2844a_has_no_rated_current_so_it_gets_a_note(check):
    assert "only at 20 mA" in check("mic2844a", "high 1ms", "--rset", "10k", "--json").json["notes"][0]


@pytest.mark.parametrize(
    ("chip", "text", "flags", "rule"),
    [
        ("adm8846", "supply 3.0V\nhigh both 10ms", "--vf 7V", "headroom"),
        ("adm8846", "supply 0V\nhigh both 10ms", "", "V_CC"),
        ("adm8843", "high main 10ms\nsupply 1V\nwait 1ms", "--vf 1V", "V_CC"),
        ("adm8843", "high both 10ms", "--rset 100", "headroom"),
        ("adm8843", "high both 10ms", "--vcc 6.1V", "V_CC"),
        ("mic2844a", "preset 40\nwait 10ms", "--vcc 3 --vf 3.2", "headroom"),
        ("mic2844a", "supply 0V\npreset 40\nwait 10ms", "", "V_IN"),
    ],
)
def test_a_circuit_that_cannot_work_gets_the_reason_and_no_figure(check, tmp_path, chip, text, flags, rule):
    result = check(chip, text, *flags.split(), "--json", "--html", tmp_path / "page.html").json
    assert [found["rule"] for found in result["findings"] if "no current or power" in found["message"]] == [
        rule
    ]
    assert [result["power"][key] for key in ("input_w", "led_w", "efficiency")] == [None] * 3
    assert (result["power"]["anode_v"] or 1) > 0
    assert {row[key] for row in result["channels"] + result["leds"] for key in ("peak_ma", "avg_ma")} == {
        None
    }
    assert '"title":"LED mA"' not in (tmp_path / "page.html").read_text("utf-8")
    tables = [block for block in check(chip, text, *flags.split()).out.split("\n\n")[1:] if block[0] != "F"]
    assert not any(unit in block for unit in (" mA", " mW", "%") for block in tables)


@pytest.mark.parametrize(("chip", "lights"), [("adm8846", "high both"), ("mic2844a", "high")])
def test_a_supply_that_is_off_only_while_the_leds_are_dark_keeps_the_figures(check, chip, lights):
    result = check(chip, f"supply 0V\nwait 1s\nsupply 3.6V\n{lights} 1s", "--vf", 3, "--json").json
    assert result["channels"][0]["avg_ma"] == approx(10, abs=0.01)
    assert result["power"]["headroom_v"] > 0.5 and result["warnings"] == 1


@pytest.mark.parametrize(("chip", "said"), [("adm8843", "is regulated to a value"), ("mic2844a", "90 %")])
def test_what_the_headroom_does_not_say_is_a_note(check, chip, said):
    assert said in check(chip, "wait 1ms", "--vf", 3, "--json").json["notes"][-1]
    assert check(chip, "wait 1ms", "--json").json["notes"] == []


@pytest.mark.parametrize(
    ("chip", "vcc", "low", "high", "rules"),
    [
        ("adm8843", 4.2, 0, 1.8, ["V_IH"]),
        ("adm8843", 4.2, 1.25, 2.95, []),
        ("adm8843", 4.2, 1.28, 2.92, ["V_IH", "V_IL"]),
        ("adm8843", 2.6, 0, 1.85, []),
        ("adm8846", 4.2, 0.39, 1.61, []),
        ("adm8846", 4.2, 0.42, 1.58, ["V_IH", "V_IL"]),
        ("mic2844a", 3.6, 0.19, 1.21, []),
        ("mic2844a", 3.6, 0.22, 1.18, ["V_IH", "V_IL"]),
        ("mic2844a", 3.6, -0.29, 3.7, []),
        ("mic2844a", 3.6, 0, 5, ["V_IH"]),
        ("adm8846", 3.6, -0.29, 5.99, []),
        ("mic2844a", 3.6, -0.4, 6.1, ["V_IH", "V_IL"]),
    ],
)
def test_an_analog_pin_is_held_to_the_logic_levels(check, chip, vcc, low, high, rules):
    rows = "".join(f"{ms / 1000},{high if ms // 2 % 2 else low}\n" for ms in range(12))
    pin = "dc" if chip == "mic2844a" else "ctrl2"
    result = check(chip, f"Time [s],{pin} (V)\n{rows}", "--vcc", vcc, "--json").json
    assert sorted(column(result["findings"], "rule")) == rules
