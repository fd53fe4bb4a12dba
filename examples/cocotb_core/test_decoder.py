"""Holds a decoder of your own to the MIC2844A's datasheet. Run: make"""

import cocotb

from cocotbext.backlit import conformance


@cocotb.test()
async def keeps_to_the_datasheet(dut):
    await conformance(
        "mic2844a",
        clock_hz=2e6,
        clk=dut.clk,
        rst_n=dut.rst_n,
        dc=dut.dc,
        level=dut.level,
        count_up=dut.count_up,
        active=dut.active,
    )
