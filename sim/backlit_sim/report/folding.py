"""The lines of a timeline in order, with their repeats folded and their number bounded."""

from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from backlit_model.waveform import Stimulus

from ..chips.behaviour import Integers
from ..chips.timeline import Entry, Timeline

__all__ = ["lines_of"]

_MOST_LINES = 40
_LONGEST_CYCLE = 8


def lines_of(timeline: Timeline, stimulus: Stimulus) -> Iterator[Entry]:
    opening, sources, ending = timeline
    # The sources are merged by time. What is left of a key after dividing tells its source.
    order = np.concatenate([source.time for source in sources]).argsort(kind="stable")
    key = np.concatenate([source.key * len(sources) + index for index, source in enumerate(sources)])[order]
    offsets = list(accumulate((len(source.time) for source in sources), initial=0))

    def entry(at: int) -> Entry:
        index = int(key[at]) % len(sources)
        return sources[index].describe(order[at] - offsets[index])

    if opening:
        yield opening._replace(text=f"start: {opening.text}")
    yield from _folded(key, entry)
    yield Entry(stimulus.end, stimulus.end, f"end: {ending}")


def _folded(key: Integers, entry: Callable[[int], Entry]) -> Iterator[Entry]:
    at = shown = 0
    # One more entry takes no more room than the line that would stand for it.
    while at < len(key) and (shown < _MOST_LINES or at == len(key) - 1):
        cycle, times = _repeats(key[at:])
        yield from map(entry, range(at, at + cycle))
        shown += cycle
        if times > 1:
            lines = "line repeats" if cycle == 1 else f"{cycle} lines repeat"
            text = f"... the last {lines} {times - 1:,} more times"
            yield Entry(entry(at + cycle).time, entry(at + cycle * times - 1).end, text)
            shown += 1
        at += cycle * times
    if at < len(key):
        text = f"... and {len(key) - at:,} more; --json lists every event"
        yield Entry(entry(at).time, entry(len(key) - 1).end, text)


def _repeats(key: Integers) -> tuple[int, int]:
    """The shortest cycle with which the keys begin at least three times, and how often; or (1, 1)."""
    for cycle in range(1, min(_LONGEST_CYCLE, len(key) // 3) + 1):
        if np.array_equal(key[cycle : 3 * cycle], key[: 2 * cycle]):
            differs = np.append(key[cycle:] != key[:-cycle], True)
            return cycle, int(differs.argmax()) // cycle + 1
    return 1, 1
