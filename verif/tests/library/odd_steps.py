"""cocotb tests for simulators whose time step is very fine or very coarse. Each is run by its name."""

import cocotb
import pytest
from cocotb.triggers import Timer

from cocotbext.backlit import DcDriver, PwmDriver, TimingMonitor, TrafficDriver
from tests.library.wiring import by_datasheet, exact, power, reset


@cocotb.test()
async def femtoseconds(dut):
    power(dut, 40_000_480, "fs")  # counted in whole picoseconds, this slips half a clock in 1.7 ms
    async with exact(dut) as board, by_datasheet(dut):
        await reset(dut)
        await Timer(1800, "us")
        await DcDriver(dut.wire_in).preset(46)
    assert board.clocks_compared > 50_000 and dut.level.value == 46


@cocotb.test()
async def seconds(dut):
    for attach in (
        lambda: DcDriver(dut.wire_in),
        lambda: PwmDriver(dut.main),
        lambda: TrafficDriver("mic2844a", dc=dut.wire_in),
        lambda: TimingMonitor(dc=dut.wire_in),
        lambda: exact(dut),
        lambda: by_datasheet(dut),
    ):
        with pytest.raises(RuntimeError, match=r"time step is 1 s.*`timescale"):
            attach()
