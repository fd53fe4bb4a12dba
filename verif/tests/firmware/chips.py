"""What the driver's tests expect of each chip."""

from bisect import bisect_right
from pathlib import Path
from typing import NamedTuple

EXAMPLE = Path(__file__).parents[3] / "examples/firmware"


class Chip(NamedTuple):
    pin: str
    levels: range


CHIPS = {
    "mic2844a": Chip("dc", range(49)),
    "aw9364": Chip("en", range(1, 17)),
    "cat4004": Chip("en", range(1, 7)),
    "cat4004a": Chip("en", range(32)),
}


def levels_at(times, events):
    """The lit level at each time, or None for dark. `events` are (time, kind, level), in order."""
    since, levels = [], [None]
    for time, kind, level in events:
        if kind in ("start", "level", "shutdown"):
            since.append(time)
            levels.append(None if kind == "shutdown" else level)
    return [levels[bisect_right(since, time)] for time in times]
