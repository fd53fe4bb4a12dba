"""The ADM8843's and ADM8846's digital control, put together."""

from math import ceil
from typing import ClassVar

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..clock import DEFAULT_CLOCK_HZ, checked_clock, clocks
from ..stopwatch import Stopwatch
from .datasheet import T_CP
from .gain import Gain, GainControl
from .pump import Pump, half_period

__all__ = ["ADM8843", "ADM8846", "ADM884x"]


class ADM884x(wiring.Component):
    MAIN_LEDS: ClassVar[int]
    SUB_LEDS: ClassVar[int]

    def __init__(self, *, clock_hz: float = DEFAULT_CLOCK_HZ, soft_start_periods: int = 128) -> None:
        self.clock_hz = checked_clock(clock_hz)
        self.soft_start_periods = soft_start_periods
        super().__init__(
            {
                "ctrl1": In(1),
                "ctrl2": In(1),
                "vcc_mv": In(13),
                "fb": Out(self.MAIN_LEDS + self.SUB_LEDS),
                "pump_en": Out(1),
                "pump_clk": Out(1),
                "pump_phase": Out(2),
                "gain": Out(Gain, init=Gain.X2),
                "soft_start": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sub, main = Signal(), Signal()
        m.submodules.synchroniser = FFSynchronizer(Cat(self.ctrl1, self.ctrl2), Cat(sub, main), reset_less=False)
        m.submodules.pump = pump = Pump(clock_hz=self.clock_hz)
        m.submodules.gain_control = gain_control = GainControl()

        m.d.sync += self.fb.eq(Cat(main.replicate(self.MAIN_LEDS), sub.replicate(self.SUB_LEDS)))
        t_cp_periods = ceil(clocks(T_CP, self.clock_hz) / (2 * half_period(self.clock_hz)))
        m.submodules.timeout = timeout = Stopwatch({"t_cp": t_cp_periods})
        m.submodules.ramp = ramp = Stopwatch({"last": self.soft_start_periods - 1})
        m.d.comb += [
            timeout.restart.eq(sub | main), timeout.tick.eq(pump.period_ends),
            ramp.restart.eq(~self.pump_en), ramp.tick.eq(pump.period_ends),
        ]
        m.d.sync += self.pump_en.eq(sub | main | self.pump_en & ~(pump.period_ends & timeout.reached.t_cp))
        with m.If(~self.pump_en):
            m.d.sync += self.soft_start.eq(sub | main)
        with m.Else():
            m.d.sync += self.soft_start.eq(self.soft_start & ~(pump.period_ends & ramp.reached.last))
        m.d.comb += [
            pump.enable.eq(self.pump_en),
            gain_control.vcc_mv.eq(self.vcc_mv),
            gain_control.update.eq(pump.idle_next),
            self.pump_clk.eq(pump.clock),
            self.pump_phase.eq(pump.phase),
            self.gain.eq(gain_control.gain),
        ]
        return m


class ADM8843(ADM884x):
    """Four LEDs: FB1 to FB3 are the main display, FB4 the sub display. See `ADM884x`."""

    MAIN_LEDS, SUB_LEDS = 3, 1


class ADM8846(ADM884x):
    """Six LEDs: FB1 to FB4 are the main display, FB5 and FB6 the sub display. See `ADM884x`."""

    MAIN_LEDS, SUB_LEDS = 4, 2
