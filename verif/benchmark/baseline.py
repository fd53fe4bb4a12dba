"""The baseline of simulation speed: a cocotb test with its clock in Python."""

import time
from pathlib import Path
from statistics import median
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from cocotbext.backlit import DcDriver

CLOCKS = 60_000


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
        await Timer(CLOCKS * 83334, "ps")
        seconds.append(time.perf_counter() - began)
    Path("seconds").write_text(str(median(seconds)))
