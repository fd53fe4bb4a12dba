"""All that a chip family must supply to the commands. A chip with levels begins from `LevelChip`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.layout import Layout
from backlit_model.part import Part, StartState
from backlit_model.timing import Case
from backlit_model.trace import Changes

from .behaviour import Behaviour
from .lanes import Lane
from .loads import Drive, Load, OnTime, VoltageRatings
from .timeline import Timeline

__all__ = ["Chip", "EventRule", "Gateware", "Parameter"]

Ports = Mapping[str, NDArray[np.uint32]]


class Parameter(NamedTuple):
    """A core's parameter, as a flag of `backlit export`."""

    type: Callable[[str], object]
    metavar: str
    help: str


class Gateware(NamedTuple):
    #: The name of a class in the package `backlit`.
    component: str
    parameters: Mapping[str, Parameter] = {}


class EventRule(NamedTuple):
    """How an event shows on a core's outputs."""

    #: Takes the outputs before and after each change, and tells which changes are this event.
    happens: Callable[[Ports, Ports], NDArray[np.bool_]]
    #: The output that holds the event's value.
    port: str | None = None


class Chip(ABC):
    """A family sets each attribute that has no value here, and writes each abstract method.

    Times are in picoseconds, and currents in milliamperes.
    """

    def __init__(self, part: Part) -> None:
        #: Its pins, model and timing rules.
        self.part = part

    # For scenarios.

    #: More names that a scenario may give to pins.
    aliases: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    # For `export` and `run`.

    gateware: Gateware
    #: Clocks from a pin to the outputs.
    latency: ClassVar[int]
    #: How much later than that an event may still come.
    lag: ClassVar[int] = 0
    #: The rules whose limits the core itself measures widths against.
    timed_rules: ClassVar[tuple[str, ...]]
    #: Whether each pulse on a pin shows on the LEDs, and so in the timeline.
    sinks_follow_pins: ClassVar[bool] = False
    #: The outputs that make up the report's `final`.
    state: ClassVar[tuple[str, ...]]
    #: The events that those outputs make, by kind. Events at one time keep this order.
    events: ClassVar[Mapping[str, EventRule]]
    #: The output with a bit for each channel that is on.
    sinks: ClassVar[str]
    #: The output that is low while the peak current is reduced.
    full_peak: ClassVar[str | None] = None
    #: Inner signals that waves show, with their widths.
    probes: ClassVar[Mapping[str, int]] = {}
    #: The signals in a viewer, from the top. Each is shown as "dec", as "analog" too, as "bin" with its
    #: bits, or by the names of its values.
    waves: ClassVar[Mapping[str, str | tuple[str, ...]]]
    #: The inner signals that lead from the pins to the outputs, in that order, under their headings.
    story: ClassVar[Mapping[str, tuple[str, ...]]]

    @abstractmethod
    def lead_in(self, start: StartState | None, clock_hz: int, vcc_mv: int, **parameters: object) -> Changes:
        """The inputs that bring the core from its reset to the state in which a run begins."""

    # For the report's currents and power.

    #: The names of the LED pins.
    channels: tuple[str, ...]
    volts: VoltageRatings

    @abstractmethod
    def logic_levels(self, vcc: float) -> tuple[float, float] | None:
        """The highest low and the lowest high at this supply, in volts. None if they are not known."""

    @abstractmethod
    def loads(self, behaviour: Behaviour, seen: OnTime | None) -> list[Load]:
        """What each channel carries. `seen` has the on-times of a simulated core, if there was one."""

    @abstractmethod
    def joint_peak(self, behaviour: Behaviour, channels: tuple[int, ...]) -> float:
        """The peak current in an LED that these channels share."""

    @abstractmethod
    def drive(self, behaviour: Behaviour) -> Drive:
        """What the LEDs ask of the supply, and what they get."""

    def exceeded_ratings(self, behaviour: Behaviour, drive: Drive) -> Iterable[tuple[int, Case]]:
        """Warnings, with their times, for ratings other than the supply, logic levels and headroom."""
        return ()

    # For the report's words and plot.

    @abstractmethod
    def timeline(self, behaviour: Behaviour) -> Timeline:
        """What happened, as a person would tell it."""

    @abstractmethod
    def lanes(self, behaviour: Behaviour, led_names: Sequence[str]) -> Iterable[Lane]:
        """The page's plot, from the top. The lanes come one at a time, as each may be large."""

    def notes(self, behaviour: Behaviour) -> Iterable[str]:
        """Sentences on what a reader might miss."""
        return ()

    def derived_keys(self, ports: Mapping[str, int]) -> Mapping[str, object]:
        """More keys for the JSON, from the values of some of the outputs in `state`."""
        return {}

    # What follows from the above.

    @property
    def name(self) -> str:
        return self.part.name

    @property
    def title(self) -> str:
        return self.part.name.upper()

    @cached_property
    def watched(self) -> Layout:
        """The outputs, and above them the probes."""
        return Layout(**self.part.outputs.widths, **self.probes)

    def shown(self, ports: Mapping[str, int]) -> dict[str, Any]:
        """The values of outputs as a report holds them: a single bit is true or false."""
        widths = self.part.outputs.widths
        return {name: value if widths[name] > 1 else bool(value) for name, value in ports.items()}
