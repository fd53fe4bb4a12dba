"""cocotb tests of `PortMonitor` on `own_clock.v`, for each way in which a clock and a pin can be driven."""

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge, Timer

from cocotbext.backlit import PortMonitor, Scoreboard

PERIOD_NS = 40


async def rises(clk, count):
    await ClockCycles(clk, count, RisingEdge)


async def falls(clk, count):
    await ClockCycles(clk, count, FallingEdge)


async def timer(clk, count):
    await Timer(count * PERIOD_NS, "ns")


@cocotb.test()
@cocotb.parametrize(clock=["hdl", "gpi", "py"], hdl_dc=[False, True], wait=[rises, falls, timer], low=[1, 60])
async def a_low_is_seen_on_the_clocks_that_sampled_it(dut, clock, hdl_dc, wait, low):
    dut.hdl_clock.value, dut.hdl_dc.value = clock == "hdl", hdl_dc
    dut.dc.value = dut.next_dc.value = 0
    await Timer(PERIOD_NS, "ns")
    if clock != "hdl":
        Clock(dut.clk, PERIOD_NS, "ns", impl=clock).start()
    async with Scoreboard(PortMonitor(dut, "mic2844a"), "mic2844a", clock_hz=25e6) as board:
        await ClockCycles(dut.clk, 2)
        dut.rst.value = 1
        await ClockCycles(dut.clk, 2)
        dut.rst.value = 0
        for value, clocks in (1, 150), (0, low), (1, 60), (0, low), (1, 20):
            (dut.next_dc if hdl_dc else dut.dc).value = value
            await wait(dut.clk, clocks)
    assert board.clocks_compared > 230 and dut.level.value == (47 if low == 1 else 46)
