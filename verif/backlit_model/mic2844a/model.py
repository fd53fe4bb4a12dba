"""The MIC2844A, clock by clock: the single-wire decoder and the level counter. `dimming` defines `d`."""

from bisect import bisect_right
from enum import Enum, auto
from fractions import Fraction
from math import ceil, floor
from operator import itemgetter

from ..clocking import Delay, ResettableModel, exact_clock
from ..part import Window
from ..trace import Changes, Prediction
from .datasheet import MIC2844A, MIC_INPUTS, MIC_OUTPUTS
from .dimming import DimmerModel

__all__ = ["Mic2844aModel"]

#: From the first edge of the clock that samples `dc` to the outputs.
LATENCY = 4
#: Just past this, t_PROG_SETUP would meet t_START_UP.
MAX_TOLERANCE = 0.3

_LEVEL_WORDS = [
    MIC_OUTPUTS.pack(level=level, peak_full=level >= MIC2844A.FIRST_FULL_PEAK_LEVEL)
    for level in range(MIC2844A.LEVELS)
]
_COUNT_UP = MIC_OUTPUTS.mask("count_up")
_ACTIVE = MIC_OUTPUTS.mask("active")


class _DecoderState(Enum):
    OFF = auto()
    #: The three stages of STARTING: before the first fall, and after one that met or missed t_PROG_SETUP.
    WAKING = auto()
    PRESETTING = auto()
    PRESET_MISSED = auto()
    ON = auto()


class _Limits:
    """The timing table in clocks. Each limit gives way by up to one, so that it holds at every phase.

    A width is the number of clock edges in a row that sample it. At a frequency f and a tolerance k, a lower
    limit t is ceil(t * (1 - k) * f) - 1 clocks, and an upper limit is floor(t * (1 + k) * f) + 1. Both are
    inclusive.
    """

    def __init__(self, clock_hz: float, tolerance: float) -> None:
        if not 0 <= tolerance <= MAX_TOLERANCE:
            raise ValueError(f"the tolerance must be 0 to {MAX_TOLERANCE}, not {tolerance}")
        clocks_per_us = exact_clock(clock_hz) / 1_000_000
        slack = Fraction(str(tolerance))

        def least(us: int) -> int:
            return ceil(us * (1 - slack) * clocks_per_us) - 1

        def within(us: Window) -> range:
            most = floor(us.max * (1 + slack) * clocks_per_us) + 1
            return range(least(us.min), most + 1)

        self.start_up = least(MIC2844A.T_START_UP_US)
        self.shutdown = least(MIC2844A.T_SHUTDOWN_US)
        self.delay = least(MIC2844A.T_DELAY_US)
        self.prog_setup = within(MIC2844A.T_PROG_SETUP_US)
        self.prog_high = within(MIC2844A.T_PROG_HIGH_US)
        self.prog_low = within(MIC2844A.T_PROG_LOW_US)
        self.mode_up = within(MIC2844A.T_MODE_UP_US)
        self.mode_down = within(MIC2844A.T_MODE_DOWN_US)


class Mic2844aModel(ResettableModel):
    """Predicts every output of the `mic2844a` core on every clock.

    The parameters are the core's: `clock_hz` is its clock, and `tolerance` the fraction by which it widens
    each window.

    Inside, `dc` is delayed by the whole latency and the decoder answers at once, and all clocks count from
    the start of the current block.
    """

    inputs = MIC_INPUTS
    outputs = MIC_OUTPUTS
    _reset_word = _LEVEL_WORDS[MIC2844A.DEFAULT_LEVEL]

    def __init__(self, clock_hz: float = 12e6, tolerance: float = 0) -> None:
        self._limits = _Limits(clock_hz, tolerance)
        self._dimmer = DimmerModel(clock_hz)
        self._reset()

    def _reset(self) -> None:
        self._delay = Delay(LATENCY)
        self._dc = 0
        self._last_edge = 0
        self._state = _DecoderState.OFF
        self._level: int = MIC2844A.DEFAULT_LEVEL
        self._count_up = False
        #: Whether the last low lets the next fall step, and the last high lets the next rise set the mode.
        self._may_step = False
        self._may_set_mode = False
        #: What the dimmer needs: recent (clock, level) pairs, and when `active` rose and fell.
        self._levels = [(0, self._level)]
        self._switches: list[int] = []

    def _run(self, inputs: Changes) -> Prediction:
        self._at: list[int] = []
        self._words: list[int] = []
        self._show(0)

        pin = self._delay(inputs).only(self.inputs.mask("dc"))
        for now, dc in zip(pin.at.tolist(), pin.words.tolist(), strict=True):
            if dc != self._dc:
                self._wait_until(now)
                if dc:
                    self._rise(now, low=now - self._last_edge)
                else:
                    self._fall(now, high=now - self._last_edge)
                self._dc, self._last_edge = dc, now
        self._wait_until(inputs.cycles - 1)

        steady = Changes.from_events(self._at, self._words, inputs.cycles)
        bursts = (
            list(self._dimmer.bursts(self._levels, self._switches, inputs.cycles)) if self._switches else []
        )
        self._move_origin(inputs.cycles)
        return Prediction(steady, bursts)

    def _wait_until(self, now: int) -> None:
        """Start up or shut down, if `dc` has by now been still for long enough."""
        still = now - self._last_edge
        if self._dc:
            if still >= self._limits.start_up and self._state is not _DecoderState.ON:
                self._start_up(self._last_edge + self._limits.start_up)
        elif still >= self._limits.shutdown and self._state is not _DecoderState.OFF:
            self._shut_down(self._last_edge + self._limits.shutdown)

    def _rise(self, now: int, low: int) -> None:
        limits = self._limits
        if self._state is _DecoderState.OFF:
            self._state = _DecoderState.WAKING
        elif self._may_set_mode and (low in limits.mode_up or low in limits.mode_down):
            self._count_up = low in limits.mode_up
            self._may_step = True
            self._show(now)
        else:
            self._may_step = low in limits.prog_low

    def _fall(self, now: int, high: int) -> None:
        limits = self._limits
        if self._state is _DecoderState.WAKING:
            steps = high in limits.prog_setup
            self._state = _DecoderState.PRESETTING if steps else _DecoderState.PRESET_MISSED
        else:
            steps = (
                self._may_step and high in limits.prog_high and self._state is not _DecoderState.PRESET_MISSED
            )
        if steps:
            self._set_level(now, (self._level + (1 if self._count_up else -1)) % MIC2844A.LEVELS)
        self._may_set_mode = high >= limits.delay and self._state is _DecoderState.ON

    def _start_up(self, now: int) -> None:
        self._state = _DecoderState.ON
        self._switches.append(now)
        self._show(now)

    def _shut_down(self, now: int) -> None:
        if self._state is _DecoderState.ON:
            self._switches.append(now)
        self._state = _DecoderState.OFF
        self._count_up = False
        self._set_level(now, MIC2844A.DEFAULT_LEVEL)

    def _set_level(self, now: int, level: int) -> None:
        self._level = level
        self._levels.append((now, level))
        self._show(now)

    def _show(self, now: int) -> None:
        word = _LEVEL_WORDS[self._level]
        if self._count_up:
            word |= _COUNT_UP
        if self._state is _DecoderState.ON:
            word |= _ACTIVE
        self._at.append(now)
        self._words.append(word)

    def _move_origin(self, clocks: int) -> None:
        """Count from the next block's start, and drop the history that no longer matters."""
        self._last_edge -= clocks
        oldest = bisect_right(self._levels, clocks - self._dimmer.memory, lo=1, key=itemgetter(0)) - 1
        self._levels = [(at - clocks, level) for at, level in self._levels[oldest:]]
        self._switches = [self._switches[-1] - clocks] if self._state is _DecoderState.ON else []
