"""Choose a clock-exact model by its chip's name."""

from typing import Any, Protocol

from .adm884x import Adm884xModel
from .datasheet import ADM_PARTS
from .mic2844a import Mic2844aModel
from .ports import Layout
from .trace import Changes, Prediction

__all__ = ["ClockedModel", "model_for"]


class ClockedModel(Protocol):
    """Predicts every output of a core on every clock, starting from its reset state."""

    @property
    def inputs(self) -> Layout: ...

    @property
    def outputs(self) -> Layout: ...

    def predict(self, inputs: Changes) -> Prediction:
        """The outputs after each edge of the clock, given the inputs that the same edge samples.

        Each call continues where the last stopped. How the clocks are cut into blocks makes no difference.
        """


def model_for(chip: str, clock_hz: float = 12e6, **parameters: Any) -> ClockedModel:
    """A new model of `chip`, named in either letter case, with the same parameters as its core."""
    if chip.lower() == "mic2844a":
        return Mic2844aModel(clock_hz, **parameters)
    if chip.lower() in ADM_PARTS:
        return Adm884xModel(chip, clock_hz, **parameters)
    raise ValueError(f"the chip must be mic2844a, {' or '.join(ADM_PARTS)}, not {chip!r}")
