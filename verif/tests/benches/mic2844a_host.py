"""cocotb tests of the host controller. Its model checks every output on every clock."""

import functools
import pickle
import random
from itertools import product
from pathlib import Path

import cocotb
from cocotb.triggers import FallingEdge, RisingEdge, Timer, with_timeout

from backlit_model.datasheet import MIC2844A
from backlit_model.mic2844a.controller import OFF_BIT, ControllerModel
from backlit_model.mismatch import first_mismatch
from backlit_model.waveform import MS, US
from backlit_sim.simulation.engines.bench import clock_period
from cocotbext.backlit import RecorderMonitor

from .harness import SETTINGS
from .host_core import host_traffic

LEVELS, TOP = MIC2844A.LEVELS, MIC2844A.DEFAULT_LEVEL
CLOCK = clock_period(SETTINGS["clock_hz"])


class Driver:
    """It changes the inputs between rising edges. Each method begins and ends on a falling one."""

    def __init__(self, dut, name):
        self.dut = dut
        self.random = random.Random(f"{SETTINGS['seed']} {name}")

    async def pulse(self, signal):
        signal.value = 1
        await FallingEdge(self.dut.clk)
        signal.value = 0

    async def wait(self, picoseconds):
        """For the nearest whole number of clocks, and at least one."""
        await Timer(max(round(picoseconds / CLOCK), 1) * CLOCK - CLOCK // 4, "ps")
        await FallingEdge(self.dut.clk)

    async def until_ready(self):
        if not self.dut.command__ready.value:
            await with_timeout(RisingEdge(self.dut.command__ready), 2, "ms")
            await FallingEdge(self.dut.clk)

    async def give(self, payload):
        """For the one clock that takes it. The payload is then something else."""
        await self.until_ready()
        self.dut.command__payload.value = payload
        await self.pulse(self.dut.command__valid)
        self.dut.command__payload.value = self.random.getrandbits(7)

    async def send(self, payload):
        """The level that the controller then shows, or None for off."""
        await self.give(payload)
        await self.until_ready()
        return int(self.dut.level.value) if self.dut.active.value else None

    async def reset(self):
        await self.pulse(self.dut.rst)


def host_test(function=None, *, power_on=False):
    """A cocotb test that gets a `Driver`, with the controller just reset."""
    if function is None:
        return functools.partial(host_test, power_on=power_on)

    @functools.wraps(function)
    async def test(dut):
        driver = Driver(dut, function.__name__)
        if not power_on:
            await driver.wait(CLOCK)
            dut.rst.value = 1  # for the first clock that the monitor sees
        monitor = RecorderMonitor(dut.clk, dut.flush)
        await driver.wait(CLOCK)
        dut.rst.value = dut.command__valid.value = 0
        await function(driver)
        trace = await monitor.take()
        monitor.stop()

        model = ControllerModel(SETTINGS["clock_hz"])
        mismatch = first_mismatch(model.outputs, model.predict(trace.inputs).dense(), trace.outputs.dense())
        assert not mismatch, f"on clock {mismatch.clock} of this test, {mismatch}"
        if SETTINGS["keep_traces"]:
            Path(f"{function.__name__}.traces").write_bytes(pickle.dumps([trace]))

    return cocotb.test(test)


@host_test(power_on=True)
async def works_with_reset_tied_low(host):
    for level in 39, 41, 38, 37:
        assert await host.send(level) == level
    assert await host.send(OFF_BIT) is None


@host_test
async def every_preset(host):
    for level in range(LEVELS):
        assert await host.send(level) == level
        assert await host.send(OFF_BIT | level) is None


@host_test
async def every_number_of_steps_either_way_from_either_mode(host):
    level = await host.send(TOP)
    for steps in range(1, LEVELS // 2 + 1):
        for move in steps, steps, -steps, -steps:
            level = (level + move) % LEVELS
            assert await host.send(level) == level


@host_test
async def every_difference_of_levels(host):
    for difference in range(1, LEVELS):
        low = host.random.randrange(LEVELS - difference)
        for level in low, low + difference, low:
            assert await host.send(level) == level


@host_test
async def a_level_above_48_counts_as_48(host):
    for level in range(LEVELS, OFF_BIT):
        assert await host.send(TOP - 1) == TOP - 1
        assert await host.send(level) == TOP


@host_test
async def a_command_that_changes_nothing_sends_nothing(host):
    for payload in OFF_BIT, 45:
        await host.send(payload)
        dc = host.dut.dc.value
        for _ in range(3):
            await host.give(payload)
            await host.wait(CLOCK)
            assert host.dut.command__ready.value and host.dut.dc.value == dc
        await host.wait(3 * MS)  # for longer than the timer can count


@host_test
async def each_kind_of_command_after_each(host):
    level = await host.send(30)
    for moves in product([None, 0, 1, -1], repeat=2):  # off, the same level, up and down
        for move in *moves, 0:
            if move is None:
                assert await host.send(OFF_BIT | level) is None
            else:
                level += move
                assert await host.send(level) == level


@host_test
async def reset_in_every_state(host):
    # A preset, a first edge, and each mode pulse; then a shutdown.
    for payloads in [40], [40, 39], [40, 41], [40, 41, 40], [40, OFF_BIT]:
        for microseconds in 0, 5, 15, 25, 135, 300:
            for payload in payloads:
                await host.give(payload)
            if microseconds:
                await host.wait(microseconds * US)
            await host.reset()
            assert not host.dut.dc.value and not host.dut.command__ready.value
    for microseconds in 700, 1400, 1600:  # late in a shutdown, and after it
        await host.wait(microseconds * US)
        await host.reset()
    assert await host.send(TOP) == TOP


@host_test
async def reset_wins_over_a_command(host):
    for level in TOP, 40:
        await host.until_ready()
        host.dut.rst.value = 1
        await host.give(level)
        host.dut.rst.value = 0
        await host.until_ready()
        assert not host.dut.active.value


@host_test
async def reset_on_each_clock_round_the_end_of_a_pulse(host):
    # A preset's first high and low, the first edge of a step, and the delay.
    for payloads, microseconds in ([46], 10), ([46], 20), ([47], 20), ([47, 46], 10), ([TOP], 200):
        for clocks in -1, 0, 1:
            for payload in payloads:
                await host.give(payload)
            await host.wait(microseconds * US + clocks * CLOCK)
            await host.reset()
    assert await host.send(TOP) == TOP


@host_test
async def random_commands_and_resets(host):
    left, traffic = 60 * MS, host_traffic(host.random, SETTINGS["clock_hz"])
    while left > 0:
        duration, word = next(traffic)
        for name, value in ControllerModel.inputs.unpack(word).items():
            host.dut[name].value = value
        await host.wait(duration)
        left -= duration
    host.dut.rst.value = host.dut.command__valid.value = 0
    assert await host.send(7) == 7
