"""The baseline of simulation speed: a cocotb test with its clock in Python."""

import time
from pathlib import Path
from statistics import median
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.hdl import run_cocotb
from cocotbext.backlit import DcDriver

__all__ = ["clocks_per_second"]

_CLOCKS = 60_000


def clocks_per_second(chip: str, folder: Path) -> float:
    run_cocotb("icarus", sources=[Core(chip).verilog_file()], toplevel=chip, module=__name__, folder=folder)
    return _CLOCKS / float((folder / "seconds").read_text())


@cocotb.test()
async def python_clock(dut: Any) -> None:
    """Only the run is timed, the inputs are steady and nothing is checked: all favour the baseline."""
    Clock(dut.clk, 83334, "ps", impl="py").start()
    dut.rst.value = 0
    if hasattr(dut, "dc"):
        await DcDriver(dut.dc).preset(39)
    elif hasattr(dut, "en"):
        dut.en.value = 1
    else:
        dut.vcc_mv.value, dut.ctrl1.value, dut.ctrl2.value = 3600, 0, 1
    seconds = []
    for _ in range(3):
        began = time.perf_counter()
        await Timer(_CLOCKS * 83334, "ps")
        seconds.append(time.perf_counter() - began)
    Path("seconds").write_text(str(median(seconds)))
