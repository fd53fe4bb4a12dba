"""What is PWM on a CTRL pin, and what is a pause or a steady high: in the timeline, and in the LED lane."""

import numpy as np
import pytest
from pytest import approx

from backlit_model.waveform import US
from backlit_sim.report.lanes import lanes
from backlit_sim.report.tables import timeline_table
from tests.check.waves import built, ctrl

#: Ten periods at 200 Hz and 50 %, less the last low. Widths are in µs.
PWM = (*[2500, 2500] * 9, 2500)
TOLD = "PWM for 47.5 ms at 200 Hz, duty 50 %"


def told(*widths, initial=False):
    """The timeline's lines on the main display."""
    rows = timeline_table(built("adm8846", ctrl(*widths, initial=initial))).rows
    return [row.cells[1].removeprefix("main ") for row in rows if row.cells[1].startswith("main")]


def drawn(*widths, initial=False):
    """The LED lane, as the milliamperes from each time at which they change."""
    (steps,) = list(lanes(built("adm8846", ctrl(*widths, initial=initial))))[-1].traces
    lane = dict(zip((steps.time / US).tolist(), steps.value.round(3).tolist(), strict=True))
    before = [None, *lane.values()]
    return {time: value for (time, value), old in zip(lane.items(), before, strict=False) if value != old}


@pytest.mark.parametrize("pause", [1000, 2000, 5000, 12_000, 14_000, 30_000, 100_000])
@pytest.mark.parametrize("high", [1, 3, 20, 80])
def test_a_pause_and_a_steady_high_after_pwm_are_no_period(pause, high):
    widths = 1000, *PWM, 2500 + pause, high * 1000, 100_000
    assert told(*widths) == [TOLD, f"on for {high} ms"]
    lit = 51_000 + pause
    assert drawn(*widths) == {0: 0, 1000: 10, 51_000: 0, lit: 20, lit + high * 1000: 0}


@pytest.mark.parametrize(
    ("widths", "lines"),
    [
        ((3000, 12_000, *PWM), ["on for 3 ms", TOLD]),
        ((8000, 2500, *PWM), ["on for 8 ms", TOLD]),
        ((*PWM, 2500, 5000), [TOLD, "on for 5 ms"]),
        ((*PWM, 4000, *PWM), [TOLD, TOLD]),
        ((*PWM, 2500, 12_000, 2500, *PWM), [TOLD, "on for 12 ms", TOLD]),
        ((*PWM, 14_500, 3000, 14_000, *PWM), [TOLD, "on for 3 ms", TOLD]),
        ((*PWM, 14_500, 2500, 14_500, *PWM), [TOLD, "on for 2.5 ms", TOLD]),
        ((*PWM, 14_500, 3000, 8000, 4000, 26_000, 1000), [TOLD, *(f"on for {ms} ms" for ms in (3, 4, 1))]),
        ((*PWM, 2500, *[5000] * 7), [TOLD, "PWM for 35 ms at 100 Hz, duty 50 %"]),
        ((*PWM, 7500, *[5000] * 7), [TOLD, "PWM for 35 ms at 100 Hz, duty 50 %"]),
        ((*[5000] * 8, *PWM), ["PWM for 35 ms at 100 Hz, duty 50 %", TOLD]),
        ((*[2500] * 5, 9000, 3000), ["PWM for 12.5 ms at 200 Hz, duty 50 %", "on for 3 ms"]),
        ((*PWM, 2500, 4500, 500, 4500), ["PWM for 59.5 ms at 200 Hz, duty 50 % to 90 %"]),
    ],
)
@pytest.mark.parametrize("tail", [(), (100_000,)], ids=["ends high", "ends low"])
def test_trains_part_at_each_pause_steady_high_or_new_rate(widths, lines, tail):
    assert told(1000, *widths, *tail) == lines


@pytest.mark.parametrize("period", [10, 1000, 8000])
@pytest.mark.parametrize("jitter", [0.02, 0.1, 0.19])
def test_jitter_is_no_pause(period, jitter):
    print("seed 1")
    halves = period / 2 * np.random.default_rng(1).uniform(1 - jitter, 1 + jitter, 300)
    (line,) = told(1000, *halves.repeat(2))
    assert line.startswith("PWM")


def test_an_interrupt_in_fast_pwm_is_no_pause():
    assert len(told(1000, *[10] * 21, 16, *[10] * 20)) == 1


def test_ringing_on_each_edge_is_no_change_of_rate():
    widths = 1000, *[0.042, 0.042, 499.916] * 20
    assert told(*widths) == ["PWM for 9.5 ms at 1 kHz, duty 50 %"]
    assert drawn(*widths) == {0: 0, 1000: 10}


@pytest.mark.parametrize("cut", [1, 1000, 2500])
def test_pwm_that_the_input_cuts_at_both_ends_stays_one_train(cut):
    widths = cut, 2500, *PWM, 2500, cut
    (line,) = told(*widths, initial=True)
    assert line.endswith("at 200 Hz, duty 50 %")
    assert drawn(*widths, initial=True) == {0: 10}


def test_no_current_is_drawn_while_the_pump_is_off_between_pulses():
    widths = 1000, *[5000, 20_000] * 3
    assert told(*widths) == ["PWM for 55 ms at 40 Hz, duty 20 %"]
    assert drawn(*widths) == {0: 0, 1000: 20, 6000: 0, 26_000: 20, 31_000: 0, 51_000: 20, 56_000: 0}


def test_the_lane_carries_the_charge_that_the_report_gives():
    widths = 1000, *PWM, 14_500, 3000, 20_000, *[25, 75] * 30, 60_000, 80_000, 1000
    lane = drawn(*widths)
    mean = np.diff([*lane, sum(widths)]) @ list(lane.values()) / sum(widths)
    assert mean == approx(built("adm8846", ctrl(*widths)).leds[0].avg_ma)
