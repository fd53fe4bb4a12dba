"""The MIC2844A's digital control, put together."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..core import ClockedCore
from .counter import LevelCounter
from .datasheet import CHANNELS, TOP_LEVEL
from .decoder import Decoder, State
from .dimmer import PwmDimmer, dimming_period
from .timer import PulseTimer, pulse_limits

__all__ = ["MIC2844A"]


class MIC2844A(ClockedCore):
    """Single-wire brightness control of six LED channels.

    Every output is a register, and changes 4 clocks after the edge that samples its cause on `dc`.

    Parameters
    ----------
    clock_hz : float
        Frequency of the `sync` domain, 6 to 200 MHz; 12 MHz if left out.
    tolerance : float
        The fraction, 0 to 0.3, by which each timing window is widened for an inexact clock.

    Ports
    -----
    dc : in
        The single-wire pin; asynchronous. A pulse shorter than one clock may go unseen.
    d : out, 6 bits
        Bit 0 is D1; 1 while the channel sinks current.
    peak_full : out
        1 for the full R_SET current (levels 18 to 48), 0 for 60 % of it.
    level : out, 6 bits
        0 to 48; 48 in shutdown.
    count_up : out
        1 in Count Up mode.
    active : out
        1 from start-up until shutdown.

    Attributes
    ----------
    state : Signal(State)
        The decoder's state, for waveforms. It is no port, and runs one clock ahead of the outputs.
    """

    dc: In(1)
    d: Out(CHANNELS)
    peak_full: Out(1, init=1)
    level: Out(range(TOP_LEVEL + 1), init=TOP_LEVEL)
    count_up: Out(1)
    active: Out(1)

    unread = {"state": "is there for waveforms"}

    def __init__(self, *, clock_hz: float | None = None, tolerance: float = 0) -> None:
        super().__init__(clock_hz=clock_hz)
        # The first pair to meet is the end of t_PROG_SETUP and t_START_UP, at 30.2 %.
        if not 0 <= tolerance <= 0.3:
            raise ValueError(f"tolerance must be from 0 to 0.3, where timing windows meet, not {tolerance!r}")
        self.tolerance = tolerance
        self.state = Signal(State, init=State.OFF)  # for waveforms; nothing reads it
        self.limits = [*pulse_limits(self.clock_hz, tolerance), dimming_period(self.clock_hz)]

    def elaborate(self, platform: object) -> Module:
        """Amaranth calls this for the logic. `platform` is asked only for its clock."""
        self.check_clock(platform)
        m = Module()
        timer = PulseTimer(clock_hz=self.clock_hz, tolerance=self.tolerance)
        m.submodules.synchroniser = FFSynchronizer(self.dc, timer.dc, reset_less=False)
        m.submodules.timer = timer
        m.submodules.decoder = decoder = Decoder()
        m.submodules.counter = counter = LevelCounter()
        m.submodules.dimmer = dimmer = PwmDimmer(clock_hz=self.clock_hz)

        wiring.connect(m, timer.pulse, decoder.pulse)
        m.d.comb += [
            self.state.eq(decoder.state),
            counter.clear.eq(decoder.first_edge),
            counter.up.eq(decoder.count_up),
            counter.step.eq(decoder.step),
            dimmer.enable.eq(decoder.on),
            dimmer.level.eq(counter.level),
            self.d.eq(dimmer.d),
            self.peak_full.eq(counter.peak_full),
            self.level.eq(counter.level),
            self.count_up.eq(decoder.count_up),
            self.active.eq(dimmer.running),
        ]
        return m
