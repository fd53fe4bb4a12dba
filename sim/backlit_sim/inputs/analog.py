"""Turns volts, or an ADC's counts, into logic levels, as a Schmitt trigger would."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .arrays import Integers, Values
from .request import Request
from .source import Source

#: Two levels closer than this are noise on one level. No logic family swings so little.
LEAST_SWING = 0.5
#: No logic is driven with more, so larger numbers that state no unit are not volts.
_MOST_VOLTS = 30
_BINS = 4096


class FlatTrace(InputError):
    """A trace stays on one level, so no threshold can be told from it."""


class Digitised(NamedTuple):
    high: NDArray[np.bool_]
    #: The usual low and high, where they are known in volts.
    volts: tuple[float | None, float | None]
    notes: list[str]


def digitised(
    source: Source, request: Request, name: str, unit: str, samples: Values, durations: Integers
) -> Digitised:
    """An edge falls on the first sample past the dead band. `unit` is empty if the file states none."""
    spread = _Spread(samples, durations)
    unit = unit or ("V" if max(-spread.least, spread.most) <= _MOST_VOLTS else "counts")
    threshold, hysteresis, levels, notes = request.threshold, request.hysteresis, spread.levels(), []
    if threshold is None:
        if levels is None:
            error = source.error(
                f"{name} stays between {spread.least:.4g} and {spread.most:.4g} {unit}, so it shows no two "
                "logic levels: give --threshold"
            )
            raise FlatTrace(error)
        threshold = sum(levels) / 2
    if hysteresis is None:
        hysteresis = max(0, min(threshold - levels[0], levels[1] - threshold)) / 5 if levels else 0
    if request.threshold is None or request.hysteresis is None:
        notes.append(
            f"{name} is analog, and is read with a threshold of {_rounded(threshold, 3):g} {unit} and "
            f"{_rounded(hysteresis, 2):g} {unit} of hysteresis; --threshold and --hysteresis set them."
        )
    if spread.clipped:
        notes.append(
            f"{name} goes past the instrument's range. Above it is read as high, and below it as low."
        )
    high = samples > threshold + hysteresis / 2
    decided = high | (samples < threshold - hysteresis / 2)
    high[0], decided[0] = samples[0] > threshold, True
    high = high[decided][np.cumsum(decided, dtype=np.int32) - 1]
    usual_low, usual_high = (
        _rounded(level, 6) if unit == "V" and shown and spread.least <= level <= spread.most else None
        for level, shown in zip(spread.either_side(threshold), (not high.all(), high.any()), strict=True)
    )
    return Digitised(high, (usual_low, usual_high), notes)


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

    def either_side(self, split: float) -> tuple[float, float]:
        """The medians over time below `split` and above it. NaN for a side with no sample."""
        low, high = (
            float(np.quantile(self._values[side], 0.5, weights=self._weights[side], method="inverted_cdf"))
            if side.any()
            else np.nan
            for side in (self._values <= split, self._values > split)
        )
        return low, high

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
