"""The current at each level, in amperes."""

from typing import NamedTuple

from ..arguments import checked_level, positive
from .datasheet import MIC2844A
from .dimming import DUTY_SLOTS, PERIOD_SLOTS


class LevelCurrent(NamedTuple):
    """One row of the MIC2844A's Table 1: the `duty` from 0 to 1, and the `peak` and `average` amperes."""

    duty: float
    peak: float
    average: float


def level_current(level: int, rset: float) -> LevelCurrent:
    """One channel of a MIC2844A at a brightness `level`, with an R_SET of `rset` ohms."""
    level = checked_level(level, range(MIC2844A.LEVELS))
    duty = int(DUTY_SLOTS[level]) / PERIOD_SLOTS
    share = 1 if level >= MIC2844A.FIRST_FULL_PEAK_LEVEL else MIC2844A.REDUCED_PEAK_PERCENT / 100
    peak = MIC2844A.CURRENT_MA_KOHM / positive("R_SET", rset) * share if duty else 0.0
    return LevelCurrent(duty, peak, peak * duty)
