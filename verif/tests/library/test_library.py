from pathlib import Path

import pytest

from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.hdl import run_cocotb


@pytest.mark.needs("icarus")
def test_cocotbext_on_someone_elses_design(tmp_path):
    sources = [Path(__file__).with_name("someone_elses.v")]
    for name in "mic2844a", "adm8846":
        sources.append(tmp_path / f"{name}.v")
        sources[-1].write_text(
            Core(name, 25_000_000).verilog_file().read_text().replace("1ns / 1ps", "1ns / 1ns")
        )
    ran = run_cocotb(
        "icarus", sources=sources, toplevel="someone_elses", module="tests.library.bench", folder=tmp_path
    )
    assert len(ran) == 9
