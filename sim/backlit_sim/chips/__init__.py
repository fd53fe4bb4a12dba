"""The chips that the commands know. Each family's folder describes its own; shared code asks the record."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from ..errors import InputError
from . import adm884x, mic2844a, pulse_counter
from .chip import Chip

__all__ = ["CHIPS", "GATEWARE", "AnyChip", "chip_named", "named", "names_of"]

T = TypeVar("T")
#: A name in either letter case, or a record.
AnyChip = str | Chip | pulse_counter.PulseCounter

CHIPS = {chip.name: chip for chip in (mic2844a.CHIP, *adm884x.CHIPS, *pulse_counter.CHIPS)}
#: All that can be exported, by the Verilog module's name.
GATEWARE = {name: chip.gateware for name, chip in CHIPS.items()} | {"mic2844a_host": mic2844a.HOST}


def named(text: str, known: Mapping[str, T]) -> T:
    if text.lower() not in known:
        raise InputError(f"unknown chip {text!r}: choose from {', '.join(known)}")
    return known[text.lower()]


def chip_named(chip: AnyChip) -> Chip:
    if isinstance(chip, str):
        return named(chip, CHIPS)
    return chip if isinstance(chip, Chip) else pulse_counter.described(chip)


def names_of(fits: Callable[[Chip], object]) -> str:
    """For a message that says which chips something is for."""
    return ", ".join(chip.title for chip in CHIPS.values() if fits(chip))
