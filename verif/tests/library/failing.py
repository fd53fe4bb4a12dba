"""cocotb tests that must all fail. `test_library.py` reads their messages."""

import cocotb
from cocotb.triggers import Event, Timer

from cocotbext.backlit import DcDriver, PortMonitor, TimingMonitor
from tests.library.wiring import by_datasheet, exact, power, reset


@cocotb.test()
@cocotb.parametrize(waits=[False, True])
@cocotb.parametrize(kind=["Scoreboard", "DatasheetScoreboard", "TimingMonitor", "PortMonitor"])
async def forgotten(dut, waits, kind):
    power(dut)
    await Timer(1, "ns")  # cocotb does not stop a clock whose task has not yet begun when the test ends
    {
        "Scoreboard": lambda: exact(dut),
        "DatasheetScoreboard": lambda: by_datasheet(dut),
        "TimingMonitor": lambda: TimingMonitor(dc=dut.wire_in),
        "PortMonitor": lambda: PortMonitor(dut, "mic2844a", clk=dut.clock, rst=dut.reset, dc=dut.wire_in),
    }[kind]()
    if waits:
        await reset(dut)


@cocotb.test()
async def one_bit_of_a_bus(dut):
    with TimingMonitor(dc=dut.bus[0]):
        await Timer(1, "us")


@cocotb.test()
@cocotb.parametrize(kind=["exact", "by_datasheet"])
async def seeded(dut, kind):
    power(dut)
    async with (exact if kind == "exact" else by_datasheet)(dut, seed=None):
        await reset(dut)
        dut.stick_d3.value = 1
        await Timer(5, "us")


@cocotb.test()
@cocotb.parametrize(kind=["exact", "datasheet", "timing"])
async def unfinished(dut, kind):
    """The test ends while another task is still inside the block."""

    async def watch():
        if kind == "timing":
            with TimingMonitor(dc=dut.wire_in):
                await Event().wait()
        async with (exact if kind == "exact" else by_datasheet)(dut):
            await Event().wait()

    power(dut)
    await Timer(1, "us")
    cocotb.start_soon(watch())
    await reset(dut)
    dut.stick_d3.value = 1
    dc = DcDriver(dut.wire_in)
    await dc.high(3)
    await dc.low(10)
