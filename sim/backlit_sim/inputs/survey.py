"""Names the channels that change, for a capture in which the chosen ones do not.

That takes a second pass through the file, so a capture whose pins change pays nothing for it.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from .analog import LEAST_SWING
from .arrays import Values
from .channels import Channel, labels

#: A reader's second pass. It gives the channels that change, or raises `InputError`.
Survey = Callable[[], Sequence[Channel[Any]]]


class Swing:
    """How far a channel's values have ranged. Noise on one level is no change."""

    def __init__(self) -> None:
        self._least, self._most = np.inf, -np.inf

    def add(self, values: Values) -> None:
        if len(values):
            self.add_one(float(np.fmin.reduce(values)))
            self.add_one(float(np.fmax.reduce(values)))

    def add_one(self, value: float) -> None:
        """NaN is passed over."""
        self._least, self._most = min(self._least, value), max(self._most, value)

    @property
    def is_change(self) -> bool:
        return self._least < self._most and self._most - self._least >= LEAST_SWING


def other_channels(survey: Survey, chosen: Sequence[Channel[Any]]) -> tuple[bool, str]:
    """Whether any channel but the `chosen` changes, and a sentence that names those that do."""
    names = {channel.name for channel in chosen}
    try:
        others = [channel for channel in survey() if channel.name not in names]
    except InputError:
        return False, "The input cannot be read a second time, to tell which channels change"
    if not others:
        return False, "No other channel changes"
    return True, f"Channels that do change: {labels(others)}"
