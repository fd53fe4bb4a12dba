"""The real `Stopwatch` equals its stand-in, at every set of marks that a design under proof uses."""

from unittest.mock import patch

import pytest
from amaranth import Fragment, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from backlit import stopwatch
from backlit.stopwatch import Stopwatch
from formal.binary_stopwatch import BinaryStopwatch
from formal.designs import DESIGNS
from formal.reachable import search


class SideBySide(wiring.Component):
    restart: In(1)
    tick: In(1)
    differ: Out(1)

    def __init__(self, marks, **options):
        self.marks, self.options = marks, options
        super().__init__()

    def elaborate(self, platform):
        m = Module()
        m.submodules.real = real = Stopwatch(self.marks, **self.options)
        m.submodules.stand_in = stand_in = BinaryStopwatch(self.marks, **self.options)
        for timer in real, stand_in:
            m.d.comb += timer.restart.eq(self.restart)
            if not timer.every_clock:
                m.d.comb += timer.tick.eq(self.tick)
        m.d.comb += self.differ.eq(real.reached != stand_in.reached)
        return m


def timers_in_use():
    with patch.object(Stopwatch, "elaborate", autospec=True, side_effect=BinaryStopwatch.elaborate) as spy:
        for design in DESIGNS.values():
            Fragment.get(design.component(), None)
    timers = [call.args[0] for call in spy.call_args_list]
    return list({(str(timer.marks), timer.repeats, timer.every_clock): timer for timer in timers}.values())


@pytest.mark.parametrize("timer", timers_in_use(), ids=lambda timer: f"to_{max(timer.marks.values())}")
def test_stopwatch(timer, folder):
    both = SideBySide(timer.marks, repeats=timer.repeats, every_clock=timer.every_clock)
    states, differ = search(both, folder)
    assert not differ
    longest = max(timer.marks.values())
    # One for each count, and beyond the last only those in which the register drains.
    assert longest + 1 <= states <= longest + 1 + max(3, longest.bit_length())


def test_stopwatch_with_a_short_cycle(folder):
    with patch.dict(stopwatch._TAPS, {7: (7, 5)}):
        assert search(SideBySide({"mark": 127}), folder).output_rose
