"""cocotb tests of `conformance` itself, on `bare_counter.v`. Each is run by its name."""

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import RisingEdge

from cocotbext.backlit import conformance
from tests.library.wiring import logged


def attach(dut, faulty=False):
    dut.drops_steps.value = faulty
    return {"en": dut.en, "level": dut.level, "active": dut.active}


@cocotb.test()
async def passes_and_leaves_the_clock_as_it_was(dut):
    clock = Clock(dut.clk, 200, "ns", impl="py")
    clock.start()
    with logged() as log:
        coverage = await conformance("cat4004", clock_hz=5e6, **attach(dut))
    assert {"roll over from 1 to 6", "a low on the minimum of t_LO", "step to 3"} <= coverage.hit
    assert not coverage.missed
    assert set(coverage.excluded) == {"a low under t_LO, then t_OFF", "a high under t_HI, then t_OFF"}
    result, *warnings = (message for _, message in log)
    assert result.endswith(f"level, active judged in {len(coverage.hit)} situations")
    assert len(warnings) == 2 and all("5 MHz is too slow to see" in warning for warning in warnings)
    for _ in range(3):
        await RisingEdge(dut.clk)
        assert get_sim_time("ps") % 200_000 == 0
    clock.stop()


@cocotb.test()
async def names_a_mistake_in_the_set_up(dut):
    ports = attach(dut)
    with pytest.raises(AssertionError, match=r"2 MHz is too slow .* is 200 ns, which takes at least 5 MHz"):
        await conformance("cat4004", clock_hz=2e6, **ports)
    with pytest.raises(AssertionError, match="is the design clocked"):
        await conformance("cat4004", clock_hz=5e6, **ports)
    with pytest.raises(TypeError, match="no port 'levle'"):
        await conformance("cat4004", clock_hz=5e6, levle=dut.level, **ports)

    clock = Clock(dut.clk, 202, "ns")
    clock.start()
    with pytest.raises(AssertionError, match=r"A Clock runs at 4.9505 MHz, but clock_hz is 5 MHz"):
        await conformance("cat4004", clock_hz=5e6, **ports | {"active": dut.drops_steps})

    pump = {"clock_hz": 5e6, "ctrl2": dut.en}
    with pytest.raises(AssertionError, match="never be judged as ctrl1 changes"):
        await conformance("adm8846", pump_en=dut.active, **pump)
    with pytest.raises(AssertionError, match="gain would never be judged as vcc_mv changes"):
        await conformance("adm8846", ctrl1=0, vcc_mv=3600, gain=dut.level, **pump)
    with pytest.raises(AssertionError, match=r"5 MHz is too slow .* each dead time"):
        await conformance("adm8846", ctrl1=0, pump_phase=dut.level, **pump)


@cocotb.test()
async def fails_in_the_random_traffic(dut):
    Clock(dut.clk, 200, "ns").start()
    await conformance("cat4004", clock_hz=5e6, **attach(dut, faulty=True))
