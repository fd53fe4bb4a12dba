"""Runs the cocotb benches on the exported Verilog. `TESTCASE=name` picks one cocotb test."""

import os

import pytest

from backlit_sim.simulation.cores import Core
from tests.benches.regression import BUILD, label, modules_for, run_bench

# 7.3728 MHz puts no limit on a whole clock, and has the pump's shortest dead time.
BOTH = [Core("mic2844a"), Core("adm8846"), Core("mic2844a", 7_372_800), Core("adm8843", 7_372_800)]
VERILATOR_FIRST = [Core("mic2844a", 25_000_000), Core("adm8846", 25_000_000), Core("adm8843")]
OPTIONS = [
    (Core("mic2844a", 6_000_000, {"tolerance": 0.05}), "mic2844a_limits"),
    (Core("adm8846", 6_000_000, {"soft_start_periods": 1}), "adm884x"),
]


def is_slow(simulator, core, module):
    if module == "adm884x_timeout":  # a sixth of a second of pumping
        return (simulator, core) != ("verilator", Core("adm8846"))
    return simulator == "icarus" and core not in BOTH


def case(simulator, core, module, slow=False):
    marks = [pytest.mark.needs(simulator), *([pytest.mark.slow] if slow else [])]
    return pytest.param(simulator, core, module, id=f"{simulator}-{label(core)}-{module}", marks=marks)


CASES = [
    *(
        case(simulator, core, module, slow=is_slow(simulator, core, module))
        for simulator in ("icarus", "verilator")
        for core in BOTH + VERILATOR_FIRST
        for module in modules_for(core)
    ),
    *(case("icarus", core, module) for core, module in OPTIONS),
]


@pytest.mark.parametrize(("simulator", "core", "module"), CASES)
def test_bench(simulator, core, module):
    folder = BUILD / "benches" / f"{simulator}-{label(core)}-{module}"
    assert run_bench(simulator, core, module, folder, testcase=os.environ.get("TESTCASE"))
