"""A core's ports, packed into one word of inputs and one word of outputs."""

from itertools import accumulate
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

__all__ = ["Layout"]

Words = TypeVar("Words", int, NDArray[np.uint32])


class Layout:
    """Named bit fields, as in `Layout(rst=1, dc=1)`.

    `widths` gives the bits of each. They are packed from the least significant bit, in the order given.
    """

    def __init__(self, **widths: int) -> None:
        self.widths = widths
        self._offsets = dict(zip(widths, accumulate(widths.values(), initial=0), strict=False))

    def offset(self, name: str) -> int:
        """The lowest bit of the field `name`."""
        return self._offsets[name]

    def mask(self, name: str) -> int:
        """The bits of the field `name`, in their place in the word."""
        return ((1 << self.widths[name]) - 1) << self._offsets[name]

    def pack(self, **values: int) -> int:
        """One word from the fields' `values`. A field that is not named is 0."""
        word = 0
        for name, value in values.items():
            if not 0 <= value < 1 << self.widths[name]:
                raise ValueError(f"{name} takes 0 to {(1 << self.widths[name]) - 1}, not {value}")
            word |= int(value) << self._offsets[name]
        return word

    def unpack(self, word: int) -> dict[str, int]:
        """Every field of `word`, by name."""
        return {name: self.field(int(word), name) for name in self.widths}

    def field(self, words: Words, name: str) -> Words:
        """The field `name` of `words`, which is one word or an array of them."""
        # numpy's stubs call the result signed, but a Python int keeps the array's type.
        return (words & self.mask(name)) >> self._offsets[name]  # type: ignore[return-value]
