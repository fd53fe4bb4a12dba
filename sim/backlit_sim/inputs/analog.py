"""Turns volts into logic levels, as a Schmitt trigger would."""

import numpy as np
from numpy.typing import NDArray

from .arrays import Integers, Values
from .request import Request
from .source import Source

#: Two levels closer than this are noise on one level. No logic family swings so little.
_LEAST_SWING = 0.5
_BINS = 4096


def digitised(
    source: Source, request: Request, name: str, volts: Values, durations: Integers, notes: list[str]
) -> NDArray[np.bool_]:
    """Whether each sample is high. An edge falls on the first sample past the dead band."""
    threshold, hysteresis = request.threshold, request.hysteresis
    levels = _levels(volts, durations)
    if threshold is None:
        if levels is None:
            raise source.error(
                f"{name} stays between {volts.min():.3g} and {volts.max():.3g} V, so it shows no two logic "
                "levels: give --threshold"
            )
        threshold = sum(levels) / 2
    if hysteresis is None:
        hysteresis = max(0, min(threshold - levels[0], levels[1] - threshold)) / 5 if levels else 0
    if request.threshold is None or request.hysteresis is None:
        notes.append(
            f"{name} is analog, and is read with a threshold of {threshold:.3g} V and {hysteresis:.2g} V of "
            "hysteresis; --threshold and --hysteresis set them."
        )
    high = volts > threshold + hysteresis / 2
    decided = high | (volts < threshold - hysteresis / 2)
    high[0], decided[0] = volts[0] > threshold, True
    held: NDArray[np.bool_] = high[decided][np.cumsum(decided, dtype=np.int32) - 1]
    return held


def _levels(volts: Values, durations: Integers) -> tuple[float, float] | None:
    """The usual low and the usual high: medians over time, either side of a rough split."""
    least, most = float(volts.min()), float(volts.max())
    if most - least < _LEAST_SWING:
        return None
    weights, bounds = np.histogram(volts.astype(np.float64), _BINS, (least, most), weights=durations + 1.0)
    bins = (bounds[:-1] + bounds[1:]) / 2
    # The mean is not misled by a spike; the middle of the range is not misled by rare pulses.
    for split in (np.average(bins, weights=weights), (least + most) / 2):
        sides = (bins <= split, bins > split)
        if all(weights[side].any() for side in sides):
            low, high = (_median(bins[side], weights[side]) for side in sides)
            if high - low >= _LEAST_SWING:
                return low, high
    return None


def _median(values: NDArray[np.floating], weights: NDArray[np.floating]) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
