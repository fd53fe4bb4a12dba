"""Shares a long run between machines: SHARD=K/N takes the Kth of N shares."""

import os
import re
from collections.abc import Sequence
from typing import TypeVar

__all__ = ["our_share"]

T = TypeVar("T")


def our_share(items: Sequence[T]) -> Sequence[T]:
    """Raises `ValueError` if SHARD is no share."""
    text = os.environ.get("SHARD", "1/1")
    found = re.fullmatch(r"([0-9]+)/([0-9]+)", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise ValueError(f"SHARD must be K/N, with K from 1 to N, not {text!r}")
    return items[int(found[1]) - 1 :: int(found[2])]
