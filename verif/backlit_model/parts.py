"""The chips that are modelled."""

from . import adm884x, mic2844a, pulse_counter
from .part import Part

__all__ = ["PARTS", "part_named"]

_FAMILIES = mic2844a.PARTS, adm884x.PARTS, pulse_counter.PARTS
PARTS = {part.name: part for family in _FAMILIES for part in family}


def part_named(chip: str) -> Part:
    """The part whose name is `chip`, in either letter case."""
    if chip.lower() not in PARTS:
        names = ", ".join(" or ".join(part.name for part in family) for family in _FAMILIES)
        raise ValueError(f"{chip!r} is not known: the chip must be {names}")
    return PARTS[chip.lower()]
