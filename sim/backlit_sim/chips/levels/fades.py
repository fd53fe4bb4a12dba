"""Finds fades: levels that are held one after another, in even strides and at an even pace."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.runs import runs
from backlit_model.timing import format_width

from ...wording import counted, spread
from ..behaviour import OFF, Stays

__all__ = ["Fade", "fades_in"]

#: Fewer are easier to read one by one.
_LEAST_LEVELS = 5
#: The most by which one level's time may differ from the next one's, as a share of the shorter.
_UNEVENNESS = 0.25


class Fade(NamedTuple):
    held: Stays

    @property
    def begin(self) -> int:
        """When it leaves its first level."""
        return int(self.held.time[0] + self.held.duration[0])

    @property
    def end(self) -> int:
        """When it reaches its last level."""
        return int(self.held.time[-1])

    def __str__(self) -> str:
        first, second, *_, last = self.held.level.tolist()
        way = "up" if second > first else "down"
        pace = spread(np.diff(self.held.time).astype(np.float64), lambda time: format_width(round(time)))
        return f"{first} {way} to {last}, {counted(abs(second - first), 'level')} every {pace}"


def fades_in(held: Stays, is_guess: NDArray[np.bool_]) -> list[Fade]:
    """An odd stride, a pause or a blink ends a fade, and so does a change in `is_guess`. So each shows."""
    stride, period = np.diff(held.level), np.diff(held.time)
    is_on = held.level != OFF
    fits = is_on[1:] & is_on[:-1] & (stride != 0) & (is_guess[1:] == is_guess[:-1])
    same_pace = np.abs(np.diff(period)) <= _UNEVENNESS * np.minimum(period[1:], period[:-1])
    firsts, lasts = runs(fits[1:] & fits[:-1] & (stride[1:] == stride[:-1]) & same_pace, len(stride))
    stops = lasts + 2  # stride i leads from level i to level i + 1
    is_long = stops - firsts >= _LEAST_LEVELS
    return [
        Fade(held.where(slice(first, stop)))
        for first, stop in zip(firsts[is_long], stops[is_long], strict=True)
    ]
