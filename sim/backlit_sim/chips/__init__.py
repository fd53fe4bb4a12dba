"""The chips that the commands know. Shared code asks a `Chip` for what it needs, never which it is."""

from collections.abc import Callable
from functools import cache

from backlit_model import parts
from backlit_model.part import Part

from ..errors import InputError
from .adm884x import Adm884xChip
from .chip import Chip
from .levels import LevelChip
from .mic2844a import HOST, Mic2844aChip
from .pulse_counter import PulseCounterChip

__all__ = ["CHIPS", "GATEWARE", "AnyChip", "chip_named", "level_chip", "names_of"]

AnyChip = parts.AnyChip | Chip

_FAMILIES: dict[str, Callable[[Part], Chip]] = {
    "mic2844a": Mic2844aChip,
    "adm884x": Adm884xChip,
    "pulse_counter": PulseCounterChip,
}


@cache
def _chip_of(part: Part) -> Chip:
    """Always the same object for one part, by which a packaged chip is told from a user's own."""
    return _FAMILIES[part.family](part)


CHIPS = {name: _chip_of(part) for name, part in parts.PARTS.items()}
#: All that can be exported, by the Verilog module's name.
GATEWARE = {name: chip.gateware for name, chip in CHIPS.items()} | {"mic2844a_host": HOST}


def chip_named(chip: AnyChip) -> Chip:
    if isinstance(chip, Chip):
        return chip
    try:
        return _chip_of(parts.part_named(chip))
    except TypeError as error:
        raise InputError(str(error)) from None
    except ValueError:
        raise InputError(f"unknown chip {chip!r}: choose from {', '.join(CHIPS)}") from None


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
