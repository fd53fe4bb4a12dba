"""The baseline of simulation speed: a cocotb test with its clock in Python."""

import time
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from cocotbext.backlit import DcDriver, PwmDriver

CLOCKS = 120_000


@cocotb.test()
async def python_clock(dut: Any) -> None:
    """Only the steady run is timed, and nothing is checked: both favour the baseline."""
    Clock(dut.clk, 83334, "ps", impl="py").start()
    dut.rst.value = 0
    if hasattr(dut, "dc"):
        await DcDriver(dut.dc).preset(39)
    else:
        dut.vcc_mv.value = 3600
        PwmDriver(dut.ctrl1).start(1000, 0.25)
        PwmDriver(dut.ctrl2).start(20_000, 0.5)
    began = time.perf_counter()
    await Timer(CLOCKS * 83334, "ps")
    Path("seconds").write_text(str(time.perf_counter() - began))
