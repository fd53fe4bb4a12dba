"""Tells volts from an ADC's counts, and both from a whole port, which must not be read as one level."""

import numpy as np

from ..arrays import changes, is_analog
from . import words
from .cells import TableError
from .ports import RADIX_ADVICE, TableChannel
from .spacing import Samples

#: An ADC that resolves a logic swing gives at least this many counts for it.
_LEAST_COUNTS = 16


def unit_of(channel: TableChannel, pin: str, samples: Samples, has_threshold: bool) -> tuple[str, str]:
    """The unit of a channel's values, and a note on any guess. Either may be empty."""
    notation = channel.key
    # The lowest bit, whose offset is 0, is the same in every radix.
    if channel.offset and notation.is_guess and len(notation.radices) == 1:
        return "", f"{channel.name} is of a {notation.radix_name} number; if not, {RADIX_ADVICE}."
    if words.volts_in(notation.unit):
        return "V", ""
    if notation.unit or not is_analog(samples.values):
        return notation.unit, ""
    return _unstated_unit(channel, pin, samples, has_threshold)


def _unstated_unit(channel: TableChannel, pin: str, samples: Samples, has_threshold: bool) -> tuple[str, str]:
    """Whole numbers are counts, and are refused if they may be a port."""
    notation = channel.key
    values = samples.values[np.isfinite(samples.values)]
    if not len(values) or (values % 1).any():
        return "", ""
    # A small swing such as 0.0 to 2.0 may still be in volts.
    unit = "" if notation.has_point and np.ptp(values) < _LEAST_COUNTS else "counts"
    if has_threshold:
        return unit, ""
    pick = f"--map '{pin}={notation.port}[{notation.bits[0]}]'"
    has_a_radix = notation.radices[0] != 10 or words.radix_in(words.heading(channel.name).unit)
    if has_a_radix or _looks_like_a_port(samples):
        raise TableError(
            f"{channel.name} holds whole numbers, and may be a whole port: choose a bit, as in {pick}, "
            "or give --threshold if they are measurements"
        )
    if notation.has_point:
        return unit, ""
    return unit, f"{channel.name} is taken for an ADC's counts. If it is a port, choose a bit: {pick}."


def _looks_like_a_port(samples: Samples) -> bool:
    """Whether whole numbers may be bits rather than an ADC's counts."""
    known = np.isfinite(samples.values)
    numbers, lengths = samples.values[known].astype(np.int64), samples.lengths()[known]
    least, most = int(numbers.min()), int(numbers.max())
    if least < 0 or (least == 0 and np.isin(numbers, (0, most)).all()):  # then every bit that moves agrees
        return False
    if most - least < _LEAST_COUNTS:
        return True

    # A logic signal does not stay long in the middle third of its swing.
    middle = (least + most) / 2
    is_midway = np.abs(numbers - middle) < (most - least) / 6
    if lengths[is_midway].sum() > lengths.sum() / 5:
        return True

    # A port's lines mostly switch one at a time, even where the number crosses the middle.
    flipped = numbers[1:] ^ numbers[:-1]
    is_one_bit = np.bitwise_count(flipped) == 1
    crosses = changes(numbers > middle)[1:]
    if is_one_bit[crosses].mean() > 0.9:
        return True

    # The last bit of a noisy count also switches alone, but in most rows. A port is quieter.
    lists_changes = samples.spacing.longest_step > 3 * samples.spacing.shortest_step
    is_quiet = lists_changes or np.count_nonzero(flipped) < lengths.sum() / 4
    return bool(is_quiet and is_one_bit[flipped != 0].mean() >= 0.5)
