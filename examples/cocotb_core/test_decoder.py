"""Holds a decoder of your own to the MIC2844A's datasheet. Run: make"""

import cocotb
from cocotb.clock import Clock

from cocotbext.backlit import DatasheetScoreboard, TrafficDriver


@cocotb.test()
async def keeps_to_the_datasheet(dut):
    Clock(dut.clk, 500, "ns", impl="gpi").start()
    inputs = {"dc": dut.dc, "rst_n": dut.rst_n}
    outputs = {"level": dut.level, "count_up": dut.count_up, "active": dut.active}
    traffic = TrafficDriver("mic2844a", seed=1, **inputs)
    async with DatasheetScoreboard("mic2844a", within=3, seed=1, **inputs, **outputs) as scoreboard:
        await traffic.reset()
        await traffic.legal(100, "ms")
        await traffic.marginal(50, "ms")
        await traffic.illegal(50, "ms")
    cocotb.log.info(scoreboard.coverage())
