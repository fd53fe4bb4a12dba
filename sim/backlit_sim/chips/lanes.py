"""The records in which a chip gives the page's plot. A lane is one strip of it, with a scale of its own."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from backlit_model.waveform import Stimulus

from .behaviour import Integers

__all__ = ["MEAN_OF_PWM", "Lane", "Steps", "names_by_wiring", "pin_lane", "steps_from"]

#: The caption of a current that is switched too fast to draw.
MEAN_OF_PWM = "LED current is the mean over each PWM period."

Wiring = TypeVar("Wiring", int, tuple[str, ...])


class Steps(NamedTuple):
    """A trace that has `value[i]` from `time[i]` on."""

    name: str
    time: Integers
    value: NDArray[np.float32]


class Lane(NamedTuple):
    title: str
    #: Its share of the plot's height.
    height: int
    traces: list[Steps]
    #: Labels for a scale that is not plain numbers from zero.
    ticks: Mapping[int, str] = {}
    #: A current is left out for a circuit that cannot work.
    is_current: bool = False
    #: A sentence under the plot, if the lane needs one.
    caption: str = ""


def steps_from(
    name: str, stimulus: Stimulus, initial: float, time: Integers, value: NDArray[np.number]
) -> Steps:
    """A trace that has `initial` at the start of the input."""
    return Steps(name, np.append(stimulus.start, time), np.insert(value.astype(np.float32), 0, initial))


def pin_lane(pin: str, stimulus: Stimulus) -> Lane:
    line, title = stimulus.pins[pin], pin.upper()
    values = np.resize(np.array([not line.initial, line.initial], np.int8), len(line.edges))
    trace = steps_from(title, stimulus, line.initial, line.edges, values)
    return Lane(title, 2, [trace], {0: "low", 1: "high"})


def names_by_wiring(names: Sequence[str], wirings: Sequence[Wiring]) -> dict[Wiring, str]:
    """LEDs that are wired alike share a trace. This gives each trace its name."""
    alike: dict[Wiring, list[str]] = {}
    for name, wiring in zip(names, wirings, strict=True):
        alike.setdefault(wiring, []).append(name)
    return {wiring: " ".join(leds) for wiring, leds in alike.items()}
