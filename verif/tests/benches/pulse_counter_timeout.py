"""Long cocotb tests of the pulse counters: t_OFF, many times over."""

from cocotbext.backlit import EnDriver

from .harness import core_test
from .pulse_counter import PART, PHASES, send_low, shortest, steps_taken, switched_on


@core_test
async def t_off(bench):
    for phase in PHASES:
        assert await send_low(bench, PART.t_off_us, phase) is None, phase
        assert await send_low(bench, PART.t_off_us - 2.1 * bench.clock, phase) == 1, phase


@core_test
async def one_clock_high_restarts_t_off_at_every_level(bench):
    """A timer bit that missed the restart shows only if it was set then, so the low before is random."""
    en = EnDriver(bench.dut.en, PART, width=1)
    for level in [*PART.levels] * (32 // len(PART.levels)):
        en.assume(None)
        await en.preset(level + 1 if level < PART.top else PART.bottom)
        await en.low(bench.random.uniform(5, 200))
        await bench.align(0.5)
        await en.high(bench.clock)
        await en.low(PART.t_off_us - 2 * bench.clock)
        assert bench.read("active", "level") == (1, level)
        await en.low(2 * bench.clock)
        assert await steps_taken(bench) is None


@core_test
async def one_clock_high_restarts_t_off_on_each_clock_round_its_end(bench):
    limit = shortest(PART.t_off_us)
    for clocks in range(limit - 3, limit + 2):
        en = await switched_on(bench)
        await en.low(clocks * bench.clock)
        await en.high(bench.clock)
        await en.low(10)
        assert await steps_taken(bench) == (2 if clocks < limit else 0), clocks


@core_test
async def long_highs_and_lows_outlast_the_timer(bench):
    en = await switched_on(bench)
    await en.high(3 * PART.t_off_us)
    assert await steps_taken(bench) == 1
    await en.low(PART.t_off_us)
    assert await steps_taken(bench) is None
    assert not (await bench.watch(2 * PART.t_off_us))["active"].any()
    await en.high()
    assert await steps_taken(bench) == 0
