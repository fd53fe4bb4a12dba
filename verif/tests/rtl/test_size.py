"""Each core is within the benchmark's budgets, under both builds of Yosys."""

import pytest

from backlit_sim.simulation.cores import Core
from benchmark.hardware import BUDGETS, both_in_lp384, place_core, using_build

CELLS = {name: budget.most_cells for name, budget in BUDGETS.items()}
CELLS |= {"aw9364": 42, "cat4004": 39, "cat4004a": 46}
#: Each has the design of another core, with other figures.
SIBLINGS = "adm8843", "cat4004", "cat4004a"


# YoWASP's Yosys compiles itself on first use, for up to two minutes.
@pytest.fixture(autouse=True, params=["pyosys", pytest.param("yowasp", marks=pytest.mark.slow)])
def build(request):
    with using_build(request.param) as installed:
        if not installed:
            pytest.skip(f"LEFT OUT: {request.param} has no wheel for this machine")
        yield


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] if name in SIBLINGS else []) for name in BUDGETS]
)
def test_cells_are_within_budget(name, tmp_path):
    assert place_core(Core(name), tmp_path, seeds=[1]).cells <= CELLS[name]


@pytest.mark.slow
@pytest.mark.parametrize("name", BUDGETS)
def test_a_core_is_fast_enough_and_closes_timing_when_built_for_48_mhz(name, tmp_path):
    assert place_core(Core(name), tmp_path).megahertz >= BUDGETS[name].least_megahertz
    assert place_core(Core(name, 48_000_000), tmp_path).megahertz >= 48


@pytest.mark.slow
def test_both_families_fit_an_lp384(tmp_path):
    assert both_in_lp384(tmp_path).cells <= 384
