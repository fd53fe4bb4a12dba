"""One folder for each family of chips: its driver, its expectations, its sequences and its coverage."""

from backlit_model.parts import part_named

from ..family import Family
from .adm884x import Adm884xFamily
from .mic2844a import Mic2844aFamily
from .pulse_counter import PulseCounterFamily

__all__ = ["NameOrRecord", "family_of"]

#: A chip's name, or the record of a part of the user's own.
NameOrRecord = str | object

_FAMILIES: tuple[type[Family], ...] = Mic2844aFamily, Adm884xFamily, PulseCounterFamily


def family_of(chip: NameOrRecord) -> Family:
    chip = part_named(chip).name if isinstance(chip, str) else chip
    for kind in _FAMILIES:
        if family := kind.for_chip(chip):
            return family
    raise TypeError(f"the chip is given by its name or its record, not by {chip!r}")
