"""A change that makes a core larger must raise its budget here, and the figures in the manual."""

import pytest

from backlit_sim.simulation.cores import Core
from benchmark.hardware import both_in_lp384, place_core

BUDGETS = {"mic2844a": 195, "adm8843": 70, "adm8846": 70, "aw9364": 42, "cat4004": 39, "cat4004a": 46}


@pytest.mark.parametrize("name", BUDGETS)
def test_cells_are_within_budget(name, tmp_path):
    assert place_core(Core(name), tmp_path, seeds=[1]).cells <= BUDGETS[name]


@pytest.mark.slow
@pytest.mark.parametrize("name", BUDGETS)
def test_a_core_built_for_48_mhz_closes_timing(name, tmp_path):
    assert place_core(Core(name, 48_000_000), tmp_path).megahertz >= 48


@pytest.mark.slow
def test_both_families_fit_an_lp384(tmp_path):
    assert both_in_lp384(tmp_path).cells <= 384
