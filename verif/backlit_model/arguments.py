"""Checks of what callers pass, each with an error that says what was wanted."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Integral
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .waveform import NS, Line, Stimulus

__all__ = [
    "checked_count",
    "checked_level",
    "checked_mode",
    "checked_stimulus",
    "checked_supply",
    "name_among",
    "number",
    "one_of",
    "pins_in",
    "positive",
]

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
    if value is None or isinstance(value, str | list | tuple):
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


def checked_count(count: object) -> int:
    if not isinstance(count, Integral) or int(count) < 0:
        raise ValueError(f"the number of steps must be a whole number from 0 up, not {count!r}")
    return int(count)


def checked_supply(vcc_mv: float) -> int:
    """A small number with a fraction is surely meant as volts."""
    if number("vcc_mv", vcc_mv) < 10 and vcc_mv % 1:
        raise ValueError(f"vcc_mv is in whole millivolts, such as 3600, not {vcc_mv!r}")
    return round(vcc_mv)


def one_of(known: Collection[str], word: str) -> str:
    """`word`, or a ValueError that lists the `known` ones."""
    if word not in known:
        raise ValueError(f"{word!r} is not one of {', '.join(known)}")
    return word


def pins_in(stimulus: Stimulus) -> set[str]:
    if not isinstance(stimulus, Stimulus):
        raise TypeError(f"the stimulus must be a Stimulus, not {type(stimulus).__name__}")
    if not isinstance(stimulus.pins, Mapping):
        raise TypeError("the pins of a stimulus must be a dict, with a Line for each pin's name")
    return set(stimulus.pins)


def checked_stimulus(stimulus: Stimulus, pins: tuple[str, ...]) -> Stimulus:
    """`stimulus` with a line for each of `pins`, and no other. A pin that it leaves out is low."""
    if pins_in(stimulus).isdisjoint(pins):
        given = " and ".join(stimulus.pins) or "no pin"
        raise ValueError(f"the stimulus has {given}, but the chip has {' and '.join(pins)}")
    start, end = number("the start", stimulus.start), number("the end", stimulus.end)
    if _are_seconds([start, end]) or end < start:
        raise ValueError(f"a stimulus runs forwards, in whole picoseconds, not from {start} to {end}")
    lines = {pin: _checked_line(pin, stimulus.pins.get(pin, Line())) for pin in pins}
    return replace(stimulus, start=round(start), end=round(end), pins=lines)


def _checked_line(pin: str, line: Line) -> Line:
    if not isinstance(line, Line) or np.ndim(line.initial):
        raise TypeError(f"{pin} must be a Line(initial, edges)")
    edges = np.asarray(line.edges)
    if (
        edges.ndim != 1
        or edges.dtype.kind not in "iuf"
        or _are_seconds(edges)
        or (edges[1:] < edges[:-1]).any()
    ):
        raise ValueError(f"the edges of {pin} must be rising times, in whole picoseconds")
    whole = np.rint(edges) if edges.dtype.kind == "f" else edges
    return replace(line, edges=whole.astype(np.int64, copy=False))


def _are_seconds(times: ArrayLike) -> bool:
    """Times that were worked out in floats may have fractions. If all are tiny too, the unit is wrong."""
    given = np.asarray(times)
    return given.dtype.kind == "f" and bool((given % 1).any()) and bool(np.abs(given).max() < NS)
