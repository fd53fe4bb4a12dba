"""Each part's figures, as printed. docs/pulse_counters.md says how far their sources were seen."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from ..arguments import checked_level, name_among, number, positive
from ..judging.findings import Range
from ..layout import Layout
from ..waveform import US

INPUTS = Layout(rst=1, en=1)


@dataclass(frozen=True, eq=False)
class PulseCounter:
    """A chip that lights at its top level, and moves one down with each later rise of `en`.

    The parameters are its datasheet's figures. Those that end in `_us` are microseconds.

    Parameters
    ----------
    name : what reports call it.
    top, bottom : its highest level and its lowest.
    t_lo_us : the least and the most for a low that steps.
    t_hi_us : the least for a high.
    t_off_us : the low that switches it off.
    t_setup_us : the least for the first high, if that is not `t_hi_us`.
    setup_is_advice : whether a first high that is too short is only a warning.
    full_ma, set_volts : a channel's current at the top level, or else that current times R_SET.
    share : a function that gives a level's share of that current. By default it is level / top.
    channels : how many current sinks it has.
    logic_v : the highest low and the lowest high.
    supply_v : the rated supply.
    """

    name: str
    _: KW_ONLY
    top: int
    bottom: int
    t_lo_us: tuple[float, float]
    t_hi_us: float
    t_off_us: float
    t_setup_us: float | None = None
    setup_is_advice: bool = False
    full_ma: float | None = None
    set_volts: float | None = None
    share: Callable[[int], float] | None = None
    channels: int = 4
    logic_v: tuple[float, float] | None = None
    supply_v: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        self._check_types()
        least, most = self.t_lo_us
        whole = isinstance(self.top, int) and isinstance(self.bottom, int)
        for holds, rule in (
            (whole and 0 <= self.bottom < self.top < 1024, "whole levels, with 0 <= bottom < top < 1024"),
            (0 < least <= most < self.t_off_us, "0 < t_lo_us[0] <= t_lo_us[1] < t_off_us"),
            (self.t_hi_us > 0 and (self.t_setup_us or 1) > 0, "t_hi_us and t_setup_us above zero"),
            (not (self.full_ma and self.set_volts), "full_ma or set_volts, not both"),
            (self.channels > 0, "at least one channel"),
            (self.share is None or callable(self.share), "a function as its share"),
        ):
            if not holds:
                raise ValueError(f"the record of {self.name} needs {rule}")

    def _check_types(self) -> None:
        if not isinstance(self.name, str):
            raise TypeError(f"a record begins with the part's name, not {self.name!r}")
        for pair in "t_lo_us", "logic_v", "supply_v":
            if (value := getattr(self, pair)) is not None and np.shape(value) != (2,):
                raise ValueError(f"the record of {self.name} needs two numbers as {pair}, not {value!r}")
        for figure in *self.t_lo_us, self.t_hi_us, self.t_off_us, self.full_ma or 0, self.set_volts or 0:
            number(f"each figure of {self.name}", figure)

    @property
    def levels(self) -> range:
        """Its levels, from the bottom up."""
        return range(self.bottom, self.top + 1)

    @cached_property
    def outputs(self) -> Layout:
        """The output ports of its core."""
        return Layout(level=self.top.bit_length(), active=1)

    @property
    def t_lo(self) -> Range:
        """The legal low of a step, in picoseconds."""
        return _range(*self.t_lo_us)

    @property
    def t_hi(self) -> Range:
        """The legal high of a step, in picoseconds."""
        return _range(self.t_hi_us)

    @property
    def t_setup(self) -> Range:
        """The legal first high, in picoseconds."""
        return _range(self.t_setup_us or self.t_hi_us)

    @property
    def t_off(self) -> int:
        """The low that switches it off, in picoseconds."""
        return round(self.t_off_us * US)

    def current(self, level: int, rset: float = 0) -> float:
        """One channel's amperes at `level`. `rset` is R_SET in ohms, if a resistor sets the current."""
        full = self.set_volts / positive("R_SET", rset) if self.set_volts else (self.full_ma or 0) / 1e3
        checked_level(level, self.levels)
        share = self.share(level) if self.share else level / self.top
        return full * share


def _range(*microseconds: float) -> Range:
    return Range(*(round(limit * US) for limit in microseconds))


AW9364 = PulseCounter(
    "aw9364",
    top=16,
    bottom=1,
    t_lo_us=(0.5, 500),
    t_hi_us=0.5,
    t_off_us=2500,
    t_setup_us=20,
    setup_is_advice=True,
    full_ma=20,
    logic_v=(0.3, 1.5),
    supply_v=(2.8, 5.5),
)
CAT4004 = PulseCounter(
    "cat4004",
    top=6,
    bottom=1,
    t_lo_us=(0.2, 100),
    t_hi_us=0.2,
    t_off_us=1500,
    t_setup_us=10,
    set_volts=132 * 0.6,
    share=lambda level: 2.0 ** (level - 6),
    logic_v=(0.4, 1.3),
    supply_v=(2.4, 5.5),
)
CAT4004A = PulseCounter(
    "cat4004a",
    top=31,
    bottom=0,
    t_lo_us=(0.2, 100),
    t_hi_us=0.2,
    t_off_us=3000,
    t_setup_us=10,
    setup_is_advice=True,
    set_volts=125 * 0.6,
    supply_v=(2.4, 5.5),
)

#: Every record above, by its name.
COUNTERS = {record.name: record for record in globals().values() if isinstance(record, PulseCounter)}


def counter_named(chip: object) -> PulseCounter:
    """The record of `chip`, for what takes only a pulse counter."""
    if isinstance(record := getattr(chip, "datasheet", chip), PulseCounter):
        return record
    if name := name_among(COUNTERS, chip):
        return COUNTERS[name]
    raise ValueError(f"the chip must be {', '.join(COUNTERS)} or a PulseCounter, not {chip!r}")
