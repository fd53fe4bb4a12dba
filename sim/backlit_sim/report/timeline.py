"""The events, grouped as a person would tell them, with repeats folded and the length bounded."""

from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from backlit_model.waveform import Stimulus

from ..chips.figures import Entry, Integers, Story

__all__ = ["timeline"]

_MOST_ENTRIES = 40
_LONGEST_CYCLE = 8


def timeline(story: Story, stimulus: Stimulus) -> list[Entry]:
    opening, sources, ending = story
    order = np.concatenate([groups.time for groups in sources]).argsort(kind="stable")
    key = np.concatenate([groups.key * len(sources) + index for index, groups in enumerate(sources)])[order]
    firsts = list(accumulate((len(groups.time) for groups in sources), initial=0))

    def entry(at: int) -> Entry:
        which = int(key[at]) % len(sources)
        return sources[which].describe(order[at] - firsts[which])

    first = [opening._replace(text=f"start: {opening.text}")] if opening else []
    return [*first, *_folded(key, entry), Entry(stimulus.end, stimulus.end, f"end: {ending}")]


def _folded(key: Integers, entry: Callable[[int], Entry]) -> Iterator[Entry]:
    at = shown = 0
    while at < len(key) and (shown < _MOST_ENTRIES or at == len(key) - 1):
        cycle, times = _repeats(key[at:])
        yield from map(entry, range(at, at + cycle))
        if times > 1:
            lines = "line repeats" if cycle == 1 else f"{cycle} lines repeat"
            text = f"... the last {lines} {times - 1:,} more times"
            yield Entry(entry(at + cycle).time, entry(at + cycle * times - 1).end, text)
        at, shown = at + cycle * times, shown + cycle + (times > 1)
    if at < len(key):
        text = f"... and {len(key) - at:,} more; --json lists every event"
        yield Entry(entry(at).time, entry(len(key) - 1).end, text)


def _repeats(key: Integers) -> tuple[int, int]:
    """The shortest cycle with which the keys begin at least three times, and how often; or (1, 1)."""
    for cycle in range(1, min(_LONGEST_CYCLE, len(key) // 3) + 1):
        if np.array_equal(key[cycle : 3 * cycle], key[: 2 * cycle]):
            return cycle, int(np.append(key[cycle:] != key[:-cycle], True).argmax()) // cycle + 1
    return 1, 1
