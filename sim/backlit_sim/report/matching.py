"""Matches the levels that were meant to those that were held, and finds where they first part."""

from typing import NamedTuple

from ..chips.behaviour import OFF

__all__ = ["Miss", "first_miss"]


class Miss(NamedTuple):
    meant: int
    #: Whether it was meant as the final state.
    is_final: bool
    #: The indices of the levels that were held in its place. There may be none.
    instead: range
    #: The index of the held level to point at.
    blamed: int


def first_miss(meant: list[int], held: list[int], levels: range) -> Miss | None:
    """None if all are held in order, with any others between, and the last is the final state."""
    found = _found_in_order(meant[:-1], held)
    since = found[-1] + 1 if found else 0
    if len(found) == len(meant) - 1 and held[since:][-1:] == meant[-1:]:
        return None
    if paired := _first_wrong_pair(meant, held, top=levels[-1]):
        return paired

    missing, *later = meant[len(found) :]
    # What fits the later levels, counted back from the end, was not held in this one's place.
    found_later = _found_in_order(later[::-1], held[since:][::-1])
    instead = range(since, len(held) - 1 - found_later[-1] if found_later else len(held))
    if instead and later:
        blamed = min(instead, key=lambda index: _steps_between(held[index], missing, len(levels)))
    else:
        blamed = min(instead.stop, len(held) - 1)
    return Miss(missing, not later, instead, blamed)


def _found_in_order(meant: list[int], held: list[int]) -> list[int]:
    """The index at which each level is first held after the one before, up to the first that is not."""
    found: list[int] = []
    for index, level in enumerate(held):
        if len(found) < len(meant) and level == meant[len(found)]:
            found.append(index)
    return found


def _first_wrong_pair(meant: list[int], held: list[int], top: int) -> Miss | None:
    """Where one level was held for each that was meant, they pair off.

    A search could be misled there, by a later wrong level that happens to equal the one that was meant.
    """
    lights_first = held[0] == top != meant[0]  # as a chip does before it is told anything
    places = range(1 if lights_first else 0, len(held))
    if len(places) != len(meant):
        return None
    level, at = next((level, at) for level, at in zip(meant, places, strict=True) if held[at] != level)
    return Miss(level, at == len(held) - 1, range(at, at + 1), at)


def _steps_between(one: int, other: int, level_count: int) -> int:
    """By the shorter way round. Off is further than any level."""
    if OFF in (one, other):
        return level_count
    return min(abs(one - other), level_count - abs(one - other))
