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

    def __init__(self, marks):
        self.marks = marks
        super().__init__()

    def elaborate(self, platform):
        m = Module()
        m.submodules.real = real = Stopwatch(self.marks)
        m.submodules.stand_in = stand_in = BinaryStopwatch(self.marks)
        for timer in real, stand_in:
            m.d.comb += [timer.restart.eq(self.restart), timer.tick.eq(self.tick)]
        m.d.comb += self.differ.eq(real.reached != stand_in.reached)
        return m


def marks_in_use():
    with patch.object(Stopwatch, "elaborate", autospec=True, side_effect=BinaryStopwatch.elaborate) as spy:
        for design in DESIGNS.values():
            Fragment.get(design.core.component(), None)
    return list({str(call.args[0].marks): call.args[0].marks for call in spy.call_args_list}.values())


@pytest.mark.parametrize("marks", marks_in_use(), ids=lambda marks: f"to_{max(marks.values())}")
def test_stopwatch(marks, folder):
    states, differ = search(SideBySide(marks), folder)
    assert not differ
    assert states == max(marks.values()) + 1  # one for each count: it rests at the last


def test_stopwatch_with_a_short_cycle(folder):
    with patch.dict(stopwatch._TAPS, {7: (7, 5)}):
        assert search(SideBySide({"mark": 127}), folder).output_rose
