"""Turns volts, or an ADC's counts, into highs and lows, as a Schmitt trigger would.

`spread` finds a trace's usual levels and its noise. `band` finds what it does between the chip's own logic
levels, where a real pin may differ from the trigger.
"""

from typing import NamedTuple

import numpy as np

from backlit_model.waveform import Band

from ..arrays import Integers, Mask, Values, changes
from ..request import Request
from .band import ROUNDING, band_of
from .spread import LEAST_SWING, Noise, Spread

__all__ = ["LEAST_SWING", "Digitised", "FlatTrace", "NotInVolts", "digitised"]

#: No logic is driven with more, so larger numbers that state no unit are not volts.
_MOST_VOLTS = 30
#: None of these chips is driven with more, so the probe's scale is wrong.
_MOST_ON_SCALE = 7


class FlatTrace(Exception):
    """A trace stays on one level, so no threshold can be told from it."""


class NotInVolts(Exception):
    """A flag is given in volts, and the trace is not."""


class Digitised(NamedTuple):
    high: Mask
    notes: list[str]
    #: As in `Line`.
    volts: tuple[float | None, float | None] = (None, None)
    band: Band | None = None


def digitised(
    request: Request, name: str, unit: str, times: Integers, samples: Values, end: int
) -> Digitised:
    """Raises `FlatTrace` or `NotInVolts`. `unit` is empty if the file states none."""
    spread = Spread(samples, np.diff(times, append=end))
    unit, levels = _unit(request, name, unit, spread), spread.levels()
    if levels is None and request.threshold is None:
        raise FlatTrace(
            f"{name} stays between {spread.least:.4g} and {spread.most:.4g} {unit}, so it shows no two "
            "logic levels: give --threshold"
        )
    band, noise = None, spread.noise(*levels) if levels else Noise(0, 0)
    if (
        levels
        and unit == "V"
        and request.logic
        and (met := _levels_that_meet(request.logic, spread, levels, noise))
    ):
        levels, noise = met, spread.noise(*met)
        band = band_of(times, samples, end, request.logic, levels, noise)

    threshold, hysteresis = _trigger(request, levels, noise, band)
    high = _triggered(samples, threshold, hysteresis)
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
    if unit != "V":
        return Digitised(high, notes)
    usual = levels if levels and band else spread.either_side(threshold)
    return Digitised(high, notes, _measured(usual, spread, high), band)


def _unit(request: Request, name: str, stated: str, spread: Spread) -> str:
    may_be_volts = max(-spread.least, spread.most) <= _MOST_VOLTS
    if may_be_volts and (not stated or (stated == "counts" and request.flag_in_volts)):
        return "V"
    unit = stated or "counts"
    if request.flag_in_volts and unit != "V":
        raise NotInVolts(
            f"{request.flag_in_volts} is in volts, but {name} is read as {unit}, from {spread.least:g} to"
            f" {spread.most:g}: give a bare number, or put the channel's unit in its heading, as in (mV)"
        )
    return unit


def _levels_that_meet(
    logic: tuple[float, float], spread: Spread, levels: tuple[float, float], noise: Noise
) -> tuple[float, float] | None:
    """A usual low and high that meet V_IL and V_IH. None if the whole trace is off scale.

    A long plateau can pass for a usual level, but the trace then goes well beyond it.
    """
    (low, high), most_low, least_high = levels, logic[0] + ROUNDING, logic[1] - ROUNDING
    if low > most_low and spread.least < low - noise.peak:
        low, _ = spread.either_side(most_low)
    if high < least_high and spread.most > high + noise.peak:
        _, high = spread.either_side(least_high)
    return (low, high) if low <= most_low and least_high <= high <= _MOST_ON_SCALE else None


def _trigger(
    request: Request, levels: tuple[float, float] | None, noise: Noise, band: Band | None
) -> tuple[float, float]:
    """The threshold and the dead band's width, where the flags leave them open.

    The threshold is half-way up. The dead band is a fifth of the way to the nearer level, or as wide as the
    noise. Then both give way, so that the dead band lies between V_IL and V_IH.
    """
    if levels is None:
        return request.threshold or 0, request.hysteresis or 0
    threshold = sum(levels) / 2 if request.threshold is None else request.threshold
    floor, ceiling = (band.v_il + 2 * ROUNDING, band.v_ih - 2 * ROUNDING) if band else (-np.inf, np.inf)
    hysteresis = request.hysteresis
    if hysteresis is None:
        room = max(0, min(threshold - levels[0], levels[1] - threshold))
        hysteresis = min(max(room / 5, noise.peak_to_peak), room, ceiling - floor)
    if request.threshold is None:
        half = min(hysteresis, ceiling - floor) / 2
        threshold = min(max(threshold, floor + half), ceiling - half)
    return threshold, hysteresis


def _triggered(samples: Values, threshold: float, hysteresis: float) -> Mask:
    """Which samples are high. An edge falls on the first sample past the dead band."""
    above, below = samples > threshold + hysteresis / 2, samples < threshold - hysteresis / 2
    above[0] = samples[0] > threshold
    below[0] = not above[0]
    decided = np.flatnonzero((above | below) & (changes(above) | changes(below)))
    return np.repeat(above[decided], np.diff(decided, append=len(samples)))


def _measured(usual: tuple[float, float], spread: Spread, high: Mask) -> tuple[float | None, float | None]:
    """The usual low and high, but for one that the pin never has or that is past the instrument's range."""
    low_volts, high_volts = (
        _rounded(level, 6) if spread.least <= level <= spread.most else None for level in usual
    )
    return None if high.all() else low_volts, high_volts if high.any() else None


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
