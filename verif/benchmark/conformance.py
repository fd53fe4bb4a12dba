"""How long a default run of `conformance` takes on our exported cores, under Icarus."""

import os
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import cocotb

from backlit_model.parts import PARTS
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.hdl import run_cocotb
from cocotbext.backlit import conformance

from . import baseline
from .figures import Figure

__all__ = ["figures"]

_CLOCK_HZ = 10_000_000
#: The limit holds on a machine whose baseline for the MIC2844A has this speed, and is scaled for any other.
_MOST_SECONDS, _BASELINE_CLOCKS_PER_SECOND = 45, 44_800


@cocotb.test()
async def conforms(dut: Any) -> None:
    """The call as a user writes it, with every port connected."""
    part = PARTS[os.environ["CHIP"]]
    ports = {name: dut[name] for name in ("clk", *part.inputs.widths, *part.outputs.widths)}
    await conformance(part.name, clock_hz=_CLOCK_HZ, seed=1, **ports)


def figures(folder: Path) -> Iterator[Figure]:
    for chip in "mic2844a", "adm8846", "aw9364":
        verilog = Core(chip, clock_hz=_CLOCK_HZ).verilog_file()
        runs = [
            (_seconds(chip, verilog, folder), baseline.clocks_per_second("mic2844a", folder))
            for _ in range(3)
        ]
        seconds, speed = map(median, zip(*runs, strict=True))
        scaled = seconds * speed / _BASELINE_CLOCKS_PER_SECOND
        yield Figure(chip, f"{seconds:.1f} s")
        yield Figure("  the baseline meanwhile", f"{speed / 1e3:.1f} k clocks/s")
        yield Figure(
            "  scaled to the baseline", f"{scaled:.1f} s", f"at most {_MOST_SECONDS}", scaled <= _MOST_SECONDS
        )


def _seconds(chip: str, verilog: Path, folder: Path) -> float:
    began = time.perf_counter()
    run_cocotb("icarus", sources=[verilog], toplevel=chip, module=__name__, folder=folder, env={"CHIP": chip})
    return time.perf_counter() - began
