"""`conformance` on our own cores, and what it says of a set-up that cannot be judged."""

import re

import pytest

from backlit_model.parts import PARTS
from backlit_sim.simulation.engines.hdl import BenchFailure, run_cocotb
from tests.library.simulators import HERE, icarus, on_our_core, under

#: The ends of the range, and clocks that divide none of the datasheets' times.
CLOCKS_HZ = 6_000_000, 7_372_800, 8_900_000, 33_333_333, 200_000_000
ONE_OF_EACH_FAMILY = "mic2844a", "adm8846", "cat4004"


def on_bare_counter(testcase, folder, **env):
    options = {"toplevel": "bare_counter", "module": "tests.library.bare_counter", "testcase": testcase}
    return run_cocotb("icarus", sources=[HERE / "bare_counter.v"], folder=folder, env=env, **options)


@pytest.mark.parametrize(
    ("simulator", "chip", "clock_hz"),
    [
        *(under("verilator", chip, 12_000_000, slow=chip != "aw9364") for chip in PARTS),
        *(under("verilator", chip, hertz, slow=True) for chip in ONE_OF_EACH_FAMILY for hertz in CLOCKS_HZ),
        *(under("icarus", chip, 6_000_000, slow=True) for chip in ONE_OF_EACH_FAMILY),
    ],
)
def test_our_cores_pass(simulator, chip, clock_hz, tmp_path):
    """The holds of each steady state take most of the time, so they are played at one clock only."""
    testcase = "passes_conformance" if clock_hz == 12_000_000 else "passes_all_but_the_holds"
    assert on_our_core(simulator, chip, testcase, tmp_path, clock_hz)


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize(
    ("chip", "testcase"),
    [
        ("adm8846", "an_output_that_is_never_judged_fails"),
        ("adm8846", "passes_with_no_reset"),
        ("mic2844a", "passes_with_no_reset"),
        ("mic2844a", "passes_with_only_the_real_pins"),
        ("adm8846", "passes_with_only_the_real_pins"),
    ],
)
def test_ports_that_are_left_out_or_cannot_be_judged(chip, testcase, tmp_path):
    assert on_our_core("verilator", chip, testcase, tmp_path)


@icarus
@pytest.mark.parametrize(
    "testcase",
    [
        "passes_on_a_clock_of_its_own",
        "names_a_mistake_in_the_set_up",
        "writes_waves_pass_or_fail",
        pytest.param("leaves_the_callers_clock_alone", marks=pytest.mark.slow),
        pytest.param("a_thorough_run_shows_its_progress", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_a_design_in_another_style(testcase, tmp_path):
    assert on_bare_counter(testcase, tmp_path) == [testcase]


@pytest.mark.slow
@icarus
def test_the_seed_in_a_failure_repeats_it(tmp_path):
    def failure(**env):
        with pytest.raises(BenchFailure, match="the situation: random legal traffic") as raised:
            on_bare_counter("fails_in_the_random_traffic", tmp_path, **env)
        return str(raised.value).split("repeat with ")

    first, advice = failure()
    name, seed = re.match(r"(\w+)=(\d+)", advice).groups()
    assert failure(**{name: seed})[0] == first != failure(**{name: str(int(seed) + 1)})[0]
