"""Constant tables as logic."""

from collections.abc import Sequence

from amaranth import C, Value
from amaranth.utils import ceil_log2

__all__ = ["lookup"]


def lookup(table: Sequence[int], index: Value) -> Value:
    """`table[index]`, for a table with an entry for every value of `index`.

    A select from one constant maps to far fewer LUTs than a `Switch` or an `Array`, if the entries are a
    power of two apart.
    """
    assert len(table) == 1 << len(index)
    width = max(table).bit_length()
    stride = 1 << ceil_log2(width)
    packed = sum(entry << row * stride for row, entry in enumerate(table))
    return C(packed, len(table) * stride).word_select(index, stride)[:width]
