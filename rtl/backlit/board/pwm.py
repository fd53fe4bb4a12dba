"""The PWM source for the ADM884x's CTRL pins."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..stopwatch import Stopwatch
from .protocol import CLOCK_HZ

__all__ = ["PERCENT", "PwmSource"]

PERCENT = range(101)

_STEPS = 100
_STEP_CLOCKS = CLOCK_HZ // 1000 // _STEPS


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
        m.submodules.step_timer = step_timer = Stopwatch(
            {"end": _STEP_CLOCKS - 1}, repeats=True, every_clock=True
        )
        step = Signal(range(_STEPS))
        last_step = step == _STEPS - 1

        m.d.sync += self.millisecond.eq(0)
        with m.If(step_timer.reached.end):
            m.d.sync += [
                step.eq(Mux(last_step, 0, step + 1)),
                self.millisecond.eq(last_step),
                self.ctrl2.eq(step < self.main),
                self.ctrl1.eq(step < self.sub),
            ]
        return m
