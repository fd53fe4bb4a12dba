"""Streams a simulated core's pins, outputs and state into a VCD, with its inside if that is asked for."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from operator import or_
from pathlib import Path
from typing import BinaryIO, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from backlit.files import written_whole
from backlit_model.trace import Changes, Prediction

from ..chips.chip import Chip
from ..errors import InputError
from .writer import Values, VcdWriter, nanoseconds, with_clock

__all__ = ["EXPECTED", "CoreWaves", "recording"]

#: The scope of the outputs that the model expects.
EXPECTED = "expected"

#: Gives the picoseconds at which clocks rise.
TimeOf = Callable[[ArrayLike], NDArray[np.int64]]

#: Endings that promise another format.
_NOT_VCD = ".fst", ".ghw", ".lxt", ".lxt2", ".lx2", ".vzt", ".fsdb", ".wlf", ".sr", ".csv", ".gz", ".zip"


class InnerSignals(Protocol):
    @property
    def widths(self) -> Mapping[str, int]: ...

    def values(self, probed: NDArray[np.uint32]) -> Mapping[str, Values]: ...


class _Field(NamedTuple):
    """Some bits of a clock's `word`: "inputs", "watched" or "expected"."""

    word: str
    offset: int
    width: int

    @property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.offset


def _ports(chip: Chip) -> dict[str, _Field]:
    return {
        name: _Field(word, layout.offset(name), width)
        for word, layout in (("inputs", chip.part.inputs), ("watched", chip.watched))
        for name, width in layout.widths.items()
    }


def _channels(chip: Chip) -> dict[str, _Field]:
    sinks = _ports(chip)[chip.sinks]
    is_shared = sinks.width == 1  # a single bit stands for all channels
    return {
        name: _Field("watched", sinks.offset + (0 if is_shared else index), 1)
        for index, name in enumerate(chip.channels)
    }


def _meant_by(signal: str, chip: Chip, outer: Sequence[str], inner: Sequence[str]) -> list[str]:
    """A port or a channel, or else the inner signals whose names end so, or that are in such a scope."""
    text = signal.lower().removeprefix(f"{chip.name}.")
    within = re.compile(rf"(^|\.|__){re.escape(text)}($|\.|__)")
    if meant := [name for name in outer if name.lower() == text] or list(filter(within.search, inner)):
        return meant
    more = "; --inside adds clk and the inner signals"
    if inner:
        scopes = sorted({name.partition(".")[0] for name in inner} - set(outer))
        more = f", or from the inside: {', '.join(scopes)}"
    raise InputError(f"--signals: the {chip.title} has no {signal!r}: choose from {', '.join(outer)}{more}")


class CoreWaves:
    """Writes the clocks in `window`. By default it has all ports, and with `inside` all of that and `clk`."""

    def __init__(
        self,
        file: BinaryIO,
        chip: Chip,
        window: range,
        time_of: TimeOf,
        signals: Sequence[str],
        inside: InnerSignals | None,
        shows_expected: bool,
    ) -> None:
        self.window, self.shows_expected = window, shows_expected
        self._time_of, self._inside = time_of, inside
        fields = _ports(chip) | _channels(chip)
        clock, inner = ({"clk": 1}, dict(inside.widths)) if inside else ({}, {})
        names = [*clock, *_ports(chip), *inner]
        if signals:
            outer = [*clock, *fields]
            names = [name for signal in signals for name in _meant_by(signal, chip, outer, list(inner))]
        self._fields = {name: fields[name] for name in names if name in fields}
        if shows_expected:
            outputs = [name for name in self._fields if name in (*chip.part.outputs.widths, *chip.channels)]
            self._fields |= {f"{EXPECTED}.{name}": fields[name]._replace(word="expected") for name in outputs}

        widths = clock | inner | {name: field.width for name, field in self._fields.items()}
        chosen = {name: widths[name] for name in (*names, *self._fields)}
        self._writer = VcdWriter(file, chip.name, chosen, start=int(nanoseconds(time_of(window.start))))

    def write(
        self,
        first: int,
        inputs: Changes,
        watched: NDArray[np.uint32],
        probed: NDArray[np.uint32] | None = None,
        expected: Prediction | None = None,
    ) -> None:
        """Add a block that begins at clock `first`."""
        start = max(self.window.start - first, 0)
        stop = min(self.window.stop - first, inputs.cycles)
        if start >= stop:
            return
        words = {"inputs": inputs.cut(start, stop).dense(), "watched": watched[start:stop]}
        if expected:
            words["expected"] = expected.cut(start, stop).dense()

        if self._inside and probed is not None:
            values = {**self._inside.values(probed[start:stop]), **self._values(words)}
            self._writer.write(*with_clock(self._time_of(first + np.arange(start, stop + 1)), values))
        else:
            changes = self._changes(words)
            values = self._values({word: column[changes] for word, column in words.items()})
            self._writer.write(nanoseconds(self._time_of(first + start + changes)), values)

    def finish(self) -> None:
        self._writer.finish(int(nanoseconds(self._time_of(self.window.stop))))

    def _changes(self, words: Mapping[str, NDArray[np.uint32]]) -> NDArray[np.intp]:
        """The first clock, and those on which any of the chosen fields changes."""
        differs = np.zeros(len(words["inputs"]), np.bool_)
        differs[0] = True
        for word, column in words.items():
            mask = reduce(or_, (field.mask for field in self._fields.values() if field.word == word), 0)
            differs[1:] |= (column[1:] ^ column[:-1]) & mask != 0
        return np.flatnonzero(differs)

    def _values(self, words: Mapping[str, NDArray[np.uint32]]) -> dict[str, Values]:
        return {
            name: ((words[field.word] & field.mask) >> field.offset).view(np.int32)
            for name, field in self._fields.items()
        }


@contextmanager
def recording(
    path: Path,
    chip: Chip,
    window: range,
    time_of: TimeOf,
    signals: Sequence[str] = (),
    inside: InnerSignals | None = None,
    shows_expected: bool = False,
) -> Iterator[CoreWaves]:
    """A writer of `signals`, or else of all, whose file appears when the block succeeds."""
    if str(path) == "-":
        raise InputError("--vcd -: standard output is taken by the report; give the waves a file")
    if path.suffix.lower() == ".gtkw":
        raise InputError(f"{path}: that name is taken by the save file; end the waves' name in .vcd")
    if path.suffix.lower() in _NOT_VCD:
        raise InputError(f"{path}: waves are written as plain VCD only; end their name in .vcd")
    with written_whole(path) as scratch, scratch.open("wb") as file:
        waves = CoreWaves(file, chip, window, time_of, signals, inside, shows_expected)
        yield waves
        waves.finish()
