"""The current in each channel, and in each LED."""

from typing import NamedTuple

from ..chips.behaviour import Behaviour
from ..chips.chip import Chip
from ..chips.loads import OnTime

__all__ = ["ChannelCurrent", "LedCurrent", "currents"]


class ChannelCurrent(NamedTuple):
    """Currents are None in a circuit that cannot work."""

    name: str
    duty: float
    peak_ma: float | None
    avg_ma: float | None
    open: bool


class LedCurrent(NamedTuple):
    name: str
    peak_ma: float | None
    avg_ma: float | None


def currents(
    chip: Chip, behaviour: Behaviour, seen: OnTime | None, works: bool
) -> tuple[list[ChannelCurrent], list[LedCurrent]]:
    loads = chip.loads(behaviour, seen)

    def known(milliamps: float) -> float | None:
        return milliamps if works else None

    channels = []
    for number, (name, load) in enumerate(zip(chip.channels, loads, strict=True)):
        if number in behaviour.connected:
            channels.append(ChannelCurrent(name, load.duty, known(load.peak_ma), known(load.avg_ma), False))
        else:
            channels.append(ChannelCurrent(name, load.duty, 0.0, 0.0, True))
    leds = []
    for led in behaviour.leds:
        name = "+".join(chip.channels[number] for number in led)
        peak = max(loads[number].peak_ma for number in led)
        if len(led) > 1:
            peak = max(peak, chip.joint_peak(behaviour, led))
        leds.append(LedCurrent(name, known(peak), known(sum(loads[number].avg_ma for number in led))))
    return channels, leds
