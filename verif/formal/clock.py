"""The clock that the designs under proof are built for: `make formal CLOCK=48MHz`."""

import os
import re

__all__ = ["chosen_megahertz"]

#: The harnesses count a microsecond, and half a pump period, in whole clocks.
_POSSIBLE = range(6, 200, 3)


def chosen_megahertz() -> int:
    """Raises `ValueError` if CLOCK is one at which nothing can be proved."""
    text = os.environ.get("CLOCK", "12MHz")
    found = re.fullmatch(r"([0-9]+) ?(MHz)?", text, re.IGNORECASE)
    if not found or int(found[1]) not in _POSSIBLE:
        raise ValueError(f"CLOCK must be a multiple of 3 MHz from 6MHz to 198MHz, not {text!r}")
    return int(found[1])
