"""The chips that are modelled, and the one place where what a user calls a chip becomes a `Part`."""

from . import adm884x, mic2844a, pulse_counter
from .adm884x.datasheet import Adm884x
from .arguments import name_among
from .part import Part

__all__ = ["PARTS", "AnyChip", "part_named"]

#: A name in any letter case, a datasheet's record, a `Part`, or a core's class.
AnyChip = str | pulse_counter.PulseCounter | Adm884x | Part | type

_FAMILIES = mic2844a.PARTS, adm884x.PARTS, pulse_counter.PARTS
PARTS = {part.name: part for family in _FAMILIES for part in family}
_DATASHEETS = {name: part.datasheet for name, part in PARTS.items()}


def part_named(chip: object) -> Part:
    """The part that `chip`, which is any of `AnyChip`, stands for. It is always the same object."""
    if isinstance(chip, Part):
        return chip
    if isinstance(chip, pulse_counter.PulseCounter):
        return pulse_counter.part_of(chip)
    if name := name_among(_DATASHEETS, chip):
        return PARTS[name]
    if not isinstance(chip, str):
        raise TypeError(f"the chip is given by its name, its record or its core's class, not by {chip!r}")
    names = ", ".join(" or ".join(part.name for part in family) for family in _FAMILIES)
    raise ValueError(f"{chip!r} is not known: the chip must be {names}")
