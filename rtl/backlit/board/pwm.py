"""The PWM source for the ADM884x's CTRL pins."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..stopwatch import Stopwatch
from .protocol import CLOCK_HZ

__all__ = ["PERCENT", "PwmSource"]

PERCENT = range(101)


class PwmSource(wiring.Component):
    """Two channels at 1 kHz. They change only every 10 µs, so a new duty makes no runt pulse.

    Ports
    -----
    main, sub : in
        Duties in percent.
    ctrl2, ctrl1 : out
        Their waveforms, from registers.
    millisecond : out
        High for one clock in each period.
    """

    main: In(PERCENT)
    sub: In(PERCENT)
    ctrl2: Out(1)
    ctrl1: Out(1)
    millisecond: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.step_timer = step_timer = Stopwatch({"end": CLOCK_HZ // 100_000 - 1}, repeats=True)
        step = Signal(range(100))

        m.d.sync += self.millisecond.eq(0)
        with m.If(step_timer.reached.end):
            m.d.sync += [
                step.eq(Mux(step == 99, 0, step + 1)),
                self.millisecond.eq(step == 99),
                self.ctrl2.eq(step < self.main),
                self.ctrl1.eq(step < self.sub),
            ]
        return m
