"""Tables in block RAM."""

from collections.abc import Sequence

from amaranth import ShapeLike
from amaranth.lib.memory import Memory
from amaranth.utils import ceil_log2

__all__ = ["rom"]


def rom(shape: ShapeLike, contents: Sequence[object]) -> Memory:
    """A memory padded to a power of two. At other depths Yosys 0.71 can lose part of the contents."""
    return Memory(shape=shape, depth=1 << ceil_log2(len(contents)), init=contents)
