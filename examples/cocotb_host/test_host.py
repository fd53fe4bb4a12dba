"""Holds a host controller to the MIC2844A's datasheet. Run: pytest -s"""

from pathlib import Path

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, Timer
from cocotb_tools.runner import get_runner

from cocotbext.backlit import TimingMonitor, TimingViolation


async def switch_on(dut, level, low_us):
    Clock(dut.clk, 1, "us").start()
    dut.level.value, dut.low_us.value, dut.rst.value = level, low_us, 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    with TimingMonitor(dc=dut.dc) as chip:  # raises TimingViolation as the block ends
        await Timer(1, "ms")
    return chip.verdict().final


@cocotb.test()
async def legal_widths_set_the_level(dut):
    final = await switch_on(dut, level=39, low_us=10)
    assert final["active"] and final["level"] == 39


@cocotb.test()
async def a_long_low_is_caught(dut):
    with pytest.raises(TimingViolation, match="t_PROG_LOW error: DC was low for 60 µs") as caught:
        await switch_on(dut, level=47, low_us=60)
    cocotb.log.info(caught.value)


def test_host(tmp_path):
    runner = get_runner("icarus")
    runner.build(sources=[Path(__file__).with_name("host.v")], hdl_toplevel="host", build_dir=tmp_path)
    runner.test(test_module="test_host", hdl_toplevel="host")
