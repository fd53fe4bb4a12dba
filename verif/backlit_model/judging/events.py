"""The changes of a chip's state, in columns: a capture may hold a million of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import one_of

__all__ = ["KINDS", "Event", "Events"]

KINDS = ("start", "level", "mode", "shutdown", "pump_on", "pump_off", "gain")


class Event(NamedTuple):
    """One change that shows on a core's outputs, at `time` picoseconds.

    | `kind` | when | `value` |
    | `start` | `active` rises | the level, after any preset |
    | `level` | the level changes while active | the new level |
    | `mode` | the count mode changes while active | 1 for Count Up |
    | `shutdown` | `active` falls | 0 |
    | `pump_on`, `pump_off` | `pump_en` changes | 0 |
    | `gain` | the gain changes | the `gain` port: 0, 1 or 2 |
    """

    time: int
    kind: str
    value: int = 0


@dataclass(frozen=True, eq=False)
class Events:
    """A sequence of `Event`, in order of time.

    The arrays `time`, `kind` and `value` have one entry for each. `kind` indexes `KINDS`.
    """

    time: NDArray[np.int64]
    kind: NDArray[np.uint8]
    value: NDArray[np.int16]

    @classmethod
    def by_kind(cls, columns: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> Self:
        """From `columns`, which gives (times, values) for the name of each kind.

        A single value stands for all of its kind. Events at one time keep the order of `columns`.
        """
        times = [np.asarray(time, np.int64) for time, _ in columns.values()]
        counts = [len(time) for time in times]
        values = [
            np.broadcast_to(np.asarray(value, np.int16), count)
            for (_, value), count in zip(columns.values(), counts, strict=True)
        ]
        kind = np.repeat(np.array([KINDS.index(one_of(KINDS, name)) for name in columns], np.uint8), counts)
        time = np.concatenate(times)
        order = time.argsort(kind="stable")
        return cls(time[order], kind[order], np.concatenate(values)[order])

    def are(self, *kinds: str) -> NDArray[np.bool_]:
        """Which events are of any of these `kinds`."""
        wanted = {one_of(KINDS, kind) for kind in kinds}
        return np.array([kind in wanted for kind in KINDS])[self.kind]

    def __len__(self) -> int:
        return len(self.time)

    @overload
    def __getitem__(self, index: int) -> Event: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> Event | Self:
        if isinstance(index, slice):
            return type(self)(self.time[index], self.kind[index], self.value[index])
        return Event(int(self.time[index]), KINDS[self.kind[index]], int(self.value[index]))

    def __iter__(self) -> Iterator[Event]:
        return map(self.__getitem__, range(len(self)))
