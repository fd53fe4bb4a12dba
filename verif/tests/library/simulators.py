"""Runs the cocotb tests in this folder, on designs that are ours and that are not."""

import re
from pathlib import Path

import pytest

from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.bench import TOPLEVEL, write_bench
from backlit_sim.simulation.engines.hdl import run_cocotb

HERE = Path(__file__).parent
icarus = pytest.mark.needs("icarus")


def on_someone_elses(simulator, module, folder, timescale="`timescale 1ns / 1ns", **options):
    texts = [(HERE / "someone_elses.v").read_text()]
    texts += [Core(name, 25_000_000).verilog_file().read_text() for name in ("mic2844a", "adm8846", "aw9364")]
    sources = [folder / f"{index}.v" for index in range(len(texts))]
    for source, text in zip(sources, texts, strict=True):
        source.write_text(re.sub("`timescale.*", timescale, text))
    module = f"tests.library.{module}"
    if simulator == "verilator":  # our exports have no timescale there
        options["build_args"] = ["--timescale", "1ns/1ns"]
    return run_cocotb(
        simulator, sources=sources, toplevel="someone_elses", module=module, folder=folder, **options
    )


def on_our_core(simulator, chip, testcase, folder, clock_hz=12_000_000):
    env = {"CHIP": chip, "CLOCK_HZ": str(clock_hz)}
    options = {"module": "tests.library.our_cores", "testcase": testcase, "env": env}
    sources = write_bench(Core(chip, clock_hz), folder)
    try:
        return run_cocotb(simulator, sources=sources, toplevel=TOPLEVEL, folder=folder, **options)
    finally:
        (folder / "ports.hex").unlink(missing_ok=True)


def under(simulator, *values, slow=False):
    return pytest.param(simulator, *values, marks=[pytest.mark.needs(simulator), *[pytest.mark.slow] * slow])
