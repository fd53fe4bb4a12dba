"""cocotb tests of the MIC2844A's six outputs."""

import numpy as np
from cocotb.triggers import RisingEdge

from backlit_model.datasheet import MIC2844A
from cocotbext.backlit import DcDriver

from .harness import SETTINGS, core_test, falls, rises

SLOT = round(SETTINGS.get("clock_hz", 0) / 168_000)
PERIOD = 240 * SLOT
SECTOR = PERIOD // 6


def channels(seen):
    return [seen["d"] >> channel & 1 for channel in range(6)]


def assert_one_period_at(level, bits):
    percent = 100 * bits.mean()
    assert len(bits) == PERIOD and abs(percent - MIC2844A.DUTY_PERCENT[level]) < 0.005, (level, percent)


async def light(bench, level):
    """Preset the chip, and return on the clock at which `active` rises."""
    dc = DcDriver(bench.dut.dc)
    await bench.reset()
    await dc.high(6)
    for _ in range(48 - level):
        await dc.low(2)
        await dc.high(2)
    await RisingEdge(bench.dut.active)
    return dc


@core_test
async def every_level_has_its_duty_on_six_channels_60_degrees_apart(bench):
    assert abs(1e6 / (PERIOD * bench.clock) - 700) < 10
    for level in range(49):
        mark = await bench.mark()
        await light(bench, level)
        await bench.wait((PERIOD + 2) * bench.clock)
        seen = await bench.since(mark)
        start = rises(seen["active"])[0]
        assert bench.read("level", "peak_full") == (level, level >= 18)
        for channel, bits in enumerate(channels(seen)):
            period = bits[start : start + PERIOD]
            assert_one_period_at(level, period)
            own = np.roll(period, -channel * SECTOR)
            assert own[: int(own.sum())].all(), f"level {level}: D{channel + 1} starts at its own slot 0"


async def change_level(bench, old, new, at):
    """Step down from `old` to `new`, ending `at` clocks into D1's period, and check every pulse."""
    mark = await bench.mark()
    dc = await light(bench, old)
    steps = (old - new) % 49
    await bench.wait((at * bench.clock - 4 * steps) % (PERIOD * bench.clock) + bench.clock / 2)
    for _ in range(steps + 1):
        await dc.low(2)
        await dc.high(2)
    await bench.wait(2 * PERIOD * bench.clock)
    seen = await bench.since(mark)

    start, changed = rises(seen["active"])[0], np.flatnonzero(np.diff(seen["level"]))[-1] + 1
    longest = max(MIC2844A.DUTY_PERCENT[(old - step) % 49] for step in range(steps + 1))
    for channel, bits in enumerate(channels(seen)):
        begins, ends = rises(bits[start:]), falls(bits[start:])
        assert ((begins - channel * SECTOR) % PERIOD == 0).all(), "a pulse began outside its own slot 0"
        widths = ends[ends > begins[0]] - begins[: (ends > begins[0]).sum()] if len(begins) else np.zeros(0)
        assert longest == 100 or (100 * widths / PERIOD < longest + 0.005).all(), (old, new, at, channel)
        assert_one_period_at(new, bits[changed + PERIOD : changed + 2 * PERIOD])


@core_test
async def a_level_change_anywhere_in_the_period_adds_and_stretches_no_pulse(bench):
    moves = [(41, 39), (2, 1), (48, 47), (17, 16), (16, 15), (1, 0), (35, 33), (46, 20), (20, 3), (5, 44)]
    for index, (old, new) in enumerate(moves):
        await change_level(bench, old, new, (index + bench.random.random()) * PERIOD // len(moves))


@core_test
async def a_level_change_on_each_clock_round_a_sector_boundary(bench):
    """The duty falls from 40 slots to 34, either in time for D2's pulse or not."""
    widths = []
    for offset in range(-12, 1):
        mark = await bench.mark()
        dc = await light(bench, 34)
        await bench.wait((SECTOR + offset + 0.5) * bench.clock - 4)
        await dc.low(2)
        await dc.high(2)
        await dc.low(2)
        await dc.high((SECTOR + 20) * bench.clock)
        seen = await bench.since(mark)
        widths.append(int(channels(seen)[1][rises(seen["active"])[0] :].sum()) / SLOT)
    assert widths == sorted(widths) and set(widths) == {34, 40}
