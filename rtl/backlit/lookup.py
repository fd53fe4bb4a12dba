"""Constant tables as logic."""

from collections.abc import Sequence

from amaranth import C, Cat, Value

__all__ = ["lookup"]


def lookup(table: Sequence[int], index: Value) -> Value:
    """`table[index]`, for a table with an entry for every value of `index`.

    Each bit of the result is one truth table, which maps to far fewer LUTs than a `Switch` or an `Array`.
    """
    assert len(table) == 1 << len(index)
    columns = (
        sum((entry >> bit & 1) << row for row, entry in enumerate(table))
        for bit in range(max(table).bit_length())
    )
    return Cat(C(column, len(table)).bit_select(index, 1) for column in columns)
