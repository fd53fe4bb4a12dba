"""The ADM884x model, against the datasheets' times and thresholds."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from tests.model.bench import CLOCKS_HZ, PHASES, Bench, edges

HIGH, LOW = {"ctrl2": 1}, {"ctrl2": 0}
#: The slowest clocks leave the least room, so they are sampled most densely.
MANY_CLOCKS_HZ = [*CLOCKS_HZ, 9_000_000, 48_000_000, *(round(hz) for hz in np.geomspace(6.01e6, 199e6, 60))]


@pytest.mark.parametrize(
    ("chip", "main", "sub"), [("adm8843", 0b0111, 0b1000), ("adm8846", 0b001111, 0b110000)]
)
def test_truth_table(chip, main, sub):
    for ctrl1, ctrl2 in product((0, 1), repeat=2):
        final = Bench(chip, [(1, {"ctrl1": ctrl1, "ctrl2": ctrl2})]).final
        assert (final["fb"], final["pump_en"]) == (ctrl1 * sub | ctrl2 * main, ctrl1 | ctrl2)


@pytest.mark.parametrize("hz", [100, 200_000])
def test_pwm_keeps_its_duty_and_the_pump_running(hz):
    quarter = Fraction(250_000, hz)
    period = [(quarter, {"ctrl1": 1}), (quarter, HIGH), (quarter, {"ctrl1": 0, **LOW}), (quarter, {})]
    bench = Bench("adm8846", period * 4)
    duties = [bench.prediction.high_clocks(bit) / bench.prediction.cycles for bit in range(6)]
    assert duties == [0.25] * 4 + [0.5] * 2
    assert bench.values("pump_en") == [1]


def test_the_pump_stops_15_ms_after_the_pins_and_at_most_2_us_later():
    rng = random.Random(1)
    for clock_hz, _ in product(MANY_CLOCKS_HZ, range(3)):
        highs = [Fraction(rng.randrange(200, 50_000), 1000) for _ in range(20)]
        steps = [step for us in highs for step in ((us, HIGH), (15_003, LOW))]
        bench = Bench("adm8843", steps, clock_hz)
        for index, ((clock, _), cause) in enumerate(
            zip(bench.changes("pump_en"), bench.times[:-1], strict=True)
        ):
            if index % 2:
                assert 15_000 <= bench.us(clock - cause) <= 15_002, clock_hz
            else:
                assert 0 <= clock - cause <= 3, clock_hz


@pytest.mark.parametrize("clock_hz", CLOCKS_HZ)
def test_one_clock_of_either_pin_restarts_the_wait(clock_hz):
    clock = Fraction(1_000_000, clock_hz)
    for pin, phase in product(("ctrl1", "ctrl2"), PHASES):
        steps = [(5, HIGH), (15_000 - clock, LOW), (clock, {pin: 1}), (16_000, {pin: 0})]
        bench = Bench("adm8846", steps, clock_hz, phase)
        _, (stop, _) = bench.changes("pump_en")
        assert 15_000 <= bench.us(stop - bench.times[-2]) <= 15_002


@pytest.mark.parametrize("clock_hz", MANY_CLOCKS_HZ)
def test_pump_clock_and_phases(clock_hz):
    bench = Bench("adm8846", [(1, LOW), (400, HIGH)], clock_hz)
    pump_clk, phases = bench.dense("pump_clk"), bench.dense("pump_phase")
    rises, falls = edges(pump_clk)
    half = clock_hz / 3e6
    [(enabled, _)] = bench.changes("pump_en")
    assert 0 <= rises[0] - enabled <= 2 * half
    assert clock_hz / np.diff(rises).mean() == pytest.approx(1.5e6, rel=0.005)
    errors = abs(np.diff(np.sort([*rises, *falls])) - half)
    assert errors.max() <= (1 if clock_hz % 3_000_000 else 0)

    sequence = phases[rises[0] : rises[-1]]
    sequence = sequence[np.diff(sequence, prepend=0) != 0]
    assert np.trim_zeros(sequence, "f").tolist() == [0b01, 0, 0b10, 0] * (len(rises) - 1)
    assert pump_clk[phases == 0b01].all()
    assert not pump_clk[phases == 0b10].any()


@pytest.mark.parametrize("clock_hz", CLOCKS_HZ[:-1])
def test_the_pump_stops_after_a_whole_period_and_rests_low(clock_hz):
    bench = Bench("adm8843", [(1, LOW), (7, HIGH), (15_010, LOW)], clock_hz)
    stopped = bench.dense("pump_en") == 0
    pump_clk, phases = bench.dense("pump_clk"), bench.dense("pump_phase")
    assert stopped[-1]
    assert not (pump_clk | phases)[stopped].any()
    (rises, falls), (transfers, ends) = edges(pump_clk), edges(phases >> 1)
    assert (falls - rises).min() >= clock_hz // 3_000_000
    assert len(transfers) == len(rises)
    assert np.ptp(ends - transfers) <= 1


@pytest.mark.parametrize("periods", [1, 128, 20_000])
def test_soft_start_lasts_its_periods_at_each_start_and_does_not_delay_the_sinks(periods):
    bench = Bench("adm8846", [(5, HIGH), (15_100, LOW)] * 2, 7_372_800, soft_start_periods=periods)
    rises, falls = edges(bench.dense("soft_start"))
    assert rises.tolist() == [clock for clock, value in bench.changes("pump_en") if value]
    assert rises.tolist() == [clock for clock, value in bench.changes("fb") if value]
    pump_clk = bench.dense("pump_clk")
    assert [len(edges(pump_clk[rise:fall])[1]) for rise, fall in zip(rises, falls, strict=True)] == [
        periods
    ] * 2


@pytest.mark.parametrize("pins", [LOW, HIGH])
@pytest.mark.parametrize("clock_hz", CLOCKS_HZ)
def test_gain_follows_its_thresholds_within_2_us(clock_hz, pins):
    supply = [3359, 3360, 4809, 4810, 4770, 4769, 3330, 3329, 8191, 0, 4790, 5000, 3340]
    gains = [2, 1, 1, 0, 0, 1, 1, 2, 0, 2, 1, 0, 1]
    bench = Bench("adm8843", [(Fraction("3.07"), {"vcc_mv": mv, **pins}) for mv in supply], clock_hz)
    expected = [(bench.times[i], gains[i]) for i in range(1, len(gains)) if gains[i] != gains[i - 1]]
    assert bench.dense("gain")[0] == 2
    for (clock, gain), (cause, wanted) in zip(bench.changes("gain"), expected, strict=True):
        assert gain == wanted
        assert 0 <= bench.us(clock - cause) <= 2


@pytest.mark.parametrize("clock_hz", CLOCKS_HZ)
def test_gain_never_changes_while_a_phase_is_high(clock_hz):
    rng = random.Random(clock_hz)
    noise = [(Fraction(rng.randint(1, 400), 1000), {"vcc_mv": rng.randrange(2600, 5500)}) for _ in range(300)]
    bench = Bench("adm8846", [(1, HIGH), *noise], clock_hz)
    at = np.array([clock for clock, _ in bench.changes("gain")])
    phases = bench.dense("pump_phase")
    assert len(at) > 50
    assert not phases[at].any()
    assert clock_hz < 9e6 or not phases[at - 1].any()


def test_reset_acts_at_once_and_clears_the_hysteresis():
    steps = [(5, {"vcc_mv": 5000, **HIGH}), (5, {"vcc_mv": 4790}), (Fraction(1, 12), {"rst": 1})]
    bench = Bench("adm8846", [*steps, (50, {"rst": 0, **LOW})])
    reset = int(bench.times[2])
    words = bench.prediction.dense()
    assert bench.outputs.field(words, "pump_en")[reset - 1] == 1
    assert set(words[reset:]) == {bench.outputs.pack(gain=2), bench.outputs.pack(gain=1)}
    assert bench.values("gain") == [0, 2, 1]
