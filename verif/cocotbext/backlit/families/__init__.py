"""One folder for each family of chips: its driver, its datasheet's promises, its traffic and its coverage."""

from backlit_model.parts import part_named

from ..kit import Kit
from . import adm884x, mic2844a, pulse_counter

__all__ = ["Chip", "kit_for"]

#: A chip's name, or the record of a part of the user's own.
Chip = str | object

_FAMILIES = mic2844a, adm884x, pulse_counter


def kit_for(chip: Chip) -> Kit:
    chip = part_named(chip).name if isinstance(chip, str) else chip
    for family in _FAMILIES:
        if kit := family.kit_for(chip):
            return kit  # type: ignore[no-any-return]
    raise TypeError(f"the chip is given by its name or its record, not by {chip!r}")
