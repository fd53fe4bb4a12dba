"""The ADM8843's and ADM8846's digital control, put together."""

from fractions import Fraction
from math import ceil
from typing import ClassVar

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..clock import clocks
from ..core import ClockedCore, Limit
from ..named import named
from ..stopwatch import Stopwatch
from .datasheet import PUMP_HZ, T_CP
from .gain import Gain, GainControl
from .pump import Pump, half_period

__all__ = ["ADM8843", "ADM8846", "ADM884x"]


class ADM884x(ClockedCore):
    """Switches two displays' LEDs, and runs the charge pump that feeds them.

    Every output is a register. `fb` and the rise of `pump_en` come 2 clocks after the edge that samples
    the pin. Both timers count pump periods: that takes fewer bits than clocks, and never cuts a pulse.

    Parameters
    ----------
    clock_hz : float
        Frequency of the `sync` domain, 6 to 200 MHz; 12 MHz if left out.
    soft_start_periods : int
        Pump periods for which `soft_start` is high, 1 to 20 000.

    Ports
    -----
    ctrl1, ctrl2 : in
        Sub display and main display; asynchronous. A pulse shorter than one clock may go unseen.
    vcc_mv : in, 13 bits
        The supply in millivolts; synchronous.
    fb : out, a bit per LED
        Bit 0 is FB1; 1 while the channel sinks current.
    pump_en : out
        1 from either pin's rise until both have been low for 15 ms.
    pump_clk : out
        1.5 MHz while the pump runs. An ordinary signal, not a clock of the design.
    pump_phase : out, 2 bits
        The charge and transfer switches, never high together.
    gain : out, 2 bits, a `Gain`
        0 is 1×, 1 is 1.5× and 2 is 2×. It follows the supply, but never changes while a phase is high.
    soft_start : out
        1 while the power stage should limit its in-rush current.
    """

    MAIN_LEDS: ClassVar[int]
    SUB_LEDS: ClassVar[int]

    unread = {"vcc_mv": "is compared only with even numbers, so its bit 0 cannot matter"}

    def __init__(self, *, clock_hz: float | None = None, soft_start_periods: int = 128) -> None:
        if not isinstance(soft_start_periods, int) or not 1 <= soft_start_periods <= 20_000:
            raise ValueError(f"soft_start_periods must be from 1 to 20000, not {soft_start_periods!r}")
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
            },
            clock_hz=clock_hz,
        )
        period, nominal = 2 * half_period(self.clock_hz), Fraction(10**6, PUMP_HZ)
        self._t_cp_periods = ceil(clocks(T_CP, self.clock_hz) / period)
        self.limits = [
            Limit("pump period, on average", nominal, period),
            Limit("t_CP, and then to the period's end", T_CP, self._t_cp_periods * period),
            Limit("soft start", soft_start_periods * nominal, soft_start_periods * period),
        ]

    def elaborate(self, platform: object) -> Module:
        """Amaranth calls this for the logic. `platform` is asked only for its clock."""
        self.check_clock(platform)
        m = Module()
        sub = Signal()
        main = Signal()
        pins = Cat(self.ctrl1, self.ctrl2)
        m.submodules.synchroniser = FFSynchronizer(pins, Cat(sub, main), reset_less=False)
        m.submodules.pump = pump = Pump(clock_hz=self.clock_hz)
        m.submodules.gain_control = gain_control = GainControl()
        m.d.comb += [
            pump.enable.eq(self.pump_en),
            self.pump_clk.eq(pump.clock),
            self.pump_phase.eq(pump.phases),
            gain_control.vcc_mv.eq(self.vcc_mv),
            gain_control.update.eq(pump.idle_next),
            self.gain.eq(gain_control.gain),
        ]

        m.d.sync += self.fb.eq(Cat(main.replicate(self.MAIN_LEDS), sub.replicate(self.SUB_LEDS)))
        wanted = named(m, sub | main)

        def ends_period_after(periods: int, *, restart: Value, name: str) -> Value:
            """High at the end of each pump period but the first `periods` since `restart`."""
            if periods == 0:
                return pump.period_ends
            m.submodules[name] = timer = Stopwatch({"last_period": periods})
            m.d.comb += [timer.restart.eq(restart), timer.tick.eq(pump.period_ends)]
            return pump.period_ends & timer.reached.last_period

        timed_out = named(m, ends_period_after(self._t_cp_periods, restart=wanted, name="timeout"))
        ramped_up = named(
            m, ends_period_after(self.soft_start_periods - 1, restart=~self.pump_en, name="ramp")
        )
        m.d.sync += [
            self.pump_en.eq(wanted | self.pump_en & ~timed_out),
            self.soft_start.eq(Mux(self.pump_en, self.soft_start & ~ramped_up, wanted)),
        ]
        return m


class ADM8843(ADM884x):
    """Four LEDs: FB1 to FB3 are the main display, FB4 the sub display.

    Parameters
    ----------
    clock_hz : float
    soft_start_periods : int
        Both as for `ADM884x`, which also describes the ports.
    """

    MAIN_LEDS, SUB_LEDS = 3, 1


class ADM8846(ADM884x):
    """Six LEDs: FB1 to FB4 are the main display, FB5 and FB6 the sub display.

    Parameters
    ----------
    clock_hz : float
    soft_start_periods : int
        Both as for `ADM884x`, which also describes the ports.
    """

    MAIN_LEDS, SUB_LEDS = 4, 2
