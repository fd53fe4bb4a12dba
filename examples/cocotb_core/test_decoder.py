"""Holds a decoder of your own to the MIC2844A's datasheet. Run: make"""

import cocotb
from cocotb.clock import Clock

from cocotbext.backlit import conformance


@cocotb.test()
async def keeps_to_the_datasheet(dut):
    Clock(dut.clk, 500, "ns").start()
    await conformance(
        "mic2844a",
        clock_hz=2e6,
        rst_n=dut.rst_n,
        dc=dut.dc,
        level=dut.level,
        count_up=dut.count_up,
        active=dut.active,
    )
