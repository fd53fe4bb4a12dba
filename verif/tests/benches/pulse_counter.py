"""cocotb tests of the pulse counters: the levels, the short widths, reset, and random traffic."""

from fractions import Fraction
from math import ceil

import numpy as np

from backlit_model.pulse_counter import COUNTERS
from cocotbext.backlit import EnDriver, TimingMonitor, traffic_for

from .harness import SETTINGS, core_test, rises

PART = COUNTERS.get(SETTINGS.get("chip"))
PHASES = (0.03, 0.2, 0.4, 0.6, 0.8, 0.97)
LATENCY = 2


def shortest(microseconds):
    """A lower limit in clocks, by the manual's rule."""
    return max(1, ceil(Fraction(str(microseconds)) * SETTINGS["clock_hz"] / 10**6) - 1)


async def steps_taken(bench):
    """How far the level has come from the top, once it has settled. None while the chip is off."""
    await bench.wait((LATENCY + 2) * bench.clock)
    active, level = bench.read("active", "level")
    assert active or level == PART.top
    return PART.top - level if active else None


async def switched_on(bench, phase=0.5):
    """A driver whose chip has just lit, and taken one step, so that a return to the top would show."""
    en = EnDriver(bench.dut.en, PART)
    await bench.reset()
    await en.high(PART.t_setup_us or PART.t_hi_us)
    await en.low(1)
    await en.high(1)
    await bench.align(phase)
    return en


async def send_low(bench, width, phase):
    """The steps that one low adds, or None if it is t_OFF: the next rise then lights the top level."""
    en = await switched_on(bench, phase)
    await en.low(width)
    await en.high()
    steps = await steps_taken(bench)
    assert steps is not None
    return steps - 1 if steps else None


@core_test(power_on=True)
async def works_with_reset_tied_low(bench):
    en = EnDriver(bench.dut.en, PART)
    await en.low(20)
    assert await steps_taken(bench) is None
    await en.preset(PART.top - 3)
    assert await steps_taken(bench) == 3


@core_test
async def each_rise_moves_one_level_down_and_the_bottom_wraps_to_the_top(bench):
    en, mark = EnDriver(bench.dut.en, PART), await bench.mark()
    await en.preset(PART.top)
    await en.step(2 * len(PART.levels))
    seen = await bench.since(mark)
    first, *later = rises(seen["en"]) + LATENCY
    assert not seen["active"][:first].any() and seen["active"][first:].all()
    assert (np.flatnonzero(np.diff(seen["level"])) + 1).tolist() == later
    assert seen["level"][[first, *later]].tolist() == [*reversed(PART.levels)] * 2 + [PART.top]


@core_test
async def t_lo(bench):
    least, most = PART.t_lo_us
    for phase in PHASES:
        assert await send_low(bench, least, phase) == 1, phase
        assert await send_low(bench, most, phase) == 1, phase
        if (under := least - 2.1 * bench.clock) > 0:
            assert await send_low(bench, under, phase) == 0, phase
    for clocks in range(1, shortest(least) + 3):
        assert await send_low(bench, clocks * bench.clock, 0.5) == (clocks >= shortest(least)), clocks


@core_test
async def short_lows_do_not_add_up(bench):
    """Below 10 MHz a CAT4004's shortest low is one clock, so these fall between two edges."""
    en, short = await switched_on(bench, 0.25), shortest(PART.t_lo_us[0]) - 0.5
    for _ in range(20):
        await en.low(short * bench.clock)
        await en.high(1.5 * bench.clock)
    assert await steps_taken(bench) == 1


@core_test
async def a_short_high_counts_like_any_other(bench):
    en = EnDriver(bench.dut.en, PART)
    for phase in PHASES:
        for high in bench.clock, PART.t_hi_us, PART.t_setup_us or PART.t_hi_us:
            await bench.reset()
            await bench.align(phase)
            for _ in range(4):
                await en.high(high)
                await en.low(PART.t_lo_us[0])
            assert await steps_taken(bench) == 3, (high, phase)


@core_test
async def a_low_steps_until_it_is_t_off(bench):
    limit = shortest(PART.t_off_us)
    assert await send_low(bench, (limit - 1) * bench.clock, 0.5) == 1
    assert await send_low(bench, limit * bench.clock, 0.5) is None


@core_test
async def reset_in_every_state(bench):
    """Each stage of a rise and of a fall is caught in flight. A pin that is high then is a first rise."""
    for lit in False, True:
        for high in True, False:
            for clocks in range(LATENCY + 3):
                en = await switched_on(bench) if lit else EnDriver(bench.dut.en, PART)
                if not lit:
                    await bench.reset()
                await (en.low if high else en.high)(2)
                await bench.align(0.25)
                await (en.high if high else en.low)((clocks + 0.25) * bench.clock)
                bench.dut.rst.value = 1
                await bench.wait(bench.clock)
                bench.dut.rst.value = 0
                assert bench.read("active", "level") == (0, PART.top)
                assert await steps_taken(bench) == (0 if high else None), (lit, high, clocks)


@core_test
async def reset_at_every_level(bench):
    for level in PART.levels:
        await EnDriver(bench.dut.en, PART, width=1).preset(level)
        assert bench.read("active", "level") == (1, level)
        bench.dut.en.value = 0
        await bench.reset()
        assert await steps_taken(bench) is None


@core_test
async def random_legal_traffic(bench):
    en = EnDriver(bench.dut.en, PART, width=bench.random.uniform(PART.t_lo_us[0], 10))
    with TimingMonitor(PART, en=bench.dut.en, strict=True):
        for command in range(15):
            await (en.shutdown() if command == 7 else en.set_level(bench.random.choice(PART.levels)))
            assert await steps_taken(bench) == (None if en.level is None else PART.top - en.level)


@core_test
async def random_illegal_traffic(bench):
    mark = await bench.mark()
    await bench.play(traffic_for(bench.chip, bench.random, SETTINGS["clock_hz"]), 15_000)
    seen = await bench.since(mark)
    assert np.isin(seen["level"], PART.levels).all()
    assert (seen["level"][seen["active"] == 0] == PART.top).all()
