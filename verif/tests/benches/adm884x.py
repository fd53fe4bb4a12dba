"""cocotb tests of the ADM8843 and ADM8846."""

from itertools import product

import numpy as np
from cocotb.triggers import FallingEdge

from cocotbext.backlit import PwmDriver, TimingMonitor, traffic_for

from .harness import SETTINGS, core_test, falls, rises

#: The bits of `fb` in the sub display and in the main one.
GROUPS = {"adm8843": (0b1000, 0b0111), "adm8846": (0b110000, 0b001111)}
OUTPUTS = ("fb", "pump_en", "pump_clk", "pump_phase", "soft_start", "gain")
AT_REST = (0, 0, 0, 0, 0, 2)
PUMP_PERIOD = 1 / 1.5


def drivers(bench):
    return PwmDriver(bench.dut.ctrl1), PwmDriver(bench.dut.ctrl2)


def assert_sound_pump(bench, seen):
    """For a stretch that begins with the pump stopped."""
    clock, phase = seen["pump_clk"], seen["pump_phase"]
    edges = np.flatnonzero(np.diff(clock)) + 1
    half = SETTINGS["clock_hz"] / 3e6
    assert (abs(np.diff(edges) - half) < 1).all(), "each half is exact, or within one clock"
    assert abs((len(edges) - 1) / (edges[-1] - edges[0]) / bench.clock / 3 - 1) < 0.005
    assert 0 <= (edges[0] - rises(seen["pump_en"])[0]) * bench.clock <= PUMP_PERIOD
    assert (phase != 3).all() and ((phase[1:] | phase[:-1]) != 3).all(), "no dead time"
    periods = rises(clock)
    for bit in 0, 1:
        assert (np.diff(rises(phase >> bit & 1).searchsorted(periods)) == 1).all()


@core_test(power_on=True)
async def works_with_reset_tied_low(bench):
    sub, _ = drivers(bench)
    await sub.low(20)
    assert bench.read(*OUTPUTS) == AT_REST
    await sub.high(2)
    assert bench.read("fb", "pump_en") == (GROUPS[bench.chip][0], 1)


async def truth_table(bench, hertz, periods):
    pins = drivers(bench)
    for row in product((0, 1, "PWM"), repeat=2):
        duties = [duty if cell == "PWM" else cell for cell, duty in zip(row, (0.3, 0.8), strict=True)]
        await bench.reset()
        for pin, duty in zip(pins, duties, strict=True):
            pin.start(hertz, duty)
        await bench.wait(1)
        seen = await bench.watch(periods * 1e6 / hertz if "PWM" in row else 20)
        for group, duty in zip(GROUPS[bench.chip], duties, strict=True):
            sinks = seen["fb"] & group
            assert ((sinks == 0) | (sinks == group)).all(), row
            assert abs((sinks == group).mean() - duty) <= (hertz * bench.clock / 1e6 + 1e-3) * (
                0 < duty < 1
            ), row
        assert (seen["pump_en"] == any(duties)).all(), row
        for pin in pins:
            pin.stop()


@core_test
async def truth_table_at_100_hz(bench):
    await truth_table(bench, 100, periods=1)


@core_test
async def truth_table_at_200_khz(bench):
    await truth_table(bench, 200_000, periods=40)


@core_test
async def sinks_follow_both_edges_with_one_latency(bench):
    for pin, name, group in zip(drivers(bench), ("ctrl1", "ctrl2"), GROUPS[bench.chip], strict=True):
        mark = await bench.mark()
        for clocks in 1, 2, 3, 50:
            await pin.high(clocks * bench.clock)
            await pin.low(clocks * bench.clock)
        seen = await bench.since(mark)
        sinks = seen["fb"] == group
        assert len(rises(sinks)) == 4
        assert len({*(rises(sinks) - rises(seen[name])), *(falls(sinks) - falls(seen[name]))}) == 1


@core_test
async def pump_starts_softly_and_stops_t_cp_after_the_last_pin_falls(bench):
    sub, main = drivers(bench)
    mark = await bench.mark()
    await main.high(30)
    await sub.high(30)
    await main.low(bench.random.uniform(100, 101))
    await sub.low(15_000)
    assert bench.read("pump_en") == 1
    await bench.wait(2)
    assert bench.read(*OUTPUTS) == AT_REST
    await bench.wait(20)
    seen = await bench.since(mark)

    assert_sound_pump(bench, seen)
    [started], [ramped] = rises(seen["pump_en"]), falls(seen["soft_start"])
    assert rises(seen["soft_start"]).tolist() == [started] == rises(seen["fb"] != 0).tolist()
    assert len(rises(seen["pump_clk"][: ramped + 1])) == SETTINGS["parameters"].get("soft_start_periods", 128)


@core_test
async def a_pulse_just_before_t_cp_restarts_the_wait_and_one_just_after_restarts_the_pump(bench):
    sub, main = drivers(bench)
    await sub.high(100)
    mark = await bench.mark()
    await sub.low(15_000 - 2 * bench.clock)
    await main.high(bench.clock)
    await main.low(15_002)
    await sub.high(100)
    seen = await bench.since(mark)
    [stopped], [restarted] = falls(seen["pump_en"]), rises(seen["pump_en"])
    assert 15_000 <= (stopped - falls(seen["ctrl2"])[0]) * bench.clock <= 15_002
    assert seen["soft_start"][restarted]
    assert_sound_pump(bench, {name: values[stopped:] for name, values in seen.items()})


@core_test
async def gain_follows_the_thresholds_with_hysteresis(bench):
    def expected(millivolts, before):
        if millivolts < (3360 if before == 2 else 3330):
            return 2
        return 1 if millivolts < (4770 if before == 0 else 4810) else 0

    edges = [limit + offset for limit in (3330, 3360, 4770, 4810) for offset in (-1, 0)]
    supplies = sorted({*edges, *(edge ^ 1 << bit for edge in edges for bit in range(13)), 0, 8191})
    for pumping in False, True:
        await bench.reset()
        bench.dut.ctrl2.value = pumping
        mark = await bench.mark()
        for (first, before), millivolts in product({2600: 2, 4000: 1, 5500: 0}.items(), supplies):
            for supply, gain in (first, before), (millivolts, expected(millivolts, before)):
                bench.dut.vcc_mv.value = supply
                await bench.wait(2)
                assert bench.read("gain") == gain, f"{first} mV, then {supply} mV"
        seen = await bench.since(mark)
        assert not seen["pump_phase"][np.flatnonzero(np.diff(seen["gain"])) + 1].any()


@core_test
async def reset_in_every_state(bench):
    sub, main = drivers(bench)
    bench.dut.vcc_mv.value = 5000
    clocks = [step * bench.clock for step in range(round(PUMP_PERIOD / bench.clock) + 4)]
    # Stopped; on each clock of the first period; in soft start; running; and waiting for t_CP.
    for high, low in [*((time, 0) for time in clocks), (40, 0), (100, 0), (100, 500)]:
        await sub.high()
        await main.high(high)
        if low:
            await sub.low()
            await main.low(low)
        await bench.reset()
        assert bench.read(*OUTPUTS) == AT_REST
        await sub.low()
        await main.low(2)
        assert bench.read(*OUTPUTS) == (*AT_REST[:-1], 0)
    await main.high(1)
    await FallingEdge(bench.dut.soft_start)


@core_test
async def random_legal_traffic(bench):
    pins = drivers(bench)
    with TimingMonitor(ctrl1=bench.dut.ctrl1, ctrl2=bench.dut.ctrl2, strict=True):
        for _ in range(6):
            bench.dut.vcc_mv.value = bench.random.randint(2600, 5500)
            for pin in pins:
                pin.start(bench.random.uniform(5e3, 199e3), bench.random.uniform(0.1, 0.9))
            seen = await bench.watch(500)
            assert seen["pump_en"][3:].all()
            for pin in pins:
                await pin.low(5)


@core_test
async def random_illegal_traffic(bench):
    mark = await bench.mark()
    await bench.play(traffic_for(bench.chip, bench.random, SETTINGS["clock_hz"]), 15_000)
    seen = await bench.since(mark)
    assert (seen["pump_phase"] != 3).all() and not seen["fb"][seen["pump_en"] == 0].any()
