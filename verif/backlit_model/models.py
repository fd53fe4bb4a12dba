"""Choose a clock-exact model by its chip."""

from typing import Any

from .arguments import number
from .part import ClockedModel
from .parts import AnyChip, part_named

__all__ = ["ClockedModel", "model_for"]


def model_for(chip: AnyChip, clock_hz: float = 12e6, **parameters: Any) -> ClockedModel:
    """A new model of `chip`, given by its name or its record, on a clock of `clock_hz`.

    `parameters` are the other keywords of its core, such as `tolerance`.
    """
    numbers = {name: number(name, value) for name, value in parameters.items()}
    return part_named(chip).model(clock_hz, **numbers)
