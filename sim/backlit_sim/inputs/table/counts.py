"""Tells volts from an ADC's counts, and both from a whole port, which must not be read as one level."""

import numpy as np

from ..arrays import Integers, changes, is_analog
from . import words
from .cells import TableError
from .ports import RADIX_ADVICE, TableChannel
from .spacing import Samples

#: An ADC that resolves a logic swing gives at least this many counts for it.
_LEAST_COUNTS = 16


def unit_of(channel: TableChannel, pin: str, samples: Samples, has_threshold: bool) -> tuple[str, str]:
    """The unit of a channel's values, and a note on any guess. Either may be empty."""
    notation, known = channel.key, np.isfinite(samples.values)
    if channel.offset and notation.is_guess and len(notation.radices) == 1:
        return "", f"{channel.name} is of a {notation.radix_name} number; if not, {RADIX_ADVICE}."
    if notation.unit or not is_analog(samples.values):
        return "V" if words.volts_in(notation.unit) else notation.unit, ""
    values = samples.values[known]
    if not len(values) or (values % 1).any():
        return "", ""
    unit = "" if notation.has_point and np.ptp(values) < _LEAST_COUNTS else "counts"
    if has_threshold:
        return unit, ""
    pick = f"--map '{pin}={notation.port}[{notation.bits[0]}]'"
    if _says_port(channel) or _looks_like_a_port(values.astype(np.int64), samples.lengths()[known], samples):
        raise TableError(
            f"{channel.name} holds whole numbers, and may be a whole port: choose a bit, as in {pick}, "
            "or give --threshold if they are measurements"
        )
    note = f"{channel.name} is taken for an ADC's counts. If it is a port, choose a bit: {pick}."
    return unit, "" if notation.has_point else note


def _says_port(channel: TableChannel) -> bool:
    return channel.key.radices[0] != 10 or bool(words.radix_in(words.heading(channel.name).unit))


def _looks_like_a_port(numbers: Integers, rows: Integers, samples: Samples) -> bool:
    """Whether whole numbers may be bits rather than an ADC's counts. Each lasts for some `rows`."""
    least, most = int(numbers.min()), int(numbers.max())
    if least < 0 or (least == 0 and np.isin(numbers, (0, most)).all()):  # then every bit that moves agrees
        return False
    if most - least < _LEAST_COUNTS:
        return True
    # A port's lines mostly switch one at a time. So may the last bit of a noisy count, but far more often.
    flips = numbers[1:] ^ numbers[:-1]
    is_single = np.bitwise_count(flips) == 1
    lists_changes = samples.spacing.longest_step > 3 * samples.spacing.shortest_step
    is_quiet = lists_changes or 4 * np.count_nonzero(flips) < rows.sum()
    crossings = changes(2 * numbers > least + most)[1:]
    # And a logic signal does not stay long between its levels.
    midway = np.abs(2 * numbers - least - most) < (most - least) / 3
    return bool(
        is_single[crossings].mean() > 0.9
        or (is_quiet and is_single[flips != 0].mean() >= 0.5)
        or rows[midway].sum() > rows.sum() / 5
    )
