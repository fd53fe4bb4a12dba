"""The single-wire protocol."""

from amaranth import Module, Signal
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from ..named import named
from .timer import PULSE

__all__ = ["Decoder", "State"]


class State(enum.Enum, shape=2):  # type: ignore[call-arg]
    """STARTING lasts from the first rise until t_START_UP, and is when presets are taken."""

    OFF = 0
    STARTING = 1
    ON = 2


class Decoder(wiring.Component):
    """Turns classified pulses into state, count mode and steps. Titles in comments are the datasheet's.

    Ports
    -----
    pulse : in, `PULSE`
    state : out, `State`
    off, on : out
        High in that state.
    count_up : out
    step : out
        High for one clock for each programming edge.
    """

    pulse: In(PULSE)
    state: Out(State, init=State.OFF)
    off: Out(1)
    on: Out(1)
    count_up: Out(1)
    step: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pulse = self.pulse
        m.d.comb += [self.off.eq(self.state == State.OFF), self.on.eq(self.state.as_value()[1])]

        first_edge = Signal(init=1)  # DC has not fallen since OFF
        preset_missed = Signal()  # it first fell outside t_PROG_SETUP
        armed = Signal()  # the last low lets the next falling edge count
        delay_met = Signal()  # the last high lets this low change the mode
        mode_pulse = named(m, self.on & delay_met & (pulse.t_mode_up | pulse.t_mode_down))

        m.d.sync += self.step.eq(0)
        with m.If(pulse.ends & pulse.high):
            m.d.sync += [first_edge.eq(0), delay_met.eq(pulse.t_delay)]
            with m.If(first_edge):  # Presetting Brightness
                m.d.sync += [self.step.eq(pulse.t_prog_setup), preset_missed.eq(~pulse.t_prog_setup)]
            with m.Else():  # Programming the Brightness Level
                m.d.sync += self.step.eq(armed & pulse.t_prog)

        with m.If(pulse.ends & ~pulse.high):
            with m.If(mode_pulse):  # Count Up Mode/Count Down Mode; One-Step Brightness Changes
                m.d.sync += [self.count_up.eq(pulse.t_mode_up), armed.eq(1)]
            with m.Else():
                m.d.sync += armed.eq(pulse.t_prog & (self.on | ~preset_missed))

        with m.If(pulse.high):  # Start Up
            with m.If(pulse.t_start_up | self.on):
                m.d.sync += self.state.eq(State.ON)
            with m.Else():
                m.d.sync += self.state.eq(State.STARTING)
        with m.Elif(pulse.t_shutdown):  # Shutdown
            m.d.sync += [self.state.eq(State.OFF), self.count_up.eq(0), first_edge.eq(1)]
        return m
