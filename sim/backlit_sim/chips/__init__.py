"""The chips that the commands know. Shared code asks a `Chip` for what it needs, never which it is."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from ..errors import InputError
from . import adm884x, mic2844a, pulse_counter
from .chip import Chip
from .levels import LevelChip

__all__ = ["CHIPS", "GATEWARE", "AnyChip", "chip_named", "level_chip", "named", "names_of"]

T = TypeVar("T")
#: A name in either letter case, a chip, or the record of a pulse counter.
AnyChip = str | Chip | pulse_counter.PulseCounter

CHIPS: dict[str, Chip] = {chip.name: chip for chip in (*mic2844a.CHIPS, *adm884x.CHIPS, *pulse_counter.CHIPS)}
#: All that can be exported, by the Verilog module's name.
GATEWARE = {name: chip.gateware for name, chip in CHIPS.items()} | {"mic2844a_host": mic2844a.HOST}


def named(text: str, known: Mapping[str, T]) -> T:
    if text.lower() not in known:
        raise InputError(f"unknown chip {text!r}: choose from {', '.join(known)}")
    return known[text.lower()]


def chip_named(chip: AnyChip) -> Chip:
    if isinstance(chip, str):
        return named(chip, CHIPS)
    return chip if isinstance(chip, Chip) else pulse_counter.chip_of(chip)


def names_of(fits: Callable[[Chip], object]) -> str:
    """For a message that says which chips something is for."""
    return ", ".join(chip.title for chip in CHIPS.values() if fits(chip))


def level_chip(chip: Chip, feature: str) -> LevelChip:
    """The same chip, unless it lacks the levels that `feature`, a flag or a command, needs."""
    if not isinstance(chip, LevelChip):
        names = names_of(lambda other: other.part.levels)
        raise InputError(
            f"{feature} is for the {names}: the {chip.title} has no levels, and is dimmed by PWM"
        )
    return chip
