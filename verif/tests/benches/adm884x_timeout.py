"""Long cocotb tests of the ADM8843 and ADM8846: t_CP, many times over."""

from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, RisingEdge

from cocotbext.backlit import PwmDriver

from .harness import core_test

PUMP_PERIOD = 1 / 1.5
#: In clocks, from the edge that samples a pin.
LATENCY = 2


@core_test
async def one_clock_high_restarts_t_cp_from_any_count_and_any_clock_of_the_pump_period(bench):
    """A timer bit that missed the restart shows only if it was set then, so the wait before is random."""
    pins = PwmDriver(bench.dut.ctrl1), PwmDriver(bench.dut.ctrl2)
    for clocks in range(10):
        pin = pins[clocks % 2]
        await pin.high(1)
        await pin.low(bench.random.uniform(100, 1000))
        await RisingEdge(bench.dut.pump_clk)
        await bench.wait((clocks + 0.5) * bench.clock)
        await pin.high(bench.clock)
        await pin.low(15_000)
        assert bench.read("pump_en") == 1
        await bench.wait(2)
        assert bench.read("pump_en", "pump_clk") == (0, 0)


@core_test
async def one_clock_high_restarts_t_cp_as_its_last_period_begins(bench):
    """The first run finds when the pump stops. The second has the pulse act one period before that."""
    pin = PwmDriver(bench.dut.ctrl1)

    async def start_from_rest():
        await bench.align(0.5)
        await pin.high(1)
        await pin.low(15_000 - 2)

    await start_from_rest()
    began = get_sim_time("us")
    await FallingEdge(bench.dut.pump_en)
    left = get_sim_time("us") - began

    await start_from_rest()
    await bench.wait(left - PUMP_PERIOD - (LATENCY + 0.5) * bench.clock)
    await pin.high(bench.clock)
    await pin.low(5)
    assert bench.read("pump_en") == 1
