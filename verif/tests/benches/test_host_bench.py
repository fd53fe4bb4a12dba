"""Runs the host controller's bench on its exported Verilog."""

import os

import pytest

from tests.benches.host_core import HostCore
from tests.benches.regression import BUILD, label, run_bench

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("simulator", "core", "testcase"),
    [
        pytest.param("verilator", HostCore(), None, id="verilator", marks=pytest.mark.needs("verilator")),
        pytest.param(
            "icarus",
            HostCore(clock_hz=7_372_800),
            "works_with_reset_tied_low",
            id="icarus",
            marks=pytest.mark.needs("icarus"),
        ),
    ],
)
def test_host_bench(simulator, core, testcase):
    folder = BUILD / "benches" / f"{simulator}-{label(core)}"
    assert run_bench(simulator, core, "mic2844a_host", folder, testcase=os.environ.get("TESTCASE", testcase))
