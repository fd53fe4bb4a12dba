"""Logic levels that are spelled out, in a table's cells or in a simulator's string variables."""

import numpy as np

from .arrays import LEVELS, NO_LEVEL

#: In lower case.
LEVEL_WORDS: dict[str, float] = {"": np.nan, "true": 1, "false": 0, "high": 1, "low": 0} | {
    chr(code).lower(): float(LEVELS[code]) for code in np.flatnonzero(LEVELS != NO_LEVEL)
}


def level_in(string: str) -> float:
    """Raises ValueError if it is no level. VHDL's characters have quotes, which a VCD may escape."""
    word = string.strip("\\'").lower()
    if word not in LEVEL_WORDS:
        raise ValueError(string)
    return LEVEL_WORDS[word]


def no_level(channel: str) -> str:
    """What to say after a string that `level_in` refuses."""
    return f"is no logic level: {channel} is a string, and may hold only 0, 1, X, false, true, low or high"
