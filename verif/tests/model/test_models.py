"""What every clock-exact model promises, whatever the traffic."""

import random
from itertools import pairwise

import numpy as np
import pytest

from backlit_model.models import model_for
from backlit_model.trace import Changes, Prediction
from tests.model.bench import CLOCKS_HZ, Bench, dc


def mic_traffic(rng, clocks_per_us):
    """Rows of (clocks, inputs): bursts of steps among widths near every limit, and glitches."""
    for index in range(400):
        us = rng.choice([0, 2, 5, 32, 75, 100, 140, 160, 420, 500, 1260]) if rng.random() < 0.3 else 10
        yield max(1, round(us * clocks_per_us) + rng.randint(-3, 3)), {"dc": 1 - index % 2}


def adm_traffic(rng, clocks_per_us):
    """Rows of (clocks, inputs): noise on the pins and supply, and gaps that end close to t_CP."""
    for index in range(400):
        row = {"vcc_mv": rng.choice([3000, 3340, 4000, 4790, 5000])}
        if index % 80 == 40:
            yield round(15_000 * clocks_per_us) - 20, row
        elif 40 < index % 80 < 51:
            yield rng.randint(1, 5), row
        else:
            yield rng.randint(1, 20), row | {"ctrl1": rng.randrange(2), "ctrl2": rng.randrange(2)}


def random_inputs(chip, clock_hz, rng):
    layout = model_for(chip).inputs
    rows = list((mic_traffic if chip == "mic2844a" else adm_traffic)(rng, clock_hz / 1e6))
    for _ in range(2):
        index = rng.randrange(len(rows))
        rows.insert(index, (rng.randint(1, 3), rows[index][1] | {"rst": 1}))
    *at, cycles = np.cumsum([0, *(clocks for clocks, _ in rows)]).tolist()
    return Changes.from_events(at, [layout.pack(**values) for _, values in rows], cycles)


@pytest.mark.parametrize("chip", ["mic2844a", "adm8843", "adm8846"])
@pytest.mark.parametrize("seed", range(7))
def test_blocks_make_no_difference_and_high_clocks_agrees(chip, seed):
    rng = random.Random(seed)
    clock_hz = CLOCKS_HZ[seed]
    inputs = random_inputs(chip, clock_hz, rng)
    model = model_for(chip, clock_hz)
    whole = model_for(chip, clock_hz).predict(inputs)

    # Single clocks around the slow outputs' changes, where the most is in flight.
    slow = whole.steady.only(model.outputs.mask("active" if chip == "mic2844a" else "pump_en")).at.tolist()
    events = [*rng.sample(slow, min(len(slow), 6)), *rng.sample(inputs.at.tolist(), 6)]
    cuts = {event + offset for event in events for offset in range(-5, 6)}
    cuts |= {rng.randrange(inputs.cycles) for _ in range(60)}
    bounds = [0, *sorted(cut for cut in cuts if 0 < cut < inputs.cycles), inputs.cycles]
    parts = [model.predict(inputs.cut(start, stop)) for start, stop in pairwise(bounds)]

    words = whole.dense()
    assert (np.concatenate([part.dense() for part in parts]) == words).all()
    for bit in range(sum(model.outputs.widths.values())):
        high = np.count_nonzero(words & 1 << bit)
        assert whole.high_clocks(bit) == Prediction.join(parts).high_clocks(bit) == high


@pytest.mark.parametrize(
    ("chip", "steps", "output", "duty"),
    [("mic2844a", dc(10, 10, 10, 10, 200), "d", 0.8), ("adm8846", [(1, {"ctrl1": 1})], "pump_clk", 0.5)],
)
def test_a_steady_week_is_a_handful_of_entries(chip, steps, output, duty):
    bench = Bench(chip, [*steps, (7 * 86_400 * 10**6, {})], 198_000_000)
    prediction = bench.prediction
    assert len(prediction.steady.at) + len(prediction.bursts) < 10
    high = prediction.high_clocks(bench.outputs.offset(output))
    assert high / prediction.cycles == pytest.approx(duty, rel=1e-8)


@pytest.mark.parametrize(
    ("chip", "parameters", "message"),
    [
        ("MIC2844A", {"clock_hz": 5_999_999}, "6 to 200 MHz, not 5.999999 MHz"),
        ("ADM8843", {"clock_hz": 200_000_001}, "6 to 200 MHz"),
        ("adm8846", {"clock_hz": float("nan")}, "6 to 200 MHz"),
        ("mic2844a", {"tolerance": 0.31}, "0 to 0.3"),
        ("mic2844a", {"tolerance": -0.01}, "0 to 0.3"),
        ("adm8846", {"soft_start_periods": 0}, "1 to 20000"),
        ("adm8846", {"soft_start_periods": 20_001}, "1 to 20000"),
        ("adm8846", {"soft_start_periods": 1.5}, "whole periods"),
        ("adm8845", {}, "mic2844a, adm8843 or adm8846"),
    ],
)
def test_bad_parameters_are_refused(chip, parameters, message):
    with pytest.raises(ValueError, match=message):
        model_for(chip, **parameters)
