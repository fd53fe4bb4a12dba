"""What every core has: a clock that it is built for, and times that follow from it."""

import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from amaranth.lib import wiring

from .clock import DEFAULT_CLOCK_HZ, checked_clock

__all__ = ["ClockedCore", "Limit"]


class Limit(NamedTuple):
    """A time that a core keeps to: as the datasheet or the manual has it, and as the core counts it."""

    name: str
    microseconds: int | Fraction
    clocks: int | Fraction


class ClockedCore(wiring.Component):
    """A core that is built for one clock.

    The header of its Verilog is its docstring's opening and "Ports", and its `limits`.

    Parameters
    ----------
    signature : mapping of name to member
        The ports, unless the class declares them.
    clock_hz : float or None
        Frequency of the `sync` domain, 6 to 200 MHz; None stands for 12 MHz.
    """

    limits: Sequence[Limit] = ()
    #: Each signal with bits that nothing reads, and the reason, for a waiver of lint in the Verilog.
    unread: Mapping[str, str] = {}

    def __init__(
        self, signature: Mapping[str, wiring.Member] | None = None, *, clock_hz: float | None
    ) -> None:
        self._clock_was_given = clock_hz is not None
        self.clock_hz = checked_clock(DEFAULT_CLOCK_HZ if clock_hz is None else clock_hz)
        super().__init__(signature)

    def check_clock(self, platform: object) -> None:
        """Warn if the core has the default clock and `platform` has another. For `elaborate` to call.

        A clock that was given is not doubted: it may be a PLL's.
        """
        actual = getattr(platform, "default_clk_frequency", self.clock_hz)
        if not self._clock_was_given and round(actual) != self.clock_hz:
            warnings.warn(
                f"{type(self).__name__} is built for the default clock of {self.clock_hz / 1e6:.9g} MHz, but "
                f"the platform's is {actual / 1e6:.9g} MHz: give `clock_hz` the frequency of its domain",
                stacklevel=2,
            )
