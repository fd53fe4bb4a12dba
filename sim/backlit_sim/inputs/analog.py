"""Turns volts, or an ADC's counts, into logic levels, as a Schmitt trigger would."""

from typing import NamedTuple

import numpy as np

from .arrays import Integers, Mask, Values
from .request import Request

#: Two levels closer than this are noise on one level. No logic family swings so little.
LEAST_SWING = 0.5
#: No logic is driven with more, so larger numbers that state no unit are not volts.
_MOST_VOLTS = 30
_BINS = 4096


class FlatTrace(Exception):
    """A trace stays on one level, so no threshold can be told from it."""


class Digitised(NamedTuple):
    high: Mask
    #: The usual low and high, where they are known in volts.
    volts: tuple[float | None, float | None]
    notes: list[str]


def digitised(request: Request, name: str, unit: str, samples: Values, durations: Integers) -> Digitised:
    """Raises `FlatTrace` if it needs a threshold. `unit` is empty if the file states none.

    By default the dead band's width is a fifth of the way from the threshold to the nearer level.
    """
    spread = _Spread(samples, durations)
    unit = unit or ("V" if max(-spread.least, spread.most) <= _MOST_VOLTS else "counts")
    threshold, hysteresis, levels = request.threshold, request.hysteresis, spread.levels()
    if threshold is None:
        if levels is None:
            raise FlatTrace(
                f"{name} stays between {spread.least:.4g} and {spread.most:.4g} {unit}, so it shows no two "
                "logic levels: give --threshold"
            )
        threshold = sum(levels) / 2
    if hysteresis is None:
        hysteresis = max(0, min(threshold - levels[0], levels[1] - threshold)) / 5 if levels else 0
    notes = []
    if request.threshold is None or request.hysteresis is None:
        notes.append(
            f"{name} is analog, and is read with a threshold of {_rounded(threshold, 3):g} {unit} and "
            f"{_rounded(hysteresis, 2):g} {unit} of hysteresis; --threshold and --hysteresis set them."
        )
    if spread.clipped:
        notes.append(
            f"{name} goes past the instrument's range. Above it is read as high, and below it as low."
        )
    high = _triggered(samples, threshold, hysteresis)
    if unit != "V":
        return Digitised(high, (None, None), notes)
    usual_low, usual_high = map(spread.if_measured, spread.either_side(threshold))
    return Digitised(high, (None if high.all() else usual_low, usual_high if high.any() else None), notes)


def _triggered(samples: Values, threshold: float, hysteresis: float) -> Mask:
    """Which samples are high. An edge falls on the first sample past the dead band."""
    high = samples > threshold + hysteresis / 2
    decided = high | (samples < threshold - hysteresis / 2)
    high[0], decided[0] = samples[0] > threshold, True
    last_decided = np.cumsum(decided, dtype=np.int32) - 1
    return high[decided][last_decided]


class _Spread:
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

    def if_measured(self, level: float) -> float | None:
        """A level, unless it is past the instrument's range."""
        return _rounded(level, 6) if self.least <= level <= self.most else None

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


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
