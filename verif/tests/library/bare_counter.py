"""cocotb tests of `conformance` itself, on `bare_counter.v`. Each is run by its name."""

import re
from pathlib import Path

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.triggers import First, RisingEdge, Timer
from vcdvcd import VCDVCD

from cocotbext.backlit import conformance
from cocotbext.backlit.history import at_time
from tests.library.wiring import logged


def attach(dut, faulty=False):
    dut.drops_steps.value = faulty
    return {"en": dut.en, "level": dut.level, "active": dut.active}


async def is_running(clk):
    rising = RisingEdge(clk)
    return await First(rising, Timer(1, "us")) is rising


@cocotb.test()
async def passes_on_a_clock_of_its_own(dut):
    with logged() as log:
        coverage = await conformance("cat4004", clock_hz=5e6, clk=dut.clk, **attach(dut))
    assert {"roll over from 1 to 6", "a low on the minimum of t_LO", "step to 3"} <= coverage.hit
    assert not coverage.missed
    assert "under one period" in coverage.excluded["a low under t_LO, then t_OFF"]
    assert coverage.excluded["a reset while on"] == "it needs rst"
    result, *warnings = (message for _, message in log)
    assert f"level, active judged in {len(coverage.hit)} situations; this design cannot show" in result
    assert len(warnings) == 2 and all("5 MHz is too slow to see" in warning for warning in warnings)
    assert not await is_running(dut.clk)


@cocotb.test()
async def leaves_the_callers_clock_alone(dut):
    task = Clock(dut.clk, 200, "ns", impl="py").start()
    coverage = await conformance("cat4004", clock_hz=5e6, only="Roll over", **attach(dut))
    assert coverage.hit == {"roll over from 1 to 6"} and "step to 3" in coverage.missed
    assert await is_running(dut.clk)
    with pytest.raises(RuntimeError, match="clk is already running"):
        await conformance("cat4004", clock_hz=5e6, clk=dut.clk, **attach(dut))
    task.cancel()
    await Timer(1, "us")
    assert not await is_running(dut.clk)


def changes(vcd, name):
    return VCDVCD(vcd)[f"conformance.{name}"].tv


@cocotb.test()
async def writes_waves_pass_or_fail(dut):
    run = {"chip": "cat4004", "clock_hz": 5e6, "clk": dut.clk, "vcd": "ports.vcd", "seed": 1}
    await conformance(only="roll over", **run, **attach(dut))
    assert [value for _, value in changes("ports.vcd", "failure")] == ["0"]
    levels = [value for _, value in changes("ports.vcd", "level")]
    assert levels[:8] == ["xxx", "110", "101", "100", "11", "10", "1", "110"]

    with pytest.raises(AssertionError, match="the situation: random legal traffic") as failure:
        await conformance(only="random", **run, **attach(dut, faulty=True))
    _, (time, _) = changes("ports.vcd", "failure")
    assert f"At {at_time(time)}," in str(failure.value)
    assert f" {time} -1" in Path("ports.gtkw").read_text()
    assert r"srandom\x20legal\x20traffic" in Path("ports.vcd").read_text()
    assert not await is_running(dut.clk)

    Path("ports.gtkw").write_text("the user's own layout")
    Path("ports.vcd").chmod(0o600)
    await conformance(only="wake at", **run, **attach(dut))
    assert Path("ports.gtkw").read_text() == "the user's own layout"
    assert Path("ports.vcd").stat().st_mode & 0o777 == 0o600


@cocotb.test()
async def a_thorough_run_shows_its_progress(dut):
    with logged() as log:
        only = "t_OFF", "a hold"
        await conformance("cat4004", clock_hz=5e6, clk=dut.clk, thorough=True, only=only, **attach(dut))
    assert re.fullmatch(r"situation \d+ of \d+ has run for .*s: a .*", log[0][1])


@cocotb.test()
async def names_a_mistake_in_the_set_up(dut):
    ports = attach(dut)
    with pytest.raises(AssertionError, match=r"2 MHz is too slow .* is 200 ns, which takes at least 5 MHz"):
        await conformance("cat4004", clock_hz=2e6, **ports)
    with pytest.raises(AssertionError, match="is the design clocked"):
        await conformance("cat4004", clock_hz=5e6, **ports)
    with pytest.raises(TypeError, match="no port 'levle'"):
        await conformance("cat4004", clock_hz=5e6, levle=dut.level, **ports)

    with pytest.raises(TypeError, match="clk must be a signal"):
        await conformance("cat4004", clock_hz=5e6, clk=0, **ports)
    with pytest.raises(ValueError, match="is no folder that may be written to"):
        await conformance("cat4004", clock_hz=5e6, vcd="nowhere/ports.vcd", **ports)
    with pytest.raises(ValueError, match=r"ends in \.vcd, not 'bare_counter\.v'"):
        await conformance("cat4004", clock_hz=5e6, vcd="bare_counter.v", **ports)
    with pytest.raises(ValueError, match="t_off_tolerance must be a fraction under 1"):
        await conformance("cat4004", clock_hz=5e6, t_off_tolerance=5, **ports)

    pump = {"clock_hz": 5e6, "ctrl2": dut.en}
    with pytest.raises(AssertionError, match="never be judged as ctrl1 changes"):
        await conformance("adm8846", pump_en=dut.active, **pump)
    with pytest.raises(AssertionError, match="gain would never be judged as vcc_mv changes"):
        await conformance("adm8846", ctrl1=0, vcc_mv=3600, gain=dut.level, **pump)
    with pytest.raises(AssertionError, match=r"5 MHz is too slow .* each dead time"):
        await conformance("adm8846", ctrl1=0, pump_phase=dut.level, **pump)


@cocotb.test()
async def fails_in_the_random_traffic(dut):
    await conformance("cat4004", clock_hz=5e6, clk=dut.clk, **attach(dut, faulty=True))
