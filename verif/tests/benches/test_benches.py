"""Runs the cocotb benches on the exported Verilog. `TESTCASE=name` picks one cocotb test."""

import os

import pytest

from backlit_model import pulse_counter
from backlit_sim.simulation.cores import Core
from tests.benches.regression import BUILD, label, modules_for, run_bench

# 7.3728 MHz puts no limit on a whole clock, and has the pump's shortest dead time.
BOTH = [Core("mic2844a"), Core("adm8846")]
VERILATOR_FIRST = [Core("mic2844a", 7_372_800), Core("adm8843", 7_372_800)]
VERILATOR_FIRST += [Core("mic2844a", 25_000_000), Core("adm8846", 25_000_000), Core("adm8843")]
COUNTERS = [Core(name, hz) for name in pulse_counter.COUNTERS for hz in (12_000_000, 7_372_800)]
COUNTERS += [Core("aw9364", 25_000_000)]
#: They are one core, so the quick run takes a sample.
QUICK_COUNTERS = [
    ("verilator", Core("aw9364"), "pulse_counter"),
    ("icarus", Core("cat4004a"), "pulse_counter"),
    ("icarus", Core("cat4004", 7_372_800), "pulse_counter"),
]
OPTIONS = [
    (Core("mic2844a", 6_000_000, {"tolerance": 0.05}), "mic2844a_limits"),
    (Core("adm8846", 6_000_000, {"soft_start_periods": 1}), "adm884x"),
]


def is_slow(simulator, core, module):
    if core in COUNTERS:
        return (simulator, core, module) not in QUICK_COUNTERS
    if module == "adm884x_timeout":  # a sixth of a second of pumping
        return (simulator, core) != ("verilator", Core("adm8846"))
    return (simulator == "icarus" and core not in BOTH) or core.clock_hz > 12_000_000


def case(simulator, core, module, slow=False):
    marks = [pytest.mark.needs(simulator), *([pytest.mark.slow] if slow else [])]
    return pytest.param(simulator, core, module, id=f"{simulator}-{label(core)}-{module}", marks=marks)


CASES = [
    *(
        case(simulator, core, module, slow=is_slow(simulator, core, module))
        for simulator in ("icarus", "verilator")
        for core in BOTH + VERILATOR_FIRST + COUNTERS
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
