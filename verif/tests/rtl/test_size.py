"""Each core is within the benchmark's budgets."""

import pytest

from backlit_sim.simulation.cores import Core
from benchmark.hardware import REQUIRED, both_in_lp384, place_core

CELLS = {name: most for name, (most, _) in REQUIRED.items()} | {"aw9364": 42, "cat4004": 39, "cat4004a": 46}


@pytest.mark.parametrize("name", REQUIRED)
def test_cells_are_within_budget(name, tmp_path):
    assert place_core(Core(name), tmp_path, seeds=[1]).cells <= CELLS[name]


@pytest.mark.slow
@pytest.mark.parametrize("name", REQUIRED)
def test_a_core_is_fast_enough_and_closes_timing_when_built_for_48_mhz(name, tmp_path):
    assert place_core(Core(name), tmp_path).megahertz >= REQUIRED[name][1]
    assert place_core(Core(name, 48_000_000), tmp_path).megahertz >= 48


@pytest.mark.slow
def test_both_families_fit_an_lp384(tmp_path):
    assert both_in_lp384(tmp_path).cells <= 384
