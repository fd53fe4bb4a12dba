"""cocotb tests of `cocotbext.backlit` itself, attached to someone else's design at 25 MHz."""

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles, RisingEdge, Timer

from backlit_model.timing import StartState
from cocotbext.backlit import DcDriver, PortMonitor, PwmDriver, Scoreboard, TimingMonitor, TimingViolation


def scoreboard(dut, chip, **ports):
    for name in "reset", "wire_in", "sub", "main", "stick_d3", "blur_level":
        dut[name].value = 0
    Clock(dut.clock, 40, "ns").start(start_high=False)
    return Scoreboard(
        PortMonitor(dut, chip, clk=dut.clock, rst=dut.reset, **ports), chip, clock_hz=25e6, seed=42
    )


async def reset(dut):
    await ClockCycles(dut.clock, 2)
    dut.reset.value = 1
    await ClockCycles(dut.clock, 2)
    dut.reset.value = 0


@cocotb.test()
async def follows_inputs_that_change_on_and_between_clock_edges(dut):
    async with scoreboard(dut, "mic2844a", dc=dut.wire_in) as board:
        await reset(dut)
        dc = DcDriver(dut.wire_in)
        await dc.preset(44)  # every edge falls on a rising edge of the clock
        for nanoseconds in range(1900, 2020, 10):
            await dc.low(nanoseconds, "ns")
            await dc.high(nanoseconds + 20, "ns")
            await board.check()
    assert board.clocks_compared > 8000 and int(dut.level.value) < 44


@cocotb.test()
async def follows_the_pump_and_takes_a_constant_for_a_port(dut):
    async with scoreboard(dut, "adm8846", ctrl1=dut.sub, ctrl2=dut.main, vcc_mv=3600) as board:
        await reset(dut)
        PwmDriver(dut.main).start(150e3, 0.3)
        await PwmDriver(dut.sub).high(100)
    assert board.clocks_compared > 2500 and int(dut.gain.value) == 1


@cocotb.test()
@cocotb.parametrize(
    (
        ("fault", "message"),
        [
            ("stick_d3", "d is 4 (0b000100), but the model expects 0 (0b000000)"),
            ("blur_level", "level is X or Z, but the model expects 48 (0b110000)"),
        ],
    )
)
async def a_fault_of_one_clock_is_caught(dut, fault, message):
    with pytest.raises(AssertionError) as failure:
        async with scoreboard(dut, "mic2844a", dc=dut.wire_in):
            await reset(dut)
            await ClockCycles(dut.clock, 100)
            dut[fault].value, at = 1, get_sim_time("us")
            await RisingEdge(dut.clock)
            dut[fault].value = 0
            await ClockCycles(dut.clock, 100)
    assert str(failure.value).splitlines()[0] == f"at {at:.9g} µs, {message} (seed 42)"


@cocotb.test()
async def comparing_nothing_fails(dut):
    with pytest.raises(AssertionError, match="nothing was compared"):
        async with scoreboard(dut, "mic2844a", dc=dut.wire_in):
            await ClockCycles(dut.clock, 10)


@cocotb.test()
async def an_unknown_port_is_named(dut):
    with pytest.raises(TypeError, match="no port 'ctrl1'"):
        PortMonitor(dut, "mic2844a", ctrl1=dut.sub)


@cocotb.test()
async def pwm_does_not_drift_on_a_coarse_timescale(dut):
    pwm, began = PwmDriver(dut.main), get_sim_time("ns")
    pwm.start(150e3, 0.25)
    await Timer(1, "us")
    for _ in range(300):
        await RisingEdge(dut.main)
    assert get_sim_time("ns") - began == pytest.approx(2e6, abs=1)
    await pwm.low(20)
    assert not dut.main.value


@cocotb.test()
async def timing_errors_are_raised_and_warnings_only_if_strict(dut):
    dc = DcDriver(dut.wire_in)
    await dc.high(1)
    dc.assume(30)
    with TimingMonitor(dc=dut.wire_in, start=StartState(30, False)) as lenient:
        with pytest.raises(TimingViolation, match="t_DELAY warning"):
            with TimingMonitor(dc=dut.wire_in, start=StartState(30, False), strict=True):
                await dc.high(1)
                await dc.low(10)
                await dc.high(120)
                await dc.one_step(up=True)
    assert lenient.verdict().final == {"active": True, "level": 31, "count_up": True}

    with pytest.raises(TimingViolation, match="low for 60 µs") as failure:
        with TimingMonitor(dc=dut.wire_in, start=StartState(31, True)):
            await dc.high(1)
            await dc.low(60)
            await dc.high(200)
    assert [finding.rule for finding in failure.value.findings] == ["t_PROG_LOW"]


@cocotb.test()
async def a_floating_pin_and_fast_pwm_are_found(dut):
    pwm = PwmDriver(dut.main)
    await pwm.low(1)
    with pytest.raises(TimingViolation, match="f_PWM error"), TimingMonitor(ctrl2=dut.main) as monitor:
        await pwm.low(1)
        dut.main.value = "Z"
        await Timer(3, "us")
        pwm.start(250e3, 0.5)
        await Timer(10, "us")
    first = monitor.verdict().findings[0]
    assert (first.rule, first.measured) == ("floating", 3_000_000)
