"""The MIC2844A model's dimming, against Table 1 and the promises about level changes."""

import random
from itertools import pairwise

import numpy as np
import pytest

from backlit_model.datasheet import MIC2844A
from backlit_model.mic2844a.dimming import DimmerModel
from backlit_model.trace import Changes, Prediction
from tests.model.bench import CLOCKS_HZ, Bench, dc, edges, pulses

#: Table 1's "Average I_LED (mA)" at a peak of 20 mA, which checks its column of duties.
TABLE_1_MA = [
    *(12, 9.6, 7.2, 5.8, 4.4, 3.5, 2.6, 2, 1.4, 1.1, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1, 0, 0.1, 0.17, 0.25),
    *(0.33, 0.42, 0.5, 0.58, 0.67, 0.83, 1, 1.17, 1.33, 1.58, 1.83, 2.08, 2.33, 2.83, 3.33, 3.83),
    *(4.33, 5.08, 5.83, 6.58, 7.33, 8.5, 9.67, 10.83, 12, 14, 16, 18, 20),
]
#: A clock at which the dimming is exactly 700 Hz.
EXACT_HZ = 6_720_000
PERIOD = EXACT_HZ // 700


def preset(level, hold_us, **options):
    widths = [10, *pulses(48 - level)]
    return Bench("mic2844a", dc(*widths[:-1], hold_us), **options)


def render(changes, switches, end):
    bursts = list(DimmerModel(EXACT_HZ).bursts(changes, switches, end))
    return Prediction(Changes.from_events([0], [0], end), bursts).dense()


def width(level):
    return round(MIC2844A.DUTY_PERCENT[level] * 2.4) * PERIOD // 240


@pytest.mark.parametrize("level", range(49))
def test_table_1(level):
    bench = preset(level, 4000, clock_hz=EXACT_HZ)
    d = bench.dense("d")[-PERIOD:]
    peak_ma = 20 if bench.final["peak_full"] else 12
    assert bench.final["peak_full"] == (level >= 18)
    for channel in range(6):
        duty = (d >> channel & 1).mean()
        assert round(100 * duty, 2) == MIC2844A.DUTY_PERCENT[level]
        assert round(peak_ma * duty, 2) == TABLE_1_MA[level]


@pytest.mark.parametrize("clock_hz", CLOCKS_HZ)
def test_channels_run_at_about_700_hz_and_60_degrees_apart(clock_hz):
    bench = preset(32, 3300, clock_hz=clock_hz)
    d = bench.dense("d")
    rises = [edges(d >> channel & 1)[0] for channel in range(6)]
    period = rises[0][1] - rises[0][0]
    assert clock_hz / period == pytest.approx(700, rel=0.015)
    assert bench.changes("active") == [(rises[0][0], 1)]
    for earlier, later in pairwise(rises):
        assert (later[:2] - earlier[:2] == period / 6).all()


def test_the_first_period_is_like_every_other():
    for level in range(49):
        d = render([(0, level)], [100], 100 + 2 * PERIOD)
        assert not d[:100].any()
        assert (d[100:-PERIOD] == d[-PERIOD:]).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_level_change_adds_no_pulse_stretches_none_and_settles_in_two_periods(seed):
    rng = random.Random(seed)
    for _ in range(60):
        old, new = (rng.choice([rng.randrange(49), rng.randrange(40, 49)]) for _ in range(2))
        at = PERIOD + rng.choice([rng.randrange(PERIOD), rng.randrange(6) * PERIOD // 6 + rng.randint(-5, 2)])
        d = render([(-100, old), (at, new)], [0], 6 * PERIOD)
        for channel in range(6):
            origin = channel * PERIOD // 6
            periods = (d[origin : origin + 5 * PERIOD] >> channel & 1).reshape(5, PERIOD)
            for index, lit in enumerate(periods):
                start, length = origin + index * PERIOD, lit.sum()
                assert lit[:length].all(), "one pulse, from the start of the period"
                assert min(width(old), width(new)) <= length <= max(width(old), width(new))
                assert start + PERIOD > at or length == width(old)
                assert start < at + PERIOD or length == width(new)


@pytest.mark.parametrize("seed", range(20))
def test_on_clocks_counts_what_the_bursts_render(seed):
    rng = np.random.default_rng(seed)
    end = 12 * PERIOD
    at = np.sort(rng.integers(0, end + PERIOD, rng.choice([3, 30, 300])))
    changes = np.column_stack((at, rng.integers(0, 49, len(at))))
    switches = np.sort(rng.integers(0, end + PERIOD, rng.integers(1, 8)))
    d = render(changes, switches, end)
    full = Changes.from_events([0, *at], [48, *changes[:, 1]], end).dense() >= 18
    expected = [tuple((d[peak] >> channel & 1).sum() for channel in range(6)) for peak in (full, ~full)]
    assert list(DimmerModel(EXACT_HZ).on_clocks(changes, switches, end)) == expected


def test_a_new_start_owes_nothing_to_the_last():
    restart = PERIOD // 2
    d = render([(-100, 16), (restart - 50, 48)], [0, restart - 50, restart], PERIOD)
    assert not d[:restart].any()
    assert (d[restart:] == 0b111111).all()


def test_on_clocks_over_a_day():
    day = 86_400 * EXACT_HZ
    dimmer = DimmerModel(EXACT_HZ)
    assert dimmer.on_clocks([], [0], day, initial_level=1) == ((0,) * 6, (day * 80 // 100,) * 6)
    assert dimmer.on_clocks([], [], day) == ((0,) * 6, (0,) * 6)


@pytest.mark.parametrize(("level", "longer"), [(33, False), (34, True)])
def test_a_higher_duty_lengthens_only_a_pulse_that_lasts_to_the_next_sector(level, longer):
    d = render([(-100, level), (100, 44)], [0], PERIOD)
    assert (d & 1).sum() == width(44 if longer else level)
