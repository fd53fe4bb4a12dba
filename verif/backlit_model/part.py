"""The record through which shared code reaches a chip's model, rules and currents."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from .arguments import checked_level, checked_mode
from .judging.findings import Verdict
from .judging.step_pin import StepPin
from .layout import Layout
from .trace import Changes, Prediction
from .waveform import Stimulus

__all__ = ["DEFAULT_VCC_MV", "ClockedModel", "Part", "StartState", "Window"]

DEFAULT_VCC_MV = 3600


class Window(NamedTuple):
    """The `min` and `max` columns of one row of a datasheet. Both limits are inclusive."""

    min: int
    max: int


class _TopLevel(int):
    """Stands for any chip's top level. As a number it is the one that `StartState` was released with."""


class StartState(NamedTuple):
    """The `level` and `count_up` mode of a chip that is already on when a stimulus begins.

    By default it is at its top level, and counts down.
    """

    level: int = _TopLevel(48)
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


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """One chip, as the shared code sees it."""

    #: In lower case.
    name: str
    #: The name of the folder that each package has for it.
    family: str
    #: Its figures, in a record that only its family knows.
    datasheet: Any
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

    def __repr__(self) -> str:
        return f"<Part {self.name}>"

    @property
    def has_modes(self) -> bool:
        """Whether it can count up as well as down."""
        return "count_up" in self.outputs.widths

    def checked_start(self, start: StartState | None) -> StartState | None:
        """`start` with its level as a plain number, or an error if the chip has no such level.

        The count mode means nothing to a chip that only counts down.
        """
        if start is None:
            return None
        if not isinstance(start, tuple) or len(start) != len(StartState._fields):
            raise TypeError(f"start must be a StartState(level, count_up), not {start!r}")
        level, count_up = start
        if not self.levels:
            raise ValueError(f"the {self.name.upper()} has no levels, so it cannot start at one")
        level = self.levels[-1] if isinstance(level, _TopLevel) else level
        return StartState(checked_level(level, self.levels), checked_mode(count_up) and self.has_modes)

    def start_in(self, stimulus: Stimulus) -> StartState | None:
        """A chip with levels is taken to be on already if its pin is high at the start of `stimulus`."""
        if self.levels and stimulus.pins[self.pins[0]].initial:
            return StartState(self.levels[-1])
        return None
