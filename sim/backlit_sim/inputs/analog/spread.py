"""The levels at which a trace rests, and how far noise and ringing take it from them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Integers, Mask, Values

#: Two levels closer than this are noise on one level. No logic family swings so little.
LEAST_SWING = 0.5
_BINS = 4096
#: As shares of the swing: the most overshoot and rms noise that are put down to the probe, and how near to a
#: level the trace must be to count as resting there.
MOST_OVERSHOOT, _MOST_NOISE, _AT_REST = 0.1, 0.055, 0.2
#: Noise mostly stays within this many times its rms.
_MOSTLY = 3
#: A step of an oscilloscope's converter: eight bits over 8 V.
_STEP = 8 / 256


class Noise(NamedTuple):
    rms: float
    overshoot: float

    @property
    def settled(self) -> float:
        """How far from its level a trace may be once it has stopped ringing."""
        return 4 * self.rms

    @property
    def peak(self) -> float:
        """How far from its level it may be before that."""
        return self.overshoot + self.settled

    @property
    def peak_to_peak(self) -> float:
        """How far a trace may seem to go back on its way. Thousands of samples stay within this."""
        return 9 * self.rms


class Spread:
    """How long a trace spends at each value. `least` and `most` are within the instrument's range."""

    def __init__(self, samples: Values, durations: Integers) -> None:
        measured = np.isfinite(samples)
        self.clipped = not measured.all()
        within = samples[measured] if self.clipped else samples
        self.least, self.most = (float(within.min()), float(within.max())) if len(within) else (0.0, 0.0)
        if self.clipped:  # just beyond all that was measured, and a high even if only the low was
            samples = samples.clip(self.least - 1e-3, max(self.most + 1e-3, 2 * LEAST_SWING))
        bottom = samples.min()
        bins = ((samples - bottom) * (_BINS / max(float(samples.max() - bottom), 1e-9))).astype(np.intp)
        weights = np.bincount(bins, durations + 1.0)
        values = np.zeros(len(weights))
        values[bins] = samples  # a real sample stands for each bin, so that a clean 1.2 V stays 1.2 V
        self._values, self._weights = values[weights > 0], weights[weights > 0]

    def either_side(self, split: float) -> tuple[float, float]:
        """The medians over time below `split` and above it. NaN for a side with no sample."""
        return self._median(self._values <= split), self._median(self._values > split)

    def _median(self, side: Mask) -> float:
        if not side.any():
            return np.nan
        return float(np.quantile(self._values[side], 0.5, weights=self._weights[side], method="inverted_cdf"))

    def levels(self) -> tuple[float, float] | None:
        """The usual low and the usual high, if there are two."""
        # The mean is not misled by a spike; the middle of the range is not misled by rare pulses.
        for split in (np.average(self._values, weights=self._weights), self._values[[0, -1]].mean()):
            low, high = self.either_side(split)
            if high - low >= LEAST_SWING:
                return low, high
        return None

    def noise(self, low: float, high: float) -> Noise:
        """Measured below the resting low and above the resting high, where no edge and no runt adds to it."""
        swing = high - low
        below = self._rest(self._values <= low + _MOST_NOISE * swing, swing) - self._values
        above = self._values - self._rest(self._values >= high - _MOST_NOISE * swing, swing)
        rms = max(self._rms(beyond, _AT_REST * swing) for beyond in (below, above))
        # The samples may miss the top of the ringing, and a slow edge may hide part of it.
        overshoot = 2 * max(float(max(below.max(), above.max())) - _MOSTLY * rms, 0)
        return Noise(min(rms, _MOST_NOISE * swing), min(overshoot, MOST_OVERSHOOT * swing))

    def _rest(self, side: Mask, swing: float) -> float:
        """The level near which most time is spent. The median of a side may lie on a long ramp."""
        values, near = self._values[side], _MOST_NOISE * swing
        time_below = np.append(0, self._weights[side].cumsum())
        time_near = (
            time_below[values.searchsorted(values + near)] - time_below[values.searchsorted(values - near)]
        )
        return self._median(np.abs(self._values - values[time_near.argmax()]) <= _AT_REST * swing / 2)

    def _rms(self, beyond: NDArray[np.float64], most: float) -> float:
        """Each round leaves out more of the ringing, which lies further out than the noise."""
        # Half of the time that is spent exactly on the level belongs to its other side.
        weights = self._weights * np.heaviside(beyond, 0.5)
        for _ in range(4):
            rms = float(np.sqrt(np.average(beyond**2, weights=weights * (beyond <= most))))
            most = min(most, _MOSTLY * rms + _STEP)
        return rms
