"""cocotb tests with X and Z, which Verilator does not have."""

import cocotb
import pytest
from cocotb.triggers import ClockCycles, Timer

from cocotbext.backlit import DatasheetScoreboard, DcDriver, PwmDriver, TimingMonitor, TimingViolation
from tests.library.wiring import by_datasheet, exact, power, reset

both = cocotb.parametrize(board=[cocotb.Param(exact, "exact"), cocotb.Param(by_datasheet, "by_datasheet")])


@cocotb.test()
@cocotb.parametrize(value=["Z", "X"])
async def a_pin_that_is_never_driven_fails(dut, value):
    power(dut)
    dut.wire_in.value = value
    with pytest.raises(AssertionError, match="dc was X or Z throughout"), TimingMonitor(dc=dut.wire_in):
        await Timer(10, "us")
    for board in exact, by_datasheet:
        with pytest.raises(AssertionError, match=r"the input dc (is|was) X or Z"):
            async with board(dut):
                await reset(dut)
                await Timer(10, "us")


@cocotb.test()
@both
@cocotb.parametrize(
    (
        ("signal", "value", "message"),
        [
            ("wire_in", "X", "the input dc is X"),
            ("reset", "X", "the input rst is X"),
            ("blur_level", 1, "level is X"),
        ],
    )
)
async def an_x_is_traced_to_its_signal(dut, board, signal, value, message):
    power(dut)
    with pytest.raises(AssertionError, match=message):
        async with board(dut):
            await reset(dut)
            await DcDriver(dut.wire_in).high(10)
            dut[signal].value = value
            await ClockCycles(dut.clock, 100)


@cocotb.test()
async def a_real_is_not_taken_for_x(dut):
    with pytest.raises(TypeError, match=r"vcc_mv must be bits or an integer, but someone_elses.volts holds"):
        DatasheetScoreboard("adm8846", ctrl1=dut.sub, gain=dut.gain, vcc_mv=dut.volts)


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


@cocotb.test()
@cocotb.parametrize(value=["Z", "X"], driven_again=[False, True])
async def a_host_fails_if_it_lets_go_of_a_pin_that_it_has_driven(dut, value, driven_again):
    dut.wire_in.value = value
    await Timer(1, "us")
    with TimingMonitor(dc=dut.wire_in):  # before its first value, it may
        await Timer(1, "us")
        await DcDriver(dut.wire_in).high(200)
    with pytest.raises(TimingViolation, match="floating error: DC"), TimingMonitor(dc=dut.wire_in):
        await Timer(1, "us")
        dut.wire_in.value = value
        await Timer(1, "ns")
        if driven_again:
            await DcDriver(dut.wire_in).high(200)


@cocotb.test()
async def an_x_is_traced_to_its_bits(dut):
    power(dut)
    with pytest.raises(AssertionError, match=r"level is X or Z in bits 0, 2 \(0b110Z0X\)"):
        async with by_datasheet(dut):
            await reset(dut)
            await DcDriver(dut.wire_in).high(200)
            dut.blur_level.value = 1
            await Timer(1, "us")
