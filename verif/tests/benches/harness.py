"""What every cocotb test of a core stands on: reset, the scoreboard, and a view of the outputs."""

import functools
import json
import os
import pickle
import random
from pathlib import Path

import cocotb
import numpy as np
from cocotb.triggers import RisingEdge, Timer

from backlit_model.models import model_for
from backlit_model.waveform import US
from backlit_sim.simulation.engines.bench import clock_period
from cocotbext.backlit import RecorderMonitor, Scoreboard

#: From `regression.run_bench`: chip, clock_hz, parameters and seed.
SETTINGS = json.loads(os.environ.get("BACKLIT_BENCH", "{}"))


class Bench:
    def __init__(self, dut, scoreboard, name):
        self.dut, self.chip = dut, SETTINGS["chip"]
        self.model = model_for(self.chip)
        #: One clock, in microseconds.
        self.clock = clock_period(SETTINGS["clock_hz"]) / US
        self.random = random.Random(f"{SETTINGS['seed']} {name}")
        self.traces = []
        self._scoreboard = scoreboard
        scoreboard.listeners.append(self.traces.append)

    def read(self, *names):
        values = tuple(int(self.dut[name].value) for name in names)
        return values if len(names) > 1 else values[0]

    async def wait(self, microseconds):
        await Timer(round(microseconds * US), "ps")

    async def align(self, phase):
        """Wait for that fraction of a clock after the next rising edge."""
        await RisingEdge(self.dut.clk)
        await self.wait(phase * self.clock)

    async def reset(self):
        """One clock of `rst`, which is all that a core may need."""
        await self.align(0.5)
        self.dut.rst.value = 1
        await self.align(0.5)
        self.dut.rst.value = 0

    async def mark(self):
        """Begin a stretch for `since`."""
        await self._scoreboard.check()
        return len(self.traces)

    async def since(self, mark):
        """Each port's value on every clock since the mark."""
        await self._scoreboard.check()
        inputs = np.concatenate([trace.inputs.dense() for trace in self.traces[mark:]])
        outputs = np.concatenate([trace.outputs.dense() for trace in self.traces[mark:]])
        ports = {name: self.model.inputs.field(inputs, name) for name in self.model.inputs.widths}
        return ports | {name: self.model.outputs.field(outputs, name) for name in self.model.outputs.widths}

    async def watch(self, microseconds):
        mark = await self.mark()
        await self.wait(microseconds)
        return await self.since(mark)

    async def play(self, traffic, microseconds):
        """Drive (picoseconds, input word) pairs for about that long."""
        left = microseconds * US
        while left > 0:
            duration, word = next(traffic)
            for name, value in self.model.inputs.unpack(word).items():
                self.dut[name].value = value
            await Timer(duration, "ps")
            left -= duration


def core_test(function=None, *, power_on=False):
    """A cocotb test that gets a `Bench`, under the scoreboard, with the core just reset."""
    if function is None:
        return functools.partial(core_test, power_on=power_on)

    @functools.wraps(function)
    async def test(dut):
        monitor = RecorderMonitor(dut.clk, dut.flush)
        settings = {name: SETTINGS[name] for name in ("chip", "clock_hz", "seed")} | SETTINGS["parameters"]
        async with Scoreboard(monitor, power_on=power_on, **settings) as scoreboard:
            bench = Bench(dut, scoreboard, function.__name__)
            if not power_on:
                for name in bench.model.inputs.widths:
                    dut[name].value = 0
                await bench.reset()
            await function(bench)
        if SETTINGS["keep_traces"]:
            Path(f"{function.__name__}.traces").write_bytes(pickle.dumps(bench.traces))

    return cocotb.test(test)


def rises(bits):
    return np.flatnonzero(np.diff(bits.astype(np.int8)) > 0) + 1


def falls(bits):
    return np.flatnonzero(np.diff(bits.astype(np.int8)) < 0) + 1
