"""cocotb tests of `host.vhd`, under GHDL: a step of 1 fs, and std_logic's U, L and H."""

import cocotb
import pytest
from cocotb.triggers import Timer

from cocotbext.backlit import TimingMonitor, TimingViolation


async def switch_on(dut, level, low_us):
    dut.level.value, dut.low_us.value, dut.start.value = level, low_us, 0
    await Timer(1, "us")
    with TimingMonitor(dc=dut.dc) as chip:
        dut.start.value = 1
        await Timer(20, "ms")
    return chip.verdict().final


@cocotb.test()
async def a_pin_that_stays_u_fails(dut):
    with pytest.raises(AssertionError, match="dc was X or Z throughout"), TimingMonitor(dc=dut.dc):
        await Timer(1, "ms")


@cocotb.test()
async def legal_widths_set_the_level(dut):
    assert await switch_on(dut, 39, 10) == {"active": True, "level": 39, "count_up": False}


@cocotb.test()
async def a_long_low_is_caught(dut):
    with pytest.raises(TimingViolation, match="t_PROG_LOW error: DC was low for 60 µs"):
        await switch_on(dut, 47, 60)
