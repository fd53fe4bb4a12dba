"""Runs the cocotb benches on the exported Verilog. `TESTCASE=name` picks one cocotb test."""

import os

import pytest

from backlit_model import pulse_counter
from backlit_sim.simulation.cores import Core
from tests.benches.regression import BUILD, label, modules_for, run_bench

# 7.3728 MHz puts no limit on a whole clock, and has the pump's shortest dead time.
CORES = [Core("mic2844a", hz) for hz in (12_000_000, 7_372_800, 25_000_000)]
CORES += [Core("adm8846"), Core("adm8846", 25_000_000), Core("adm8843"), Core("adm8843", 7_372_800)]
COUNTERS = [Core(name, hz) for name in pulse_counter.COUNTERS for hz in (12_000_000, 7_372_800)]
COUNTERS += [Core("aw9364", 25_000_000)]
OPTIONS = [
    (Core("mic2844a", 6_000_000, {"tolerance": 0.05}), "mic2844a_limits"),
    (Core("adm8846", 6_000_000, {"soft_start_periods": 1}), "adm884x"),
]
#: Icarus takes ten times as long as Verilator, so `make test` gives it one bench of each family.
QUICK_UNDER_ICARUS = [
    (Core("mic2844a", 7_372_800), "mic2844a_protocol"),
    (Core("adm8843", 7_372_800), "adm884x"),
    (Core("cat4004", 7_372_800), "pulse_counter"),
]


def is_slow(simulator, core, module):
    if simulator == "icarus":
        return (core, module) not in QUICK_UNDER_ICARUS
    if core in COUNTERS:  # they are one core
        return (core, module) != (Core("aw9364"), "pulse_counter")
    if module == "adm884x_timeout":  # a sixth of a second of pumping
        return core != Core("adm8846")
    return core.clock_hz > 12_000_000


def case(simulator, core, module, slow=False):
    marks = [pytest.mark.needs(simulator), *([pytest.mark.slow] if slow else [])]
    return pytest.param(simulator, core, module, id=f"{simulator}-{label(core)}-{module}", marks=marks)


CASES = [
    *(
        case(simulator, core, module, slow=is_slow(simulator, core, module))
        for simulator in ("icarus", "verilator")
        for core in CORES + COUNTERS
        for module in modules_for(core)
        # Icarus takes up to half a minute over these, so it gets the part with the shortest t_OFF.
        if (simulator, module) != ("icarus", "pulse_counter_timeout") or core.name == "cat4004"
    ),
    *(case("icarus", core, module, slow=True) for core, module in OPTIONS),
]


@pytest.mark.parametrize(("simulator", "core", "module"), CASES)
def test_bench(simulator, core, module):
    folder = BUILD / "benches" / f"{simulator}-{label(core)}-{module}"
    assert run_bench(simulator, core, module, folder, testcase=os.environ.get("TESTCASE"))
