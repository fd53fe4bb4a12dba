"""What the host did to a chip's pins. Times are whole picoseconds on the input's own axis."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["MS", "NS", "SECOND", "US", "Line", "Pulse", "Stimulus"]

NS = 1_000
US = 1_000_000
MS = 1_000_000_000
SECOND = 1_000_000_000_000


class Visits(NamedTuple):
    """Times that a pin spent between V_IL and V_IH, in order, and whether it was on its way up."""

    begin: NDArray[np.int64]
    end: NDArray[np.int64]
    rising: NDArray[np.bool_]
    #: How far it got.
    volts: NDArray[np.float32]

    def where(self, chosen: NDArray[np.bool_]) -> "Visits":
        return Visits(self.begin[chosen], self.end[chosen], self.rising[chosen], self.volts[chosen])


class Band(NamedTuple):
    """What a pin did between `v_il` and `v_ih`. A real pin switches somewhere in there."""

    v_il: float
    v_ih: float
    #: Each time that it went right through. That may have taken less than a sample, and so no time.
    crossings: Visits
    #: Each time that it turned back, by more than noise explains.
    turns: Visits
    #: Whether it wavers on its way.
    is_noisy: bool


@dataclass(frozen=True, eq=False)
class Line:
    """One digital pin.

    Parameters
    ----------
    initial : its value before the first edge.
    edges : the strictly rising times at which it flips.
    floating : (from, to) for each stretch of X or Z after the first known value. It keeps its value there.
    volts : its usual low and high, if it was captured in volts. None for a level that it never shows.
    band : what it did between the chip's logic levels, if it was captured in volts and reaches both.
    """

    initial: bool = False
    edges: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    floating: tuple[tuple[int, int], ...] = ()
    volts: tuple[float | None, float | None] = (None, None)
    band: Band | None = None


@dataclass(frozen=True, eq=False)
class Stimulus:
    """Every input of one chip, for a span of time.

    A capture's value at `start` is its lines' `initial`. A scenario's lines begin low, unless the chip
    is already on, and may have an edge at `start` itself.

    Parameters
    ----------
    start, end : the span, in picoseconds. All edges lie in that closed range.
    pins : one line for each of the chip's pins.
    supply : (time, millivolts) for each supply change that a scenario makes, in order.
    sample_period : the capture's sample period, where it is known.
    notes : what a reader assumed or noticed, as sentences for the report.
    unread : (time, words) for what the input holds or should hold that is not here, so that a clean report
        would mislead.
    is_capture : whether it was recorded, so that more may have happened before `start`.
    """

    start: int
    end: int
    pins: dict[str, Line]
    supply: tuple[tuple[int, int], ...] = ()
    sample_period: int | None = None
    notes: tuple[str, ...] = ()
    unread: tuple[tuple[int, str], ...] = ()
    is_capture: bool = False

    def supply_from(self, millivolts: int) -> dict[int, int]:
        """The supply from each time on, if it is `millivolts` until a scenario changes it."""
        return {self.start: millivolts} | dict(self.supply)


@dataclass(frozen=True)
class Pulse:
    """Hold a pin `high` or low for `width` picoseconds. `why` gives the reason in words.

    `is_step` says that its first edge moves the level.
    """

    high: bool
    width: int
    why: str
    is_step: bool = field(default=False, compare=False, repr=False)
