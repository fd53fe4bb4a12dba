"""The current in each channel, and in each LED."""

from typing import NamedTuple

from ..chips.chip import Chip
from ..chips.figures import OnTime, Trial

__all__ = ["Channel", "Led", "currents"]


class Channel(NamedTuple):
    name: str
    duty: float
    peak_ma: float
    avg_ma: float
    open: bool


class Led(NamedTuple):
    name: str
    peak_ma: float
    avg_ma: float


def currents(chip: Chip, trial: Trial, seen: OnTime | None) -> tuple[list[Channel], list[Led]]:
    connected = sum(trial.leds, ())
    rows = [
        Channel(name, *load, False) if index in connected else Channel(name, load.duty, 0.0, 0.0, True)
        for index, (name, load) in enumerate(zip(chip.channels, chip.loads(trial, seen), strict=True))
    ]
    leds = []
    for led in trial.leds:
        own = [rows[channel] for channel in led]
        peak = max(*(row.peak_ma for row in own), chip.joint_peak(trial, led) if len(led) > 1 else 0)
        leds.append(Led("+".join(row.name for row in own), peak, sum(row.avg_ma for row in own)))
    return rows, leds
