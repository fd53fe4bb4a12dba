"""The record that describes a chip to the commands."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.layout import Layout
from backlit_model.part import Part, StartState
from backlit_model.timing import Case
from backlit_model.trace import Changes
from backlit_model.waveform import Pulse

from .figures import Drive, Lane, Load, OnTime, Story, Trial

__all__ = ["Chip", "EventRule", "Gateware", "Parameter", "Sender", "Volts"]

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
    """When an event shows on a core's outputs, given their old and new values, and which holds its value."""

    happens: Callable[[Ports, Ports], NDArray[np.bool_]]
    port: str | None = None


class Volts(NamedTuple):
    """What the datasheet allows. None where it was not found."""

    supply_name: str
    supply: tuple[float, float] | None
    #: The highest low and the lowest high at a supply.
    logic: Callable[[float], tuple[float, float] | None]
    #: The absolute maximum ratings of the pins.
    pins: tuple[float, float] = (-inf, inf)
    #: What to know when reading the headroom.
    caveat: str = ""


class Sender(NamedTuple):
    """How a host commands a chip that has levels."""

    #: Takes the level (None for off), the count mode and the width of a pulse. It has `set_level` and
    #: `shutdown`, which return pulses, and keeps `level`, `count_up` and `width`.
    host: Callable[..., Any]
    #: How each scenario command is written, and what it sends, given the host and the command's values.
    commands: Mapping[str, Callable[..., list[Pulse]]]
    #: The low that switches the chip off, and the high that must come before any other command.
    off_after: int
    idle: int
    #: The longest that a pulse may be stretched.
    longest: int
    #: A channel's average current at each level, given R_SET. Empty if that is not known.
    milliamps: Callable[[float], Mapping[int, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Chip:
    """Times are in picoseconds, and currents in milliamperes."""

    #: Its pins, model and timing rules.
    part: Part

    gateware: Gateware
    #: Clocks from a pin to the outputs.
    latency: int
    #: The inputs that bring the core to its starting state, given the clock and the supply in millivolts.
    lead_in: Callable[[StartState | None, int, int], Changes]
    #: The outputs that make up `final`, and the events that they make. Ties keep this order.
    state: tuple[str, ...]
    events: Mapping[str, EventRule]
    #: The output with a bit for each channel that is on, and the one that is low at a reduced peak.
    sinks: str
    full_peak: str | None = None
    #: Inner signals that waves show, with their widths.
    probes: Mapping[str, int] = field(default_factory=dict)
    #: The signals in a viewer, from the top, each shown as "dec", as "analog" too, as "bin" with its bits,
    #: or by the names of its values.
    waves: Mapping[str, str | tuple[str, ...]]

    #: More names that a scenario may give to pins.
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    sender: Sender | None = None

    channels: tuple[str, ...]
    #: What each channel carries, going by a core's on-times if they are given.
    loads: Callable[[Trial, OnTime | None], list[Load]]
    #: The peak in an LED that these channels share.
    joint_peak: Callable[[Trial, tuple[int, ...]], float]
    volts: Volts
    #: What the LEDs get from the supply.
    drive: Callable[[Trial], Drive]
    #: Other ratings that the circuit exceeds, each with its time.
    ratings: Callable[[Trial], Iterable[tuple[int, Case]]] = lambda _: ()
    notes: Callable[[Trial], Iterable[str]] = lambda _: ()
    #: More JSON keys, from some of the ports in `state`.
    derived: Callable[[Mapping[str, int]], Mapping[str, object]] = lambda _: {}
    story: Callable[[Trial], Story]
    #: The page's plots from the top, given the LEDs' names. One at a time, as each may be large.
    lanes: Callable[[Trial, Sequence[str]], Iterable[Lane]]

    @property
    def name(self) -> str:
        return self.part.name

    @property
    def title(self) -> str:
        return self.part.name.upper()

    @property
    def has_modes(self) -> bool:
        return "count_up" in self.state

    @cached_property
    def watched(self) -> Layout:
        """The outputs, and above them the probes."""
        return Layout(**self.part.outputs.widths, **self.probes)

    def shown(self, ports: Mapping[str, int]) -> dict[str, Any]:
        """The values of outputs as a report holds them: a single bit is true or false."""
        widths = self.part.outputs.widths
        return {name: value if widths[name] > 1 else bool(value) for name, value in ports.items()}
