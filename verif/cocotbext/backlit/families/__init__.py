"""One folder for each family of chips: its driver, its expectations, its sequences and its coverage."""

from backlit_model.parts import part_named

from ..family import Family
from .adm884x import Adm884xFamily
from .mic2844a import Mic2844aFamily
from .pulse_counter import PulseCounterFamily

__all__ = ["NameOrRecord", "family_of"]

#: A chip's name, or the record of a part of the user's own.
NameOrRecord = str | object

_FAMILIES: dict[str, type[Family]] = {
    "mic2844a": Mic2844aFamily,
    "adm884x": Adm884xFamily,
    "pulse_counter": PulseCounterFamily,
}


def family_of(chip: NameOrRecord) -> Family:
    part = part_named(chip)
    return _FAMILIES[part.family](part)
