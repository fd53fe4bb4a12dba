"""Times become clocks exactly, however long the input and however it is cut into blocks."""

import random
from fractions import Fraction
from math import ceil

import numpy as np
import pytest

from backlit_model.waveform import SECOND, Line, Stimulus
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.schedule import Schedule
from tests.benches.regression import SEED


@pytest.mark.parametrize("clock_hz", [6_000_000, 12_000_000, 33_333_333, 200_000_000])
def test_clocks_are_exact_over_the_longest_run(clock_hz):
    print(f"SEED={SEED}")
    rng, start, length = random.Random(SEED), -12_345_678, 20 * 24 * 3600 * SECOND
    schedule = Schedule(Core("mic2844a", clock_hz), Stimulus(start, start + length, {"dc": Line()}))
    offsets = [0, 1, SECOND, SECOND + 1, length, *(rng.randrange(length) for _ in range(200))]
    clocks = schedule.clock_at([start + offset for offset in offsets])
    assert (clocks - schedule.lead).tolist() == [ceil(Fraction(t * clock_hz, SECOND)) for t in offsets]
    assert schedule.time_of(clocks).tolist() == [
        start + (n - schedule.lead) * SECOND // clock_hz for n in clocks.tolist()
    ]


@pytest.mark.parametrize(("size", "changes"), [(1, 1000), (7, 1), (1000, 13)])
def test_each_clock_samples_the_pin_at_its_own_time(monkeypatch, size, changes):
    monkeypatch.setattr("backlit_sim.simulation.schedule._STRETCH_CHANGES", changes)
    print(f"SEED={SEED}")
    edges = np.unique(np.random.default_rng(SEED).integers(0, 500, 150) * 41_667)
    core = Core("adm8846")
    schedule = Schedule(core, Stimulus(0, 25_000_000, {"ctrl1": Line(), "ctrl2": Line(True, edges)}))
    words = np.concatenate([block.dense() for block in schedule.blocks(size)])[schedule.lead :]
    expected = [
        1 - sum(edge * 12 <= clock * 10**6 for edge in edges.tolist()) % 2 for clock in range(len(words))
    ]
    assert core.inputs.field(words, "ctrl2").tolist() == expected
