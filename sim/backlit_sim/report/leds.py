"""The current in each channel, and in each LED."""

from typing import NamedTuple

from ..chips.chip import Chip
from ..chips.figures import OnTime, Trial

__all__ = ["Channel", "Led", "currents"]


class Channel(NamedTuple):
    """Currents are None in a circuit that cannot work."""

    name: str
    duty: float
    peak_ma: float | None
    avg_ma: float | None
    open: bool


class Led(NamedTuple):
    name: str
    peak_ma: float | None
    avg_ma: float | None


def currents(chip: Chip, trial: Trial, seen: OnTime | None, works: bool) -> tuple[list[Channel], list[Led]]:
    connected, loads = sum(trial.leds, ()), chip.loads(trial, seen)

    def known(*milliamps: float) -> tuple[float | None, ...]:
        return tuple(figure if works else None for figure in milliamps)

    rows = []
    for index, (name, (duty, peak, average)) in enumerate(zip(chip.channels, loads, strict=True)):
        peak_ma, avg_ma = known(peak, average) if index in connected else (0.0, 0.0)
        rows.append(Channel(name, duty, peak_ma, avg_ma, index not in connected))
    leds = []
    for led in trial.leds:
        peak = max(*(loads[index].peak_ma for index in led), chip.joint_peak(trial, led) if led[1:] else 0)
        name = "+".join(chip.channels[index] for index in led)
        leds.append(Led(name, *known(peak, sum(loads[index].avg_ma for index in led))))
    return rows, leds
