"""The chips that the commands know. Each family's folder describes its own; shared code asks the record."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from ..errors import InputError
from . import adm884x, mic2844a
from .chip import Chip

__all__ = ["CHIPS", "GATEWARE", "chip_named", "named", "names_of"]

T = TypeVar("T")

CHIPS = {chip.name: chip for chip in (mic2844a.CHIP, *adm884x.CHIPS)}
#: All that can be exported, by the Verilog module's name.
GATEWARE = {name: chip.gateware for name, chip in CHIPS.items()} | {"mic2844a_host": mic2844a.HOST}


def named(text: str, known: Mapping[str, T]) -> T:
    if text.lower() not in known:
        raise InputError(f"unknown chip {text!r}: choose from {', '.join(known)}")
    return known[text.lower()]


def chip_named(chip: str | Chip) -> Chip:
    """By its name in either letter case."""
    return chip if isinstance(chip, Chip) else named(chip, CHIPS)


def names_of(fits: Callable[[Chip], object]) -> str:
    """For a message that says which chips something is for."""
    return ", ".join(chip.title for chip in CHIPS.values() if fits(chip))
