"""cocotb tests on the benches' top level: our cores keep to the datasheet; the recorder sees mistakes."""

import os
from functools import partial

import cocotb
import pytest
from cocotb.handle import Force, Release
from cocotb.triggers import ClockCycles, Timer

from backlit_model.parts import PARTS
from cocotbext.backlit import DatasheetScoreboard, RecorderMonitor, Scoreboard, TrafficDriver, conformance

PART = PARTS[os.environ.get("CHIP", "mic2844a")]
#: They wake Python nine million times a second, so they are watched only briefly.
FAST = {"pump_clk", "pump_phase"} & PART.outputs.widths.keys()
HOLDS = "a hold at", "a hold of"


def attach(dut, outputs):
    inputs = {name: dut[name] for name in PART.inputs.widths}
    board = DatasheetScoreboard(PART.name, seed=1, **inputs, **{name: dut[name] for name in outputs})
    return TrafficDriver(PART.name, seed=1, **inputs), board


@cocotb.test()
async def conforms(dut):
    traffic, board = attach(dut, PART.outputs.widths)
    async with board:
        await traffic.reset()
        await traffic.legal(1, "ms")
    traffic, board = attach(dut, PART.outputs.widths.keys() - FAST)
    async with board:
        await traffic.reset()
        for play in traffic.legal, traffic.marginal, traffic.illegal:
            await play(10, "ms")
    assert len(board.coverage().hit) > 5


async def run_conformance(dut, leave_out=(), *, holds=False, **options):
    ports = {name: dut[name] for name in (*PART.inputs.widths, *PART.outputs.widths) if name not in leave_out}
    call = partial(conformance, PART.name, clock_hz=float(os.environ["CLOCK_HZ"]), **ports, **options)
    if holds:
        coverage = await call()
        assert len(coverage.hit) > 20 and not coverage.missed and not coverage.excluded
    else:
        bins = (await call(only="random")).bins
        coverage = await call(only=[name for name in bins if not name.startswith(HOLDS)])
        assert len(coverage.hit) > 20 and all(name.startswith(HOLDS) for name in coverage.missed)


@cocotb.test()
async def passes_conformance(dut):
    await run_conformance(dut, holds=True, seed=1)


@cocotb.test()
async def passes_all_but_the_holds(dut):
    await run_conformance(dut, seed=1)


@cocotb.test()
async def passes_with_no_reset(dut):
    await run_conformance(dut, {"rst"}, seed=2)


@cocotb.test()
async def passes_with_only_the_real_pins(dut):
    await run_conformance(dut, PART.outputs.widths.keys() - {"d", "fb"}, seed=3, within=20)


@cocotb.test()
async def an_output_that_is_never_judged_fails(dut):
    with pytest.raises(
        AssertionError, match=r"pump_clk was never judged .* at a gain of 1× the pump need not"
    ):
        await run_conformance(dut, {"vcc_mv", "gain", "pump_phase"}, seed=4, vcc_mv=5000)


@cocotb.test()
async def the_recorder_names_an_unknown_input_and_a_pause_of_the_clock(dut):
    for signal, value, after, message in (
        (dut.dc, "Z", 0, "the input dc is X or Z"),
        (dut.clk, Force(0), Release(), "clk is uneven or was stopped"),
    ):
        with pytest.raises(AssertionError, match=message):
            async with Scoreboard(RecorderMonitor(dut.clk, dut.flush), "mic2844a"):
                await TrafficDriver("mic2844a", dc=dut.dc, rst=dut.rst).reset()
                signal.value = value
                await Timer(1, "us")
                signal.value = after
                await ClockCycles(dut.clk, 10)
