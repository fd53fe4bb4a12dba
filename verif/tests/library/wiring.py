"""Attaches the library to `someone_elses.v`, at 25 MHz."""

import logging
from contextlib import contextmanager

from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles

from cocotbext.backlit import DatasheetScoreboard, PortMonitor, Scoreboard


def power(dut, period=40, unit="ns"):
    """Drives every input low, and returns the running clock."""
    for name in "reset", "wire_in", "sub", "main", "enable", "stick_d3", "blur_level", "gate":
        dut[name].value = 0
    clock = Clock(dut.clock, period, unit, impl="gpi")
    clock.start(start_high=False)
    return clock


async def reset(dut):
    await ClockCycles(dut.clock, 2)
    dut.reset.value = 1
    await ClockCycles(dut.clock, 2)
    dut.reset.value = 0


def _ports(dut, ports):
    return ({} if "rst_n" in ports else {"rst": dut.reset}) | {"dc": dut.wire_in} | ports


def exact(dut, clock_hz=25e6, seed=42, **ports):
    monitor = PortMonitor(dut, "mic2844a", **{"clk": dut.clock} | _ports(dut, ports))
    return Scoreboard(monitor, "mic2844a", clock_hz=clock_hz, seed=seed)


def by_datasheet(dut, **ports):
    outputs = {"level": dut.level, "active": dut.active, "d": dut.d}
    return DatasheetScoreboard("mic2844a", **outputs | _ports(dut, ports))


@contextmanager
def logged():
    """(microseconds, message) for all that the library logs meanwhile."""
    entries, handler, logger = [], logging.Handler(), logging.getLogger("cocotb.backlit")
    handler.emit = lambda record: entries.append((get_sim_time("us"), record.getMessage()))
    logger.addHandler(handler)
    try:
        yield entries
    finally:
        logger.removeHandler(handler)
