# amaranth: UnusedElaboratable=no
"""MIC2844AHost in loopback with the core, with the reference model's timing rules as the judge of DC."""

from inspect import getsource
from itertools import pairwise
from zlib import crc32

import numpy as np
import pytest
from amaranth import Cat, Module, ResetInserter
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from backlit import MIC2844A, MIC2844AHost
from backlit.export import to_verilog
from backlit_model import datasheet
from backlit_model.ports import Layout
from backlit_model.timing import judge
from backlit_model.waveform import SECOND, Line, Stimulus
from backlit_sim.simulation.engines.cxxrtl import compiled

pytestmark = pytest.mark.needs("c++")

LEVELS = datasheet.MIC2844A.LEVELS
INPUTS = Layout(host_reset=1, valid=1, level=6, off=1)
OUTPUTS = Layout(ready=1, dc=1, believed=8, actual=8)
#: `believed` and `actual`: the host's and the core's idea of the chip.
CHIP = Layout(level=6, count_up=1, active=1)
OFF = {"level": 48, "count_up": 0, "active": 0}


class Loopback(wiring.Component):
    def __init__(self, clock_hz):
        self.clock_hz = clock_hz
        inputs = {name: In(width) for name, width in INPUTS.widths.items()}
        super().__init__(inputs | {name: Out(width) for name, width in OUTPUTS.widths.items()})

    def elaborate(self, platform):
        m = Module()
        host = MIC2844AHost(clock_hz=self.clock_hz)
        m.submodules.host = ResetInserter(self.host_reset)(host)
        m.submodules.core = core = MIC2844A(clock_hz=self.clock_hz)
        m.d.comb += [
            host.command.valid.eq(self.valid),
            host.command.payload.eq(Cat(self.level, self.off)),
            core.dc.eq(host.dc),
            self.ready.eq(host.command.ready),
            self.dc.eq(host.dc),
            self.believed.eq(Cat(host.level, host.count_up, host.active)),
            self.actual.eq(Cat(core.level, core.count_up, core.active)),
        ]
        return m


class Bench:
    def __init__(self, clock_hz=12_000_000):
        self.clock_hz = clock_hz
        self.simulator = compiled(
            f"the host's loopback at {clock_hz} Hz ({crc32(getsource(Loopback).encode()):x})",
            lambda: to_verilog(Loopback(clock_hz), name="loopback"),
            INPUTS,
            OUTPUTS,
        )
        self.clock, self.dc, self.edges = 0, 0, []
        self.settle()

    def run(self, words):
        outputs = self.simulator.run(words)
        dc = OUTPUTS.field(outputs, "dc")
        self.edges += (self.clock + np.flatnonzero(np.diff(dc, prepend=self.dc))).tolist()
        self.clock, self.dc = self.clock + len(words), dc[-1]
        return outputs

    def apply(self, clocks=1, **inputs):
        return self.run(np.full(clocks, INPUTS.pack(**inputs), np.uint32))

    def settle(self):
        """The chip's state on the first clock of `ready`, at which the host must agree with it."""
        for _ in range(25):
            outputs = self.apply(self.clock_hz // 10_000)
            if len(ready := outputs[OUTPUTS.field(outputs, "ready") == 1]):
                seen = OUTPUTS.unpack(ready[0])
                assert CHIP.unpack(seen["believed"]) == CHIP.unpack(seen["actual"])
                return CHIP.unpack(seen["actual"])
        pytest.fail("the host is still busy after 2.5 ms")

    def send(self, **command):
        """The chip's state after the command, and the number of falling edges that it took."""
        earlier = len(self.edges)
        self.apply(valid=1, **command)
        return self.settle(), (len(self.edges) - earlier) // 2

    def legal_verdict(self):
        edges = np.array([edge * SECOND // self.clock_hz for edge in self.edges])
        verdict = judge(Stimulus(0, self.clock * SECOND // self.clock_hz, {"dc": Line(False, edges)}))
        assert list(verdict.findings) == []
        assert verdict.margins
        assert [margin for margin in verdict.margins if margin.margin < 0.05 * margin.limit] == []
        return verdict


def tour():
    """Levels in an order that has each ordered pair as neighbours: a de Bruijn sequence."""
    for first in range(LEVELS):
        yield first
        for second in range(first + 1, LEVELS):
            yield from (first, second)
    yield 0


@pytest.mark.slow
def test_every_move_arrives_by_the_shorter_way():
    moves = list(pairwise(tour()))
    assert len(set(moves)) == LEVELS * LEVELS
    bench = Bench()
    bench.send(level=0)
    for start, end in moves:
        chip, falls = bench.send(level=end)
        steps = min((end - start) % LEVELS, (start - end) % LEVELS)
        # One more edge than steps: the mode pulse, or the first edge that is ignored.
        assert (chip["level"], chip["active"], falls) == (end, 1, steps and steps + 1), f"from {start}"
    assert bench.legal_verdict().final["level"] == 0


def test_every_preset_lights_at_its_level():
    bench = Bench()
    for level in range(LEVELS):
        assert bench.send(level=level) == ({"level": level, "count_up": 0, "active": 1}, 48 - level)
        assert bench.send(off=1)[0] == OFF
    events = [(event.kind, event.value) for event in bench.legal_verdict().events]
    assert events == [event for level in range(LEVELS) for event in [("start", level), ("shutdown", 0)]]


def test_a_mode_pulse_is_sent_only_when_the_direction_changes():
    bench = Bench()
    for level in 30, 29, 28, 29, 30, 29:
        bench.send(level=level)
    lows_us = np.diff(bench.edges)[1::2] / bench.clock_hz * 1e6
    assert np.count_nonzero(lows_us > datasheet.MIC2844A.T_PROG_LOW_US.max) == 2


def test_levels_above_48_count_as_48_and_off_wins():
    bench = Bench()
    for level in range(LEVELS, 64):
        assert bench.send(level=level)[0]["level"] == 48
        bench.send(level=1)
        assert bench.send(level=level)[0] == {"level": 48, "count_up": 0, "active": 1}
        assert bench.send(level=level, off=1)[0] == OFF
    assert bench.send(off=1) == (OFF, 0)


def test_a_reset_at_any_time_leaves_the_chip_off_as_the_host_believes():
    bench = Bench()
    for microseconds in range(1, 900, 37):
        bench.send(level=10)
        bench.apply(valid=1, level=30)
        bench.apply(12 * microseconds)
        bench.apply(host_reset=1)
        assert bench.settle() == OFF


@pytest.mark.parametrize(
    "clock_hz",
    [12_000_000, *(pytest.param(hz, marks=pytest.mark.slow) for hz in (6_000_000, 25_175_000, 200_000_000))],
)
def test_noise_on_the_stream_gives_only_legal_pulses(clock_hz):
    print(f"seed {clock_hz}")
    noise = np.random.default_rng(clock_hz).integers(1 << 9, size=clock_hz // 10, dtype=np.uint32)
    bench = Bench(clock_hz)
    outputs = bench.run(noise & ~np.uint32(INPUTS.mask("host_reset")))
    ready = outputs[OUTPUTS.field(outputs, "ready") == 1]
    assert len(ready) > 40
    assert np.array_equal(OUTPUTS.field(ready, "believed"), OUTPUTS.field(ready, "actual"))
    bench.legal_verdict()


def test_a_clock_out_of_range_is_refused():
    with pytest.raises(ValueError, match="6 to 200 MHz"):
        MIC2844AHost(clock_hz=5e6)
