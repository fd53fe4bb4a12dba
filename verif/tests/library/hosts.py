"""cocotb tests of the drivers and `TimingMonitor`, which need no clock."""

import cocotb
import pytest
from cocotb.simtime import get_sim_time
from cocotb.triggers import RisingEdge, Timer, gather

from backlit_model.pulse_counter import AW9364
from backlit_model.timing import StartState
from cocotbext.backlit import DcDriver, EnDriver, PwmDriver, TimingMonitor, TimingViolation, TrafficDriver
from tests.library.wiring import logged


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
async def a_long_command_is_not_taken_for_pwm(dut):
    dc = DcDriver(dut.wire_in)
    await dc.low(1)
    with logged() as log, TimingMonitor(dc=dut.wire_in, strict=True) as chip:
        await dc.preset(40)
        await dc.step(200)
        await dc.high(5, "ms")
    assert log == [] and chip.verdict().final["level"] == (40 - 200) % 49


@cocotb.test()
async def calls_at_once_take_turns(dut):
    dc = DcDriver(dut.wire_in)
    await dc.low(1)
    with TimingMonitor(dc=dut.wire_in, strict=True) as chip:
        await gather(dc.preset(39), dc.set_level(44), dc.step(2))
    events = chip.verdict().events
    assert [event.value for event in events[:1]] == [39] and [event.value for event in events[-3:]] == [
        44,
        45,
        46,
    ]
    assert dc.level == chip.verdict().final["level"] == 46


@cocotb.test()
async def two_drivers_of_one_pin_take_turns_too(dut):
    traffic, dc = TrafficDriver("mic2844a", seed=1, dc=dut.wire_in), DcDriver(dut.wire_in)
    await dc.low(1)
    with TimingMonitor(dc=dut.wire_in, strict=True) as chip:
        await gather(dc.preset(39), traffic.legal(1))
    assert chip.verdict().events[0].value == 39
    cocotb.start_soon(traffic.legal(1))  # the test's end must free the pin for the next
    await Timer(1, "us")


@cocotb.test()
async def a_monitor_that_can_see_nothing_fails(dut):
    with pytest.raises(AssertionError, match="no time passed"), TimingMonitor(dc=dut.wire_in):
        pass
    with pytest.raises(TypeError, match="dc must be a signal"):
        TimingMonitor(dc=0)
    with pytest.raises(TypeError, match="start must be a StartState"):
        TimingMonitor(dc=dut.wire_in, start=30)
    with pytest.raises(ValueError, match="level"):
        TimingMonitor(dc=dut.wire_in, start=StartState(49))


@cocotb.test()
async def a_call_that_cannot_wait_its_turn_raises(dut):
    pwm = PwmDriver(dut.main)
    cocotb.start_soon(pwm.high(10))
    await Timer(1, "us")
    with pytest.raises(RuntimeError, match="another call is still driving"):
        pwm.start(1e3, 0.5)


@cocotb.test()
async def a_chip_whose_pin_is_already_high_is_on(dut):
    dc = DcDriver(dut.wire_in)
    await dc.preset(48)
    with TimingMonitor(dc=dut.wire_in, strict=True) as chip:
        await dc.high(100)  # as a first high, this would miss t_PROG_SETUP
        await dc.step(2)
    assert chip.verdict().final == {"active": True, "level": 46, "count_up": False}
    with pytest.raises(RuntimeError, match="serves one block"), chip:
        pass


@cocotb.test()
async def a_failing_assert_hides_no_finding(dut):
    dc = DcDriver(dut.wire_in)
    await dc.preset(48)
    with pytest.raises(TimingViolation, match="low for 60 µs") as failure, TimingMonitor(dc=dut.wire_in):
        await dc.high(1)
        await dc.low(60)
        await dc.high(200)
        raise AssertionError("the level is wrong")
    assert str(failure.value.__cause__) == "the level is wrong"

    with pytest.raises(AssertionError, match="the level is wrong") as failure, TimingMonitor(dc=dut.wire_in):
        for high in 1, 50:
            await dc.high(high)
            await dc.low(10)
        await dc.high(200)
        raise AssertionError("the level is wrong")
    assert "t_PROG_HIGH warning" in failure.value.__notes__[0]


@cocotb.test()
async def findings_are_logged_once_and_soon(dut):
    dc = DcDriver(dut.wire_in)
    await dc.preset(48)
    with logged() as log, pytest.raises(TimingViolation), TimingMonitor(dc=dut.wire_in):
        ends = []
        for low in 60, 10:
            await dc.high(5000)
            await dc.low(low)
            ends.append(get_sim_time("us"))
        await dc.high(5000)
    assert [message.split(", ")[1].split(":")[0] for _, message in log] == [
        "t_PROG_LOW error",
        "no_effect warning",
    ]
    assert all(0 <= time - end <= 300 for (time, _), end in zip(log, ends, strict=True))


@cocotb.test()
async def a_pulse_counter_is_driven_and_timed(dut):
    en = EnDriver(dut.enable, "CAT4004")
    await en.low(1)
    with TimingMonitor("cat4004", en=dut.enable, strict=True) as chip:
        await en.preset(2)
        await en.step(3)
        assert en.level == chip.verdict().final["level"] == 5
        await en.shutdown()
        await en.set_level(1)
    assert chip.verdict().final == {"active": True, "level": 1}
    with pytest.raises(TimingViolation, match="t_LO error"), TimingMonitor("cat4004", en=dut.enable):
        await en.high(1)
        await en.low(300)
        await en.high(1)


@cocotb.test()
async def a_failed_switch_off_is_noted(dut):
    en = EnDriver(dut.enable, AW9364)
    await en.high(100)
    with TimingMonitor(AW9364, en=dut.enable, start=StartState()) as chip:
        await en.high(100)
        await en.low(300)
        await en.high(100)
    (note,) = chip.verdict().notes
    assert "from 16 to 15" in note


@cocotb.test()
async def what_cannot_be_a_pin_or_a_chip_is_refused(dut):
    for attach in (
        lambda dc: TimingMonitor(dc=dc),
        lambda dc: TrafficDriver("mic2844a", dc=dc),
        DcDriver,
    ):
        with pytest.raises(TypeError, match=r"dc must be one pin, but someone_elses.bus is a bus of 4 bits"):
            attach(dut.bus)
        with pytest.raises(TypeError, match="dc must be a signal"):
            attach(dut.wire_in.value)
    with pytest.raises(TypeError, match=r"name the chip.*aw9364, cat4004, cat4004a"):
        TimingMonitor(en=dut.enable)
    with pytest.raises(TypeError, match="give the pins of one chip"):
        TimingMonitor(dc=dut.wire_in, ctrl1=dut.sub)
    with pytest.raises(ValueError, match="aw9364, cat4004, cat4004a or a PulseCounter"):
        EnDriver(dut.enable, "mic2844a")
    with pytest.raises(RuntimeError, match="time step is 1e-09 s, too coarse for a width of 4e-10 s"):
        await DcDriver(dut.wire_in).high(400, "ps")
