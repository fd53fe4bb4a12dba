"""LED currents and power from the datasheets' equations, in amperes, volts, ohms and watts.

`chip` is a name in any letter case, or a record. The figures are typical ones.
"""

from collections.abc import Iterable

from .adm884x.currents import Power, pump_output, pump_power, vbright_current, vpwm_current
from .arguments import number, positive
from .mic2844a.currents import LevelCurrent, level_current
from .parts import AnyChip, part_named

__all__ = [
    "LevelCurrent",
    "Power",
    "compliance",
    "led_current",
    "level_current",
    "matching_error",
    "pump_output",
    "pump_power",
    "rset_for",
    "vbright_current",
    "vpwm_current",
]


def led_current(chip: AnyChip, rset: float) -> float:
    """The full current of one channel of `chip`, with an R_SET of `rset`."""
    return _set_volts(chip) / positive("R_SET", rset)


def rset_for(chip: AnyChip, current: float) -> float:
    """The R_SET that gives one channel of `chip` this full `current`."""
    return _set_volts(chip) / positive("the current", current)


def matching_error(currents: Iterable[float]) -> float:
    """How far the highest and lowest of `currents` lie from their midpoint, as a fraction of it."""
    values = [positive("a current", current) for current in currents]
    if not values:
        raise ValueError("matching needs at least one current")
    return (max(values) - min(values)) / (max(values) + min(values))


def compliance(chip: AnyChip, current: float) -> float:
    """The voltage that a sink of `chip` needs across it to carry `current`.

    Past the datasheet's points, the nearest one holds.
    """
    part = part_named(chip)
    if part.compliance is None:
        raise ValueError(f"no compliance is known for the {part.name.upper()}")
    return part.compliance(number("the current", current))


def _set_volts(chip: AnyChip) -> float:
    part = part_named(chip)
    if part.set_volts is None:
        raise ValueError(f"the {part.name.upper()} has no R_SET")
    return part.set_volts
