"""Checks of what callers pass, each with an error that says what was wanted."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import TypeVar

import numpy as np

from .waveform import Line, Stimulus

__all__ = ["checked_level", "checked_mode", "checked_stimulus", "name_among", "number", "positive"]

Number = TypeVar("Number", bound=float)


def name_among(datasheets: Mapping[str, object], chip: object) -> str | None:
    """Which of these `chip` is, as a name in any letter case, a datasheet, a `Part` or a core's class."""
    name = chip.__name__ if isinstance(chip, type) else chip
    if isinstance(name, str) and name.lower() in datasheets:
        return name.lower()
    datasheet = getattr(chip, "datasheet", chip)
    return next((name for name, known in datasheets.items() if known is datasheet), None)


def number(name: str, value: Number) -> Number:
    """`value`, or a TypeError that calls it `name` if it is something else, such as text with a unit."""
    if value is None or isinstance(value, str):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return value


def positive(name: str, value: float) -> float:
    """`value`, or a ValueError that calls it `name` if it is not above zero."""
    if not number(name, value) > 0:
        raise ValueError(f"{name} must be above zero, not {value}")
    return value


def checked_level(level: object, levels: range) -> int:
    """`level`, or a ValueError if it is not one of `levels`."""
    if not isinstance(level, Integral) or int(level) not in levels:
        raise ValueError(f"a level is a whole number from {levels[0]} to {levels[-1]}, not {level!r}")
    return int(level)


def checked_mode(up: object) -> bool:
    """Whether the count mode is Count Up. The word "down" would pass for true, so it is refused."""
    if up not in (True, False):
        raise ValueError(f"a count mode is True for up or False for down, not {up!r}")
    return bool(up)


def checked_stimulus(stimulus: Stimulus, pins: tuple[str, ...]) -> Stimulus:
    """`stimulus` with a line for each of `pins`, and no other. A pin that it leaves out is low."""
    if not isinstance(stimulus, Stimulus):
        raise TypeError(f"the stimulus must be a Stimulus, not {type(stimulus).__name__}")
    if not set(pins) & set(stimulus.pins):
        given = " and ".join(stimulus.pins) or "no pin"
        raise ValueError(f"the stimulus has {given}, but the chip has {' and '.join(pins)}")
    return replace(stimulus, pins={pin: _checked_line(pin, stimulus.pins.get(pin, Line())) for pin in pins})


def _checked_line(pin: str, line: Line) -> Line:
    if not isinstance(line, Line):
        raise TypeError(f"{pin} must be a Line, not {type(line).__name__}")
    edges = np.asarray(line.edges)
    is_whole = edges.dtype.kind in "iu" or (edges.dtype.kind == "f" and not (edges % 1).any())
    if edges.ndim != 1 or not is_whole or (edges[1:] < edges[:-1]).any():
        raise ValueError(f"the edges of {pin} must be rising times, in whole picoseconds")
    return replace(line, edges=edges.astype(np.int64, copy=False))
