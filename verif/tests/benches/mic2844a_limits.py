"""cocotb tests of the MIC2844A: both sides of every limit, in each state and mode, at several phases."""

from cocotbext.backlit import DcDriver

from .harness import SETTINGS, core_test

TOLERANCE = SETTINGS.get("parameters", {}).get("tolerance", 0)
PHASES = (0.03, 0.5, 0.97)
#: For each context, the level that it leaves and the way that a step goes.
CONTEXTS = {"starting": (47, -1), "counting down": (47, -1), "counting up": (47, 1)}


def trials(bench, least, most=None):
    """(width, phase, accepted). Within two clocks outside a limit the datasheet allows either: None."""
    limits = [(least * (1 - TOLERANCE), -1)] + ([(most * (1 + TOLERANCE), 1)] if most else [])
    for limit, outwards in limits:
        for phase in PHASES:
            yield limit, phase, True
            yield limit + outwards * 2.1 * bench.clock, phase, False
        yield limit + outwards * bench.clock, 0.5, None
    yield (least + most) / 2 if most else least * 1.1, 0.5, True


async def enter(bench, context):
    """Leaves DC high: for 10 µs while starting, and for 140 µs or more while on."""
    dc = DcDriver(bench.dut.dc)
    await bench.reset()
    await dc.high(10)
    await dc.low(5)
    await dc.high(10 if context == "starting" else 141)
    if context == "counting up":
        await dc.low(105)
        await dc.high(140)
    return dc


async def expect(bench, accepted, *, yes, no, trial):
    await bench.wait(8 * bench.clock)
    seen = bench.read("active", "level", "count_up")
    assert seen in ({True: [yes], False: [no], None: [yes, no]}[accepted]), f"{trial}: saw {seen}"


def state(context, steps=0, up=None):
    """(active, level, count_up). While starting, the fall that begins a trial is itself a step."""
    level, direction = CONTEXTS[context]
    direction = direction if up is None else 1 if up else -1
    starting = context == "starting"
    return int(not starting), (level + direction * (steps + starting)) % 49, int(direction > 0)


async def send_low(bench, dc, width, phase):
    await bench.align(phase)
    await dc.low(width)
    await dc.high()


async def send_high(bench, dc, width, phase):
    await bench.align(phase)
    await dc.high(width)
    await dc.low()


@core_test
async def t_prog_low(bench):
    for context in CONTEXTS:
        for width, phase, accepted in trials(bench, 2, 32):
            dc = await enter(bench, context)
            await send_low(bench, dc, width, phase)
            await send_high(bench, dc, 10, phase)
            await expect(
                bench, accepted, yes=state(context, 1), no=state(context), trial=(context, width, phase)
            )


@core_test
async def t_prog_high(bench):
    for context in CONTEXTS:
        for width, phase, accepted in trials(bench, 2, 32):
            dc = await enter(bench, context)
            await dc.low(10)
            await send_high(bench, dc, width, phase)
            await expect(
                bench, accepted, yes=state(context, 1), no=state(context), trial=(context, width, phase)
            )


async def mode_window(bench, least, most, up):
    for context in CONTEXTS:
        for width, phase, accepted in trials(bench, least, most):
            dc = await enter(bench, context)
            await send_low(bench, dc, width, phase)
            await send_high(bench, dc, 10, phase)
            changed = state(context) if context == "starting" else state(context, 1, up)
            await expect(bench, accepted, yes=changed, no=state(context), trial=(context, width, phase))


@core_test
async def t_mode_up(bench):
    await mode_window(bench, 100, 160, up=True)


@core_test
async def t_mode_down(bench):
    await mode_window(bench, 420, 500, up=False)


@core_test
async def t_delay(bench):
    for context in CONTEXTS:
        up = context != "counting up"
        for width, phase, accepted in trials(bench, 100):
            dc = await enter(bench, context)
            await dc.low(10)
            await send_high(bench, dc, width, phase)
            await dc.low(105 if up else 425)
            await dc.high()
            changed = state(context) if context == "starting" else state(context, 0, up)
            await expect(bench, accepted, yes=changed, no=state(context), trial=(context, width, phase))


@core_test
async def t_shutdown(bench):
    for context in CONTEXTS:
        for width, phase, accepted in trials(bench, 1260):
            await send_low(bench, await enter(bench, context), width, phase)
            await expect(bench, accepted, yes=(0, 48, 0), no=state(context), trial=(context, width, phase))


async def first_high(bench, window, *, yes, after_next_pulse):
    dc = DcDriver(bench.dut.dc)
    for width, phase, accepted in trials(bench, *window):
        await bench.reset()
        await send_high(bench, dc, width, phase)
        await expect(bench, accepted, yes=yes, no=(0, 48, 0), trial=(width, phase))
        await dc.low(5)
        await send_high(bench, dc, 5, phase)
        await expect(bench, accepted, yes=after_next_pulse, no=(0, 48, 0), trial=(width, phase, "next pulse"))


@core_test
async def t_prog_setup(bench):
    await first_high(bench, (5, 75), yes=(0, 47, 0), after_next_pulse=(0, 46, 0))


@core_test
async def t_start_up(bench):
    await first_high(bench, (140,), yes=(1, 48, 0), after_next_pulse=(1, 47, 0))
    for width, phase, accepted in trials(bench, 140):
        dc = await enter(bench, "starting")
        await dc.low(10)
        await send_high(bench, dc, width, phase)
        await expect(bench, accepted, yes=(1, 46, 0), no=(0, 46, 0), trial=("after a preset", width, phase))


@core_test
async def a_low_as_long_as_t_start_up_lights_nothing(bench):
    """One timer measures highs and lows, so what it found of a low must not outlast that low by a clock."""
    for width, phase, _ in trials(bench, 140):
        await send_low(bench, await enter(bench, "starting"), width, phase)
        await expect(bench, True, yes=state("starting"), no=None, trial=(width, phase))
