"""The board's buttons, LEDs, PWM source and input selection, by their pins."""

import numpy as np
import pytest

from backlit_model.datasheet import ADM8846, MIC2844A
from backlit_model.sequences import Host
from backlit_model.waveform import MS, US
from backlit_sim.board.client import Client
from backlit_sim.board.simulated import OUTPUTS, SimulatedBoard
from tests.board.pins import CLOCK_HZ

pytestmark = pytest.mark.needs("c++")

MS_CLOCKS = CLOCK_HZ // 1000
PERIOD_CLOCKS = 240 * round(CLOCK_HZ / 168_000)


def hold(board, pin, value, picoseconds):
    board.pins[pin] = int(value)
    board.wait(picoseconds)


def press(board, button):
    pin, closed = ("button_view_n", 0) if button == "view" else (f"button_{button}", 1)
    hold(board, pin, closed, 3 * MS)
    hold(board, pin, not closed, 17 * MS)


def duties(words, name):
    """For each bit of an output, the percentage of clocks on which it is high."""
    field = OUTPUTS.field(words, name)
    return [100 * np.mean(field >> bit & 1) for bit in range(OUTPUTS.widths[name])]


def lit(words):
    """The same for the six channels' LEDs and then the red one."""
    dark = [*duties(words, "led_green_n"), *duties(words, "led_red_n")]
    return [*duties(words, "led"), *(100 - share for share in dark)]


def test_buttons_step_switch_off_and_switch_on_at_the_same_level(board, state):
    for button, expected in [
        ("up", "40 1 up"),
        ("down", "39 1 down"),
        ("down", "38 1 down"),
        ("off", "48 0 down"),
        ("off", "38 1 down"),
        ("off", "48 0 down"),
        ("up", "38 1 down"),
    ]:
        press(board, button)
        assert state("level", "active", "mode") == expected


def test_a_bouncing_press_is_one_step_and_a_spike_is_none(board, state):
    for closed_us, open_us in (900, 2000), (50, 300), (5000, 9000), (3000, 200), (100, 17_000):
        hold(board, "button_down", 1, closed_us * US)
        hold(board, "button_down", 0, open_us * US)
    hold(board, "button_up", 1, 900 * US)
    hold(board, "button_up", 0, 0)
    assert state("level") == "38"


@pytest.mark.slow
def test_a_held_button_repeats_after_half_a_second(board, state):
    hold(board, "button_up", 1, 500 * MS)
    assert state("level") == "40"
    board.wait(140 * MS)
    assert state("level") == "42"


@pytest.mark.parametrize("level", [0, 9, 16, 17, 18, 48])
def test_the_leds_show_the_duty_times_the_peak(board, ask, level):
    ask(f"level {level}")
    board.run(2 * PERIOD_CLOCKS)
    words = board.run(PERIOD_CLOCKS)
    peak = 100 if level >= MIC2844A.FIRST_FULL_PEAK_LEVEL else MIC2844A.REDUCED_PEAK_PERCENT
    duty = MIC2844A.DUTY_PERCENT[level]
    assert duties(words, "d") == pytest.approx([duty] * 6, abs=0.01)
    assert lit(words) == pytest.approx([duty * peak / 100] * 6 + [100], abs=0.02)


def test_in_the_adm_view_the_buttons_switch_the_displays(board, state):
    for button, main, sub, pump in [
        ("view", 50, 10, 100),
        ("up", 0, 10, 100),
        ("down", 0, 0, 0),
        ("down", 0, 10, 100),
        ("up", 50, 10, 100),
        ("off", 0, 0, 0),
    ]:
        press(board, button)
        expected = [main] * len(ADM8846.main) + [sub] * len(ADM8846.sub) + [pump]
        assert lit(board.run(MS_CLOCKS)) == pytest.approx(expected), button
    press(board, "view")
    assert lit(board.run(PERIOD_CLOCKS)) == pytest.approx([MIC2844A.DUTY_PERCENT[39]] * 6 + [100], abs=0.01)


def test_the_pwm_source_gives_each_duty_at_1_khz(board, ask):
    for main, sub in (0, 100), (1, 99), (100, 0), (37, 64):
        assert [ask(f"main {main}"), ask(f"sub {sub}")] == ["ok", "ok"]
        words = board.run(2 * MS_CLOCKS)
        assert [*duties(words, "main"), *duties(words, "sub")] == pytest.approx([main, sub])
    waveform = OUTPUTS.field(words, "main")
    assert np.array_equal(waveform[:MS_CLOCKS], waveform[MS_CLOCKS:])
    assert np.count_nonzero(waveform != np.roll(waveform, 1)) == 4


def test_the_supply_sets_the_gain_with_hysteresis(ask, state):
    for millivolts, gain in (3330, "1.5"), (3329, "2"), (3359, "2"), (4810, "1"), (4770, "1"), (4769, "1.5"):
        ask(f"vcc {millivolts}")
        assert state("gain") == gain


@pytest.mark.parametrize(
    ("source", "dc", "ctrl"), [("internal", 0, 0), ("dc", 1, 0), ("ctrl", 0, 1), ("external", 1, 1)]
)
def test_only_the_selected_pins_are_used(board, ask, state, source, dc, ctrl):
    ask(f"source {source}")
    board.pins["ctrl1"] = 1
    for pulse in Host().preset(20):
        hold(board, "dc", pulse.high, pulse.width)
    words = board.run(MS_CLOCKS)
    assert [*duties(words, "main"), *duties(words, "sub")] == pytest.approx([0, 100] if ctrl else [50, 10])
    assert state("level", "source") == f"{20 if dc else 39} {source}"


def test_host_and_core_agree_after_the_dc_pin_has_had_its_turn(board, ask, state):
    for last_command, expected in ("level 45", "45 1 down"), ("off", "48 0 down"):
        ask(last_command)
        ask("source dc")
        outsider = Host()
        for pulse in [*outsider.shutdown(), *outsider.preset(5), *outsider.set_level(9)]:
            hold(board, "dc", pulse.high, pulse.width)
        assert state("level", "active", "mode") == "9 1 up"
        ask("source internal")
        assert state("level", "active", "mode") == expected
    ask("level 44")
    assert state("level", "active", "mode") == "44 1 down"


def test_the_host_still_drives_its_pin_while_the_core_listens_outside(board, ask, state):
    ask("source dc")
    board.pins["button_down"] = 1
    host_dc = OUTPUTS.field(board.run(4 * MS_CLOCKS), "host_dc")
    assert np.count_nonzero(host_dc[:-1] > host_dc[1:]) == 2
    assert state("active") == "0"


def test_a_source_brings_its_chip_into_view(ask, state):
    for source, view in [
        ("ctrl", "adm8846"),
        ("external", "adm8846"),
        ("internal", "adm8846"),
        ("dc", "mic2844a"),
        ("external", "mic2844a"),
    ]:
        ask(f"source {source}")
        assert state("view") == view


@pytest.mark.parametrize(
    ("source", "active", "main", "view"),
    [
        ("dc", 1, 50, "mic2844a"),
        pytest.param("ctrl", 0, 100, "adm8846", marks=pytest.mark.slow),
        pytest.param("external", 1, 100, "mic2844a", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_with_a_source_it_listens_at_once_and_the_host_waits_to_be_asked(source, active, main, view):
    board = SimulatedBoard("adm8846", source=source)
    board.pins |= {"dc": 1, "ctrl2": 1}
    words = board.run(4 * MS_CLOCKS)
    assert OUTPUTS.field(words, "active")[141 * MS_CLOCKS // 1000] == active
    assert duties(words[MS_CLOCKS:], "main") == pytest.approx([main])
    assert not OUTPUTS.field(words, "host_dc").any()

    ask = Client(board).ask
    assert ask("state").endswith(f" source={source} part=adm8846 view={view}")
    ask("level 39")
    assert duties(board.run(1), "host_dc") == [100]
