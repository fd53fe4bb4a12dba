"""A long cocotb test of the ADM8843 and ADM8846: t_CP, many times over."""

from cocotb.triggers import RisingEdge

from cocotbext.backlit import PwmDriver

from .harness import core_test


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
