"""The record through which shared code reaches a chip's model, rules and currents."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from .judging.findings import Verdict
from .judging.step_pin import StepPin
from .layout import Layout
from .trace import Changes, Prediction
from .waveform import Stimulus

__all__ = ["DEFAULT_VCC_MV", "ClockedModel", "Part", "StartState", "Window", "checked_level", "positive"]

DEFAULT_VCC_MV = 3600


class Window(NamedTuple):
    """The `min` and `max` columns of one row of a datasheet. Both limits are inclusive."""

    min: int
    max: int


class StartState(NamedTuple):
    """The `level` and `count_up` mode of a chip that is already on when a stimulus begins."""

    level: int = 48
    count_up: bool = False


class ClockedModel(Protocol):
    """Predicts every output of a core on every clock, starting from its reset state."""

    @property
    def inputs(self) -> Layout:
        """Where each input port lies in a word of inputs."""

    @property
    def outputs(self) -> Layout:
        """Where each output port lies in a word of outputs."""

    def predict(self, inputs: Changes) -> Prediction:
        """The outputs after each edge of the clock, given the `inputs` that the same edge samples.

        Each call continues where the last stopped. How the clocks are cut into blocks makes no difference.
        """


@dataclass(frozen=True, eq=False)
class Part:
    """One chip, as the shared code sees it."""

    #: In lower case.
    name: str
    #: The digital inputs.
    pins: tuple[str, ...]
    #: The core's ports.
    inputs: Layout
    outputs: Layout
    #: Takes the clock in hertz, and the core's other parameters as keywords.
    model: Callable[..., ClockedModel]
    #: Takes the state at the start (None for off), and the supply in millivolts.
    judge: Callable[[Stimulus, StartState | None, int], Verdict]
    #: One channel's full current times R_SET, or None if no resistor sets it.
    set_volts: float | None
    #: The volts that a sink needs across it for a current, if the datasheet says.
    compliance: Callable[[float], float] | None
    #: The brightness levels, if it has any. It lights at the last.
    levels: range = range(0)
    #: The pin that sets those levels.
    step_pin: StepPin | None = None

    def start_in(self, stimulus: Stimulus) -> StartState | None:
        """A chip with levels is taken to be on already if its pin is high at the start of `stimulus`."""
        if self.levels and stimulus.pins[self.pins[0]].initial:
            return StartState(self.levels[-1])
        return None


def positive(name: str, value: float) -> float:
    """`value`, or a ValueError that calls it `name` if it is not above zero."""
    if not value > 0:
        raise ValueError(f"{name} must be above zero, not {value}")
    return value


def checked_level(level: int, levels: range) -> int:
    """`level`, or a ValueError if it is not one of `levels`."""
    if not isinstance(level, int) or level not in levels:
        raise ValueError(f"a level is a whole number from {levels[0]} to {levels[-1]}, not {level!r}")
    return level
