"""The single-wire protocol."""

from amaranth import Module, Mux, Signal
from amaranth.lib import enum, wiring
from amaranth.lib.wiring import In, Out

from ..named import named
from .timer import PULSE

__all__ = ["Decoder", "State"]


class State(enum.Enum, shape=2):  # type: ignore[call-arg]
    """The values of `MIC2844A.state`.

    STARTING lasts from the first rise until t_START_UP, and is when presets are taken.
    """

    OFF = 0
    STARTING = 1
    ON = 2


class Decoder(wiring.Component):
    """Turns classified pulses into state, count mode and steps. Titles in comments are the datasheet's.

    Ports
    -----
    pulse : in, `PULSE`
    state : out, `State`
    on : out
        High in state ON.
    first_edge : out
        High from shutdown until DC has fallen for the first time.
    count_up : out
        Follows a mode pulse by two clocks, and a shutdown by one clock more than `on` does.
    step : out
        High for one clock for each programming edge.
    """

    pulse: In(PULSE)
    state: Out(State, init=State.OFF)
    on: Out(1)
    first_edge: Out(1, init=1)
    count_up: Out(1)
    step: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pulse, on, first_edge = self.pulse, self.on, self.first_edge

        # Start Up; Shutdown
        starts_up = named(m, pulse.high & pulse.t_start_up)
        shuts_down = named(m, ~pulse.high & pulse.t_shutdown)
        awake = Signal()  # only `state` needs it
        m.d.sync += [
            awake.eq(pulse.high | awake & ~shuts_down),
            on.eq(starts_up | on & ~shuts_down),
            first_edge.eq(shuts_down | first_edge & ~pulse.falls),
        ]
        m.d.comb += self.state.eq(Mux(on, State.ON, Mux(awake, State.STARTING, State.OFF)))

        # What came before this pulse. Each is written before it counts, so none needs the reset.
        preset_began = Signal(reset_less=True)  # there has been a step since the shutdown
        delay_met = Signal(reset_less=True)  # the last high lets this low change the mode
        after_prog_low = Signal(reset_less=True)
        after_mode_up = Signal(reset_less=True)
        after_mode_down = Signal(reset_less=True)
        m.d.sync += preset_began.eq(~first_edge & (preset_began | self.step))
        with m.If(pulse.high):
            m.d.sync += delay_met.eq(pulse.t_delay)
        with m.If(pulse.rises):
            m.d.sync += [
                after_prog_low.eq(pulse.t_prog & (on | preset_began)),
                after_mode_up.eq(pulse.t_mode_up & on & delay_met),
                after_mode_down.eq(pulse.t_mode_down & on & delay_met),
            ]

        # Count Up Mode/Count Down Mode
        m.d.sync += self.count_up.eq(on & (after_mode_up | self.count_up & ~after_mode_down))

        # Presetting Brightness; Programming the Brightness Level; One-Step Brightness Changes
        presets = named(m, first_edge & pulse.t_prog_setup)
        programs = named(m, (after_prog_low | after_mode_up | after_mode_down) & pulse.t_prog)
        m.d.sync += self.step.eq(pulse.falls & (presets | programs))
        return m
