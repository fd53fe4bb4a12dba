"""The records in which a chip gives its currents and what its supply can drive."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["Drive", "Load", "OnTime", "VoltageRatings"]


class Load(NamedTuple):
    """What one channel carries over the whole input."""

    duty: float
    peak_ma: float
    avg_ma: float


class OnTime(NamedTuple):
    """For how long each channel was on. Any one unit will do.

    `total` is the length of the input. `full` has the time for which each channel sank its full current, and
    `reduced` the time for which it sank a reduced one.
    """

    total: int
    full: Sequence[int]
    reduced: Sequence[int] = (0,) * 6

    def loads(self, full_ma: float, share: float = 1) -> list[Load]:
        """Each channel's load, if the full current is `full_ma` and the reduced one is `share` of that."""
        loads = []
        for full_time, reduced_time in zip(self.full, self.reduced, strict=False):
            full, reduced = float(full_time / (self.total or 1)), float(reduced_time / (self.total or 1))
            if full:
                peak_ma = full_ma
            elif reduced:
                peak_ma = full_ma * share
            else:
                peak_ma = 0.0
            loads.append(Load(full + reduced, peak_ma, full_ma * (full + share * reduced)))
        return loads


class Drive(NamedTuple):
    """What the LEDs ask of the supply, and get. Each array has one value for each step of the supply."""

    lit: NDArray[np.bool_]
    #: The most current that all the LEDs draw together.
    load_ma: NDArray[np.float64]
    #: The least that the anodes can be given.
    anode_v: NDArray[np.float64]
    #: The highest V_F that works, by the datasheet's worst case.
    sure_vf: NDArray[np.float64] | None = None
    #: For a chip with a charge pump: each gain that is selected, and the average power in and out.
    gain_factors: tuple[float, ...] = ()
    input_w: float | None = None
    led_w: float | None = None


class VoltageRatings(NamedTuple):
    """The volts that the datasheet allows."""

    supply_name: str
    #: None if it was not found.
    supply: tuple[float, float] | None
    #: The absolute maximum ratings of the pins.
    pins: tuple[float, float] = (-inf, inf)
    #: What to know when reading the headroom.
    caveat: str = ""
    #: Whether a logic pin is rated only up to the supply.
    pins_under_supply: bool = False
    #: The highest supply for which the logic levels are given.
    logic_up_to: float = inf
