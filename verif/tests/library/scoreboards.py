"""cocotb tests of both scoreboards: what they catch, and how they name a mistake in the set-up."""

import re

import cocotb
import pytest
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles, Event, FallingEdge, RisingEdge, Timer

from backlit_model.timing import format_width
from cocotbext.backlit import DatasheetScoreboard, DcDriver, EnDriver, PortMonitor, PwmDriver, Scoreboard
from cocotbext.backlit.families.mic2844a import rules
from cocotbext.backlit.history import at_time
from tests.library.wiring import by_datasheet, exact, logged, power, reset

both = cocotb.parametrize(board=[cocotb.Param(exact, "exact"), cocotb.Param(by_datasheet, "by_datasheet")])


@cocotb.test()
async def follows_inputs_that_change_on_and_between_clock_edges(dut):
    power(dut)
    async with exact(dut) as board:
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
    power(dut)
    ports = {"rst": dut.reset, "ctrl1": dut.sub, "ctrl2": dut.main, "vcc_mv": 3600}
    async with (
        Scoreboard(PortMonitor(dut, "adm8846", clk=dut.clock, **ports), "adm8846", clock_hz=25e6) as board,
        DatasheetScoreboard("adm8846", fb=dut.fb, pump_clk=dut.pump_clk, gain=dut.gain, **ports),
    ):
        await reset(dut)
        PwmDriver(dut.main).start(150e3, 0.3)
        await PwmDriver(dut.sub).high(100)
    assert board.clocks_compared > 2500 and int(dut.gain.value) == 1
    assert "gain 2× to 1.5×, pump off" in board.coverage().hit


@cocotb.test()
async def follows_a_pulse_counter(dut):
    power(dut)
    ports = {"rst": dut.reset, "en": dut.enable, "level": dut.count, "active": dut.counting}
    async with (
        Scoreboard(PortMonitor(dut, "aw9364", clk=dut.clock, **ports), "aw9364", clock_hz=25e6) as board,
        DatasheetScoreboard("aw9364", **ports) as datasheet,
    ):
        await reset(dut)
        await EnDriver(dut.enable, "aw9364", width=5).preset(13)
    for coverage in board.coverage(), datasheet.coverage():
        assert {name for name in coverage.hit if "step" in name} == {"step to 15", "step to 14", "step to 13"}


@cocotb.test()
@both
async def a_fault_of_one_clock_is_shown_in_binary_with_the_state_and_the_last_pulses(dut, board):
    power(dut)
    with pytest.raises(AssertionError) as failure:
        async with board(dut, seed=42):
            await reset(dut)
            dc = DcDriver(dut.wire_in)
            await dc.high(20)
            await dc.low(8)
            await dc.high(30)
            await RisingEdge(dut.clock)
            dut.stick_d3.value, at = 1, round(get_sim_time("ps"))
            await RisingEdge(dut.clock)
            dut.stick_d3.value = 0
            await ClockCycles(dut.clock, 100)
    if board is exact:
        first, state, pulses, *_ = str(failure.value).splitlines()
        assert first.startswith(f"at {format_width(at, 12)}, d is 4") and first.endswith("(seed 42)")
        assert "level 47 (0b101111)" in state
    else:
        rule, first, state, pulses, *_, seed = str(failure.value).splitlines()
        assert rule == f"{rules.DARK}." and first.startswith(f"  At {at_time(at)}, d is 4")
        assert "level 47," in state and seed == "  seed 42"
    assert "d is 4 (0b000100), but " in first and "0 (0b000000)" in first and "active 0" in state
    assert re.search(r", high 20 µs, low 8 µs, high (29\.96|30)", pulses)  # to within a clock


@cocotb.test()
async def a_fault_cuts_short_a_block_that_would_wait_for_ever(dut):
    power(dut)
    with pytest.raises(AssertionError, match="d is 4"):
        async with by_datasheet(dut):
            await reset(dut)
            dut.stick_d3.value = 1
            await Event().wait()


@cocotb.test()
@both
async def a_mismatch_comes_before_the_assert_that_it_explains(dut, board):
    power(dut)
    with pytest.raises(AssertionError, match="d is 4") as failure:
        async with board(dut):
            await reset(dut)
            dut.stick_d3.value = 1
            await Timer(5, "us")
            raise AssertionError("mine")
    assert str(failure.value.__cause__) == "mine"


@cocotb.test()
async def what_was_not_judged_is_listed(dut):
    power(dut)
    with logged() as log:
        async with by_datasheet(dut, d=None) as board:
            await reset(dut)
            dc = DcDriver(dut.wire_in)
            await dc.preset(48)
            await dc.low(200)
            began = get_sim_time("ps")
            await dc.high(200)
    (level,) = (stretch for stretch in board.unjudged if stretch.output == "level" and stretch.end > began)
    assert (level.begin, level.reason) == (began + 2_000_000, "a low of 200 µs fits no window")
    assert f"not judged: {level}" in log[-1][1]


@cocotb.test()
async def a_chip_that_an_earlier_test_left_on_is_not_blamed(dut):
    power(dut)
    dc = DcDriver(dut.wire_in)
    await reset(dut)
    await dc.preset(44)
    async with by_datasheet(dut, rst=None) as board:
        await dc.step(1)
    assert "already high" in board.unjudged[0].reason


@cocotb.test()
@both
async def an_active_low_reset_is_rst_n(dut, board):
    power(dut)
    async with board(dut, rst_n=dut.reset_n):
        await reset(dut)
        await DcDriver(dut.wire_in).preset(47)
    for wrong, right in ({"rst": dut.reset_n}, "rst_n"), ({"rst_n": dut.reset}, "rst"):
        with pytest.raises(AssertionError, match=f"give it as {right},"):
            async with board(dut, **wrong):
                await reset(dut)
                await DcDriver(dut.wire_in).preset(47)


@cocotb.test()
@both
async def a_design_that_never_left_reset_fails(dut, board):
    power(dut)
    dut.reset.value = 1
    with pytest.raises(AssertionError, match="the design never left reset"):
        async with board(dut):
            await DcDriver(dut.wire_in).preset(47)


@cocotb.test()
async def checking_nothing_fails(dut):
    power(dut)
    with pytest.raises(AssertionError, match="nothing was compared: reset the design"):
        async with exact(dut):
            await ClockCycles(dut.clock, 10)
    with pytest.raises(AssertionError, match="nothing was judged: no time passed"):
        async with by_datasheet(dut):
            pass
    with pytest.raises(AssertionError, match="nothing was judged: dc never switched the chip on"):
        async with by_datasheet(dut):
            await reset(dut)
            await Timer(20, "us")
    with pytest.raises(AssertionError, match=r"nothing was judged: .* outside t_PROG_SETUP"):
        async with by_datasheet(dut, active=None):
            await reset(dut)
            dc = DcDriver(dut.wire_in)
            await dc.high(3)
            await dc.low(10)
            await dc.high(200)


@cocotb.test()
async def an_output_that_was_never_judged_while_on_is_warned_of(dut):
    power(dut)
    with logged() as log:
        async with by_datasheet(dut):
            await reset(dut)
            await DcDriver(dut.wire_in).preset(39)
    (warning,) = (message for _, message in log if "never judged" in message)
    assert warning.startswith("d was never judged while the chip was on: the dimmer may take two periods")


@cocotb.test()
@both
async def a_second_block_is_refused_since_it_would_see_nothing(dut, board):
    power(dut)
    async with board(dut) as used:
        await reset(dut)
        await DcDriver(dut.wire_in).preset(47)
    with pytest.raises(RuntimeError, match="serves one block"):
        async with used:
            pass


@cocotb.test()
async def a_wrong_gain_shows_the_supply_at_the_time(dut):
    power(dut)
    ports = {"rst": dut.reset, "ctrl2": dut.main, "gain": dut.gain}
    with pytest.raises(AssertionError, match=r"the design's state: gain 1, vcc_mv 5000\n"):
        async with DatasheetScoreboard("adm8846", vcc_mv=5000, **ports):
            await reset(dut)
            await PwmDriver(dut.main).high(20)


@cocotb.test()
async def a_wrong_clock_hz_is_named(dut):
    power(dut)
    with pytest.raises(AssertionError, match="the clock runs at 25 MHz, but clock_hz is 12 MHz"):
        async with exact(dut, clock_hz=12e6):
            await reset(dut)
            await DcDriver(dut.wire_in).preset(47)


@cocotb.test()
async def a_clock_that_is_uneven_or_pauses_is_named(dut):
    clock = power(dut)
    with pytest.raises(
        AssertionError, match=r"gated is uneven or was stopped: .* 40 ns, but this one is 160 ns"
    ):
        async with exact(dut, clk=dut.gated):
            await reset(dut)
            await FallingEdge(dut.clock)
            dut.gate.value = 1
            await ClockCycles(dut.clock, 3, FallingEdge)
            dut.gate.value = 0
            await ClockCycles(dut.clock, 10)
    with pytest.raises(AssertionError, match="is uneven or was stopped"):
        async with exact(dut):
            await reset(dut)
            clock.stop()
            await Timer(7, "ns")
            clock.start(start_high=False)
            await DcDriver(dut.wire_in).preset(47)


@cocotb.test()
async def leaving_with_no_clock_does_not_hang(dut):
    with pytest.raises(AssertionError, match=r"the clock someone_elses.clock never started"):
        async with exact(dut):
            await Timer(1, "us")
    clock = power(dut)
    with pytest.raises(AssertionError, match=r"the clock someone_elses.clock has stopped"):
        async with exact(dut):
            await reset(dut)
            clock.stop()


@cocotb.test()
async def a_port_that_cannot_be_right_is_refused(dut):
    for board in exact, by_datasheet:
        with pytest.raises(TypeError, match="no port 'ctrl1'"):
            board(dut, ctrl1=dut.sub)
        with pytest.raises(TypeError, match="dc must be one pin"):
            board(dut, dc=dut.bus)
        with pytest.raises(TypeError, match="level must be a bus"):
            board(dut, level=dut.active)
        with pytest.raises(TypeError, match="level must be a signal"):
            board(dut, level=48)
        with pytest.raises(TypeError, match="rst or rst_n, not both"):
            board(dut, rst=dut.reset, rst_n=dut.reset_n)
    with pytest.raises(ValueError, match="the monitor watches a mic2844a, not a cat4004"):
        Scoreboard(PortMonitor(dut, "mic2844a", clk=dut.clock, rst=0, dc=0), "cat4004")
    with pytest.raises(AttributeError, match="the design has no clk"):
        PortMonitor(dut, "mic2844a")
    with pytest.raises(TypeError, match="nothing could be judged"):
        DatasheetScoreboard("mic2844a", dc=dut.wire_in)
    with pytest.raises(TypeError, match="gain cannot be judged without vcc_mv"):
        DatasheetScoreboard("adm8846", ctrl1=dut.sub, gain=dut.gain)
    with pytest.raises(ValueError, match=r"vcc_mv takes a whole number from 0 to 8191, not 3\.6"):
        DatasheetScoreboard("adm8846", ctrl1=dut.sub, gain=dut.gain, vcc_mv=3.6)
    with pytest.raises(ValueError, match="within must be a number"):
        by_datasheet(dut, within=-1)
