"""The ADM8843 and ADM8846, clock by clock: sinks, timeout, pump clock, soft start and gain.

Let f be the clock's frequency, and E the clock at which `pump_en` rises.

Pump clock. Half a pump period lasts H clocks on average: 4 at 12 MHz, and 25/3 at 25 MHz. H is
round(q * f / 3 MHz) / q, for the smallest whole q that brings it within 0.25 % of f / 3 MHz. Counting from 0,
half i begins at E + 1 + ceil(i * H), and `pump_clk` is high in the even halves. Counting from 1, period k has
its last clock at B(k) = E + ceil(2 * k * H).

Phases. `pump_phase[0]` is high while `pump_clk` is high, and `pump_phase[1]` while it is low. Both are low on
the first and the last clock of each half. Where H is under 3, they are low only on the last.

Soft start. `soft_start` falls at B(`soft_start_periods`).

Timeout. t_CP is N = ceil(15 ms * f / (2 * H)) pump periods. Let h be the last edge that sampled a pin high.
`pump_en` falls at the (N + 1)th of the B(k) that come at h + 3 or later. A high that is sampled up to edge
B(k) - 2 still prevents that. A later high starts the pump afresh, even one clock after it stopped.

Gain. `vcc_mv` is compared with the thresholds at every edge. `gain` at n takes the result of edge n - 1, if
both phases are low at n - 1 and at n. Where H is under 3, a running pump has no such pair of clocks, so low
at n is enough. A reset takes the supply as 0 V.
"""

from fractions import Fraction
from itertools import count
from math import ceil
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..clocking import Delay, ResettableModel, exact_clock
from ..layout import Layout
from ..trace import Burst, Changes, Prediction, Wave
from .datasheet import ADM_INPUTS, ADM_OUTPUTS, Threshold, pump_named

__all__ = ["Adm884xModel"]

#: From the edge of the clock that samples a CTRL pin to `fb` and `pump_en`.
PIN_LATENCY = 2
#: From `pump_en` to the first half of the pump clock.
PUMP_LATENCY = 1
#: From the edge that samples `vcc_mv` to `gain`, at the soonest.
GAIN_LATENCY = 1

#: How far half a pump period may be from its nominal length.
HALF_PERIOD_ERROR = Fraction(25, 10_000)
MAX_SOFT_START_PERIODS = 20_000
#: The value of `gain` with neither comparator set.
GAIN_2X = 2

Clocks = TypeVar("Clocks", int, NDArray[np.int64])


class _PumpClock:
    """Cuts time into halves of a pump period. Its clocks count from the start of half 0."""

    def __init__(self, nominal_half: Fraction) -> None:
        nearest = (Fraction(round(q * nominal_half), q) for q in count(1))
        self.half = next(half for half in nearest if abs(half / nominal_half - 1) <= HALF_PERIOD_ERROR)
        #: A half of two clocks cannot spare its first for dead time, as well as its last.
        self._rests_on_first_clock = self.half >= 3

    def start_of(self, half: Clocks) -> Clocks:
        return -(-half * self.half.numerator // self.half.denominator)

    def half_at(self, clock: Clocks) -> Clocks:
        return clock * self.half.denominator // self.half.numerator

    def end_of_period(self, period: int) -> int:
        """The last clock of a period, numbered from 0."""
        return self.start_of(2 * period + 2) - 1

    def next_rest(self, clocks: NDArray[np.int64]) -> NDArray[np.int64]:
        """The first clock, from each of these on, at which the gain may change."""
        if self._rests_on_first_clock:
            return self.start_of(self.half_at(clocks - 1) + 1)
        return self.start_of(self.half_at(clocks) + 1) - 1

    def wave(self, outputs: Layout) -> Wave:
        """`pump_clk` and `pump_phase`, until the pattern repeats."""
        words = []
        for half in range(2 * self.half.denominator):
            high = half % 2 == 0
            dead = outputs.pack(pump_clk=high)
            live = outputs.pack(pump_clk=high, pump_phase=0b01 if high else 0b10)
            middle = [live] * (self.start_of(half + 1) - self.start_of(half) - 2)
            words += [dead if self._rests_on_first_clock else live, *middle, dead]
        return Wave(Changes.from_dense(words))


class _PumpRun(NamedTuple):
    """`pump_en` rises at `start`, and falls at `stop` unless that is the end of the block."""

    start: int
    stop: int


class _Comparator:
    """One threshold on the supply, with its hysteresis."""

    def __init__(self, threshold: Threshold) -> None:
        self._threshold = threshold
        self._above = False

    def __call__(self, vcc_mv: NDArray[np.uint32]) -> NDArray[np.bool_]:
        above = np.concatenate(([self._above], vcc_mv >= self._threshold.rising_mv))
        decides = above[1:] | (vcc_mv < self._threshold.falling_mv)
        above = above[np.maximum.accumulate(decides * np.arange(1, len(above)))]
        self._above = bool(above[-1])
        return above


class Adm884xModel(ResettableModel):
    """Predicts every output of the `adm8843` or `adm8846` core on every clock.

    `chip` names which. The other parameters are the core's: `clock_hz` is its clock, and
    `soft_start_periods` says for how many periods of the pump `soft_start` is high.

    Inside, the inputs are delayed by their whole latency and the logic answers at once, and all clocks
    count from the start of the current block.
    """

    inputs = ADM_INPUTS

    def __init__(self, chip: str, clock_hz: float = 12e6, soft_start_periods: int = 128) -> None:
        self._part = pump_named(chip)
        if soft_start_periods not in range(1, MAX_SOFT_START_PERIODS + 1):
            raise ValueError(
                f"soft start must last 1 to {MAX_SOFT_START_PERIODS} whole periods, not {soft_start_periods}"
            )
        clock = exact_clock(clock_hz)
        self.outputs = ADM_OUTPUTS[self._part.name]
        self._reset_word = self.outputs.pack(gain=GAIN_2X)
        self._pump = _PumpClock(clock / (2 * self._part.pump_hz))
        self._wave = self._pump.wave(self.outputs)
        self._soft_start_clocks = PUMP_LATENCY + self._pump.end_of_period(int(soft_start_periods) - 1)
        self._t_cp_periods = ceil(clock * self._part.t_cp_ms / 1000 / (2 * self._pump.half))
        self._reset()

    def _reset(self) -> None:
        self._pin_delay = Delay(PIN_LATENCY)
        self._supply_delay = Delay(GAIN_LATENCY)
        self._comparators = _Comparator(self._part.lower_threshold), _Comparator(self._part.upper_threshold)
        self._gain_word = self._reset_word
        #: When `pump_en` rose, if it is high, and the clock after the last on which a pin was high.
        self._started: int | None = None
        self._low_since = 0

    def _run(self, inputs: Changes) -> Prediction:
        pins = self._pin_delay(inputs).only(self.inputs.mask("ctrl1") | self.inputs.mask("ctrl2"))
        supply = self._supply_delay(inputs).only(self.inputs.mask("vcc_mv"))
        runs = self._pump_runs(pins)
        steady = self._sinks(pins) | (self._enables(runs, inputs.cycles) | self._gains(supply, runs))

        mask = self.outputs.mask("pump_clk") | self.outputs.mask("pump_phase")
        bursts = []
        for start, stop in runs:
            if (first := max(start + PUMP_LATENCY, 0)) < stop:
                bursts.append(Burst(first, stop, self._wave, first - start - PUMP_LATENCY, mask))
        return Prediction(steady, bursts)

    def _sinks(self, pins: Changes) -> Changes:
        words = np.zeros_like(pins.words)
        for pin, group in ("ctrl1", self._part.sub), ("ctrl2", self._part.main):
            sinks = self.outputs.pack(fb=sum(1 << (fb - 1) for fb in group))
            words |= self.inputs.field(pins.words, pin) * np.uint32(sinks)
        return Changes(pins.at, words, pins.cycles)

    def _pump_runs(self, pins: Changes) -> list[_PumpRun]:
        """When the pump runs. Only a gap of about t_CP can stop it, so PWM never reaches the loop."""
        high = pins.words != 0
        rises = np.concatenate((pins.at[high], [pins.cycles]))
        falls = np.concatenate(([self._low_since], (pins.at + pins.lengths())[high]))
        started = int(rises[0]) if self._started is None else self._started
        long = rises - falls >= self._pump.end_of_period(self._t_cp_periods - 1)

        runs = []
        for fall, rise in zip(falls[long].tolist(), rises[long].tolist(), strict=True):
            if started < fall and (stop := self._timeout(started, fall)) < rise:
                runs.append(_PumpRun(started, stop))
                started = rise
        if started < pins.cycles:
            runs.append(_PumpRun(started, pins.cycles))

        self._started = started - pins.cycles if started < pins.cycles else None
        self._low_since = int(falls[-1]) - pins.cycles
        return runs

    def _timeout(self, started: int, fall: int) -> int:
        """The pump finishes the period in which the pins fell, and then runs for t_CP in whole periods."""
        origin = started + PUMP_LATENCY
        return origin + self._pump.end_of_period(self._pump.half_at(fall - origin) // 2 + self._t_cp_periods)

    def _enables(self, runs: list[_PumpRun], cycles: int) -> Changes:
        """`pump_en` and `soft_start`, which always ends before the pump can stop."""
        running = self.outputs.mask("pump_en")
        at, words = [0], [0]
        for start, stop in runs:
            at += [max(start, 0), max(start + self._soft_start_clocks, 0), stop]
            words += [running | self.outputs.mask("soft_start"), running, 0]
        return Changes.from_events(at, words, cycles)

    def _gains(self, supply: Changes, runs: list[_PumpRun]) -> Changes:
        """`gain`: each comparator that is set lowers it by one, as soon as the phases allow."""
        vcc_mv = self.inputs.field(supply.words, "vcc_mv")
        lower, upper = (comparator(vcc_mv).astype(np.uint32) for comparator in self._comparators)
        words = (GAIN_2X - lower - upper) << self.outputs.offset("gain")
        wanted = Changes.from_events(supply.at, words, supply.cycles).only(self.outputs.mask("gain"))
        at = wanted.at.copy()
        for start, stop in runs:
            origin = start + PUMP_LATENCY
            during = slice(*wanted.at.searchsorted((origin, stop + 1)))
            at[during] = origin + self._pump.next_rest(at[during] - origin)
        shown = Changes.from_events(np.append(0, at), np.append(self._gain_word, wanted.words), supply.cycles)
        self._gain_word = int(shown.words[-1])
        return shown
