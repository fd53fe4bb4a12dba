"""When a real part's level cannot be known, so that the model's level is a guess."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..behaviour import Behaviour

__all__ = ["UNSURE", "Guesses"]

#: Follows each level in the timeline that is a guess.
UNSURE = " (unsure)"


class Guesses:
    """A guess begins with a width that the datasheet leaves undefined, and ends with the next shutdown.

    `off_after` is the low that shuts the chip down.
    """

    def __init__(self, behaviour: Behaviour, off_after: int) -> None:
        stimulus, findings = behaviour.stimulus, behaviour.findings
        is_undefined = np.array([case.leaves_level_unknown for case in findings.cases], np.bool_)
        self._undefined = findings.time[is_undefined[findings.case]]
        self._shutdowns = np.empty(0, np.int64)
        if len(self._undefined):
            # From the pin, because a chip that has not yet lit has no event for its shutdown.
            line = stimulus.pins[behaviour.part.pins[0]]
            bounds = np.concatenate(([stimulus.start], line.edges, [stimulus.end]))[int(line.initial) :]
            falls, rises = bounds[:-1:2], bounds[1::2]
            self._shutdowns = falls[rises - falls >= off_after] + off_after

    @property
    def first(self) -> int | None:
        """When the first guess begins."""
        return int(self._undefined[0]) if len(self._undefined) else None

    def at(self, times: ArrayLike) -> NDArray[np.bool_]:
        """Whether the level is a guess at each of these times."""
        never = np.iinfo(np.int64).min
        undefined, shutdown = (
            np.insert(causes, 0, never)[causes.searchsorted(np.asarray(times), "right")]
            for causes in (self._undefined, self._shutdowns)
        )
        return np.asarray((undefined > never) & (undefined >= shutdown))
