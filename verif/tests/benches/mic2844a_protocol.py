"""cocotb tests of the MIC2844A: each sequence that its datasheet describes, reset, and random traffic."""

from cocotbext.backlit import DcDriver, TimingMonitor, traffic_for

from .harness import SETTINGS, core_test, falls, rises

STATE = ("active", "level", "count_up")
OFF = (0, 48, 0)


async def pulses(dc, count, width=10):
    for _ in range(count):
        await dc.low(width)
        await dc.high(width)


@core_test(power_on=True)
async def works_with_reset_tied_low(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.low(20)
    assert bench.read(*STATE, "d", "peak_full") == (*OFF, 0, 1)
    await dc.preset(40)
    assert bench.read(*STATE) == (1, 40, 0)


@core_test
async def starts_at_full_brightness_after_t_start_up(bench):
    mark = await bench.mark()
    await DcDriver(bench.dut.dc).high(200)
    seen = await bench.since(mark)
    [risen], [lit] = rises(seen["dc"]), rises(seen["active"])
    assert 140 <= (lit - risen) * bench.clock <= 140 + 8 * bench.clock
    assert not seen["d"][:lit].any() and (seen["d"][lit:] == 0b111111).all()
    assert bench.read(*STATE) == (1, 48, 0)


@core_test
async def nine_pulses_preset_39(bench):
    dc = DcDriver(bench.dut.dc)
    mark = await bench.mark()
    await dc.high(40)
    await pulses(dc, 9)
    await dc.high(125)
    assert not (await bench.since(mark))["d"].any(), "t_START_UP begins again at each rise"
    await dc.high(10)
    assert bench.read(*STATE) == (1, 39, 0)


@core_test
async def a_preset_rolls_over(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.high(10)
    await pulses(dc, 51, 3)
    await dc.high(150)
    assert bench.read(*STATE) == (1, 46, 0)


@core_test
async def a_missed_preset_starts_at_48(bench):
    dc = DcDriver(bench.dut.dc)
    for first_high in (bench.clock, 3, 90):
        await dc.high(first_high)
        await pulses(dc, 4)
        await dc.high(150)
        assert bench.read(*STATE) == (1, 48, 0)
        await pulses(dc, 2)
        assert bench.read("level") == 47, "edges count again once the chip is on"
        await dc.shutdown()


@core_test
async def the_first_edge_after_idle_is_ignored(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.preset(48)
    for count, level in (1, 48), (2, 47), (6, 42):
        await pulses(dc, count)
        await dc.high(40)
        assert bench.read("level") == level


@core_test
async def mode_pulses_set_the_direction_and_keep_the_level(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.preset(30)
    for low, up, level in (130, 1, 32), (130, 1, 34), (460, 0, 32), (460, 0, 30):
        before = bench.read("level")
        await dc.low(low)
        await dc.high(40)
        assert bench.read("count_up", "level") == (up, before)
        await pulses(dc, 3)
        await dc.high(150)
        assert bench.read(*STATE) == (1, level, up)


@core_test
async def one_step_moves_one_level_from_either_mode(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.preset(17)
    for up, level in (True, 18), (True, 19), (False, 18), (False, 17):
        await dc.one_step(up=up)
        assert bench.read("level", "peak_full", "count_up") == (level, level >= 18, up)


@core_test
async def counts_through_every_level_and_rolls_over_both_ways(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.preset(48)
    for up, levels in (False, [*range(47, -1, -1), 48]), (True, range(49)):
        await dc.mode(up=up)
        await pulses(dc, 1, 2)
        for level in levels:
            await dc.low(8 * bench.clock)
            assert bench.read("level", "peak_full") == (level, level >= 18)
            await dc.low(2)
            await dc.high(2)
        await dc.high(150)


@core_test
async def shutdown_forgets_level_and_mode(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.preset(0)
    await dc.mode(up=True)
    mark = await bench.mark()
    await dc.shutdown()
    seen = await bench.since(mark)
    [fell], [stopped] = falls(seen["dc"]), falls(seen["active"])
    assert 1260 <= (stopped - fell) * bench.clock <= 1260 + 8 * bench.clock
    assert (seen["d"][:stopped] == 0b111111).all() and not seen["d"][stopped:].any()
    assert bench.read(*STATE) == OFF
    await dc.preset(46)
    assert bench.read(*STATE) == (1, 46, 0)


@core_test
async def a_low_that_fits_no_window_changes_nothing(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.preset(20)
    await dc.mode(up=True)
    for low in 1, 60, 300, 900:
        await dc.low(low)
        await dc.high(10)
        await pulses(dc, 1)
        await dc.high(150)
        assert bench.read(*STATE) == (1, 20, 1)


@core_test
async def long_highs_and_lows_outlast_the_timer(bench):
    dc = DcDriver(bench.dut.dc)
    await dc.preset(30)
    await pulses(dc, 1)
    await dc.high(3, "ms")
    await dc.one_step(up=True)
    assert bench.read(*STATE) == (1, 31, 1)
    await dc.low(3, "ms")
    assert bench.read(*STATE) == OFF


@core_test
async def reset_in_every_state(bench):
    dc = DcDriver(bench.dut.dc)
    histories = {
        "off": [0, 20],
        "waking": [20],
        "presetting": [20, 10, 10, 5],
        "preset missed": [2, 10, 10],
        "on": [20, 10, 500],
        "counting up": [150, 130, 10, 10, 10],
        "inside a mode pulse": [150, 130],
        "about to shut down": [150, 1259],
    }
    # A reset must also drop a step, a mode change or a start that is on its way through the core.
    for clocks in range(1, 7):
        in_flight = clocks * bench.clock
        histories |= {f"step {clocks}": [20, in_flight], f"mode {clocks}": [150, 130, in_flight]}
        histories[f"start {clocks}"] = [140 + in_flight - 2 * bench.clock]
    for name, widths in histories.items():
        for index, width in enumerate(widths):
            await (dc.low if index % 2 else dc.high)(width)
        await bench.reset()
        assert bench.read(*STATE, "d", "peak_full") == (*OFF, 0, 1), name
        await dc.high(20)  # high at reset counts as a rise
        await pulses(dc, 2)
        assert bench.read(*STATE) == (0, 46, 0), name
        await dc.low()
        await bench.reset()


@core_test
async def t_start_up_counts_from_the_end_of_a_reset(bench):
    await DcDriver(bench.dut.dc).high(100)
    await bench.reset()
    await bench.wait(140 - 2 * bench.clock)
    assert not bench.read("active")
    await bench.wait(10 * bench.clock)
    assert bench.read(*STATE) == (1, 48, 0)


@core_test
async def random_legal_traffic(bench):
    dc = DcDriver(bench.dut.dc, width=bench.random.uniform(2, 32))
    with TimingMonitor(dc=bench.dut.dc, strict=True):
        for _ in range(25):
            choice, up = bench.random.random(), bench.random.random() < 0.5
            if dc.level is None or choice < 0.5:
                await dc.set_level(bench.random.randrange(49))
            elif choice < 0.9:
                await bench.random.choice((dc.mode, dc.one_step))(up=up)
                await dc.step(bench.random.randrange(4))
            else:
                await dc.shutdown()
            assert bench.read(*STATE) == (OFF if dc.level is None else (1, dc.level, dc.count_up))


@core_test
async def random_illegal_traffic(bench):
    mark = await bench.mark()
    await bench.play(traffic_for(bench.chip, bench.random, SETTINGS["clock_hz"]), 40_000)
    seen = await bench.since(mark)
    assert seen["level"].max() <= 48 and not seen["d"][seen["active"] == 0].any()
