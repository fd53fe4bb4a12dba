"""Reads a channel's cells as logic levels, as measurements, or as one bit of whole numbers."""

from functools import partial

import numpy as np

from .. import limits
from ..arrays import LEVELS, NO_LEVEL, Values, first
from ..channels import Channel
from ..text import decoded
from . import ports, words
from .layout import Column
from .rows import Rows, each_read, floats

_WORDS = {"": np.nan, "true": 1.0, "false": 0.0, "high": 1.0, "low": 0.0}
_WORDS |= {"∞": np.inf, "+∞": np.inf, "-∞": -np.inf}
_WORDS |= {chr(code): float(LEVELS[code]) for code in np.flatnonzero(LEVELS != NO_LEVEL)}
_RADIX_NAMES = {2: "binary", 8: "octal", 10: "decimal", 16: "hexadecimal"}


def values_of(rows: Rows, channel: Channel[Column]) -> Values:
    """In volts where the unit is a voltage. NaN is unknown, and infinity is past the instrument's range."""
    column, cells = channel.key, rows.column(channel.key.index)
    scale, radix = words.volts_in(column.unit) or 1, column.port.radices[0]
    if cells.itemsize == 1 and scale == 1 and not channel.offset:
        levels: Values = LEVELS.take(cells.view(np.uint8))
        if (levels != NO_LEVEL).all():
            return levels
    if channel.offset is not None or radix != 10:
        numbers, wrong = each_read(cells, partial(_whole, column.port, channel.offset))
        cause = f"cannot be read as a {radix_name(column)} number for {channel.name}"
        cause += f": {ports.RADIX_ADVICE}" * column.port.is_guess
    else:
        numbers, wrong = floats(cells, partial(_measured, scale))
        numbers *= scale
        numbers[(np.abs(numbers) >= limits.VOLTS) & np.isfinite(numbers)] = np.nan
        cause = f"is neither a logic level nor a voltage for {channel.name}"
    if (bad := first(wrong)) is not None:
        raise rows.cell_error(bad, column.index, cause)
    return numbers.astype(np.float32)


def radix_name(column: Column) -> str:
    return " or ".join(_RADIX_NAMES[radix] for radix in column.port.radices)


def _measured(scale: float, cell: bytes) -> float:
    text = decoded(cell)
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if (found := words.QUANTITY.fullmatch(text)) and (volts := words.volts_in(found[2])):
        return float(found[1]) * volts / scale
    return float(text)


def _whole(port: ports.Port, offset: int | None, cell: bytes) -> float:
    """The number, or its bit at `offset`. Every radix that the column may be in must agree."""
    readings = set()
    for radix in port.radices:
        found = ports.whole(decoded(cell), radix)
        if found is None or (offset is not None and found[0] >> len(port.bits) > 0):
            raise ValueError
        number, unknown = found if offset is None else (part >> offset & 1 for part in found)
        readings.add(np.nan if unknown else float(min(number, 1 << 62)))
    (reading,) = readings
    return reading
