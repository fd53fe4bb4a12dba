"""Streams a simulated core's pins, outputs and state into a VCD."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from operator import or_
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from backlit.files import written_whole
from backlit_model.trace import Changes
from backlit_model.waveform import NS

from ..chips.chip import Chip
from ..errors import InputError

__all__ = ["VcdWriter", "recording"]

#: Gives the picoseconds at which clocks rise.
TimeOf = Callable[[ArrayLike], NDArray[np.int64]]

#: Endings that promise another format.
_NOT_VCD = ".fst", ".ghw", ".lxt", ".lxt2", ".lx2", ".vzt", ".fsdb", ".wlf", ".sr", ".csv", ".gz", ".zip"

#: A clock's word has the inputs below this bit, and the watched signals from it up.
_WATCHED_AT = 32


class _Field(NamedTuple):
    offset: int
    width: int

    @property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.offset


def _fields(chip: Chip, signals: Sequence[str]) -> dict[str, _Field]:
    """The named ports and channels, in either letter case, or else all ports."""
    ports = {
        name: _Field(base + layout.offset(name), width)
        for base, layout in ((0, chip.part.inputs), (_WATCHED_AT, chip.watched))
        for name, width in layout.widths.items()
    }
    if not signals:
        return ports
    known = dict(ports)
    sinks = ports[chip.sinks]
    for index, name in enumerate(chip.channels):
        bit = index if sinks.width > 1 else 0  # a single bit stands for all channels
        known[name] = _Field(sinks.offset + bit, 1)
    spelled = {name.lower(): name for name in known}
    chosen = {}
    for signal in signals:
        if signal.lower() not in spelled:
            raise InputError(f"--signals: the {chip.title} has no {signal!r}: choose from {', '.join(known)}")
        name = spelled[signal.lower()]
        chosen[name] = known[name]
    return chosen


class VcdWriter:
    """Writes the clocks in `window`.

    A second of pump clock is nine million changes, so the text is put together in numpy and not, as a VCD
    library would, a change at a time.
    """

    def __init__(
        self, file: BinaryIO, chip: Chip, window: range, time_of: TimeOf, signals: Sequence[str] = ()
    ) -> None:
        self.window = window
        self._file = file
        self._time_of = time_of
        fields = _fields(chip, signals)
        #: By the code that stands for each in the file.
        self._fields = {chr(ord("A") + index): field for index, field in enumerate(fields.values())}
        self._mask = reduce(or_, (field.mask for field in fields.values()))
        self._last_word: int | None = None
        # A VCD's own times cannot be negative. wellen, which Surfer reads with, refuses `$timezero`.
        # So a comment carries the shift, and backlit reads that comment back.
        self._zero = min(int(time_of(window.start)) // NS, 0)
        self._write_header(chip.name, names=fields)

    def _write_header(self, scope: str, names: Iterable[str]) -> None:
        lines = ["$version backlit $end", "$timescale 1 ns $end"]
        if self._zero:
            lines.append(f"$comment timezero {self._zero} $end")
        lines.append(f"$scope module {scope} $end")
        for name, (code, field) in zip(names, self._fields.items(), strict=True):
            reference = f"{name} [{field.width - 1}:0]" if field.width > 1 else name
            lines.append(f"$var wire {field.width} {code} {reference} $end")
        lines += ["$upscope $end", "$enddefinitions $end"]
        self._file.write("".join(f"{line}\n" for line in lines).encode())

    def write(self, first: int, inputs: Changes, watched: NDArray[np.uint32]) -> None:
        """Add a block that begins at clock `first`."""
        start = max(self.window.start - first, 0)
        stop = min(self.window.stop - first, inputs.cycles)
        if start >= stop:
            return
        words = (watched[start:stop].astype(np.int64) << _WATCHED_AT) | inputs.cut(start, stop).dense()
        words &= self._mask
        if self._last_word is None:
            self._last_word = int(words[0])
            every_value = self._text(old=~self._last_word, new=self._last_word)
            self._file.write(b"#%d\n$dumpvars\n%s$end\n" % (self._stamps(first + start), every_value))
        before = np.append(self._last_word, words[:-1])
        changes = np.flatnonzero(words != before)
        self._last_word = int(words[-1])
        if len(changes):
            self._write_changes(self._stamps(first + start + changes), before[changes], words[changes])

    def finish(self) -> None:
        self._file.write(b"#%d\n" % self._stamps(self.window.stop))

    def _stamps(self, clocks: int | NDArray[np.int64]) -> NDArray[np.int64]:
        """The file's times for these clocks, to the nearest nanosecond."""
        return (self._time_of(clocks) + NS // 2) // NS - self._zero

    def _write_changes(
        self, stamps: NDArray[np.int64], old: NDArray[np.int64], new: NDArray[np.int64]
    ) -> None:
        """One row of bytes for each change, padded with zeros that are then squeezed out."""
        texts = self._texts(old, new)
        digits = len(str(stamps[-1]))
        rows = np.zeros((len(stamps), 1 + digits + texts.itemsize), np.uint8)
        rows[:, 0] = ord("#")
        for column in range(digits, 0, -1):
            higher_digits = stamps // 10
            is_written = stamps > 0  # a leading zero stays padding
            rows[:, column] = (stamps - higher_digits * 10 + ord("0")) * is_written
            stamps = higher_digits
        rows[:, 1 + digits :] = texts.view(np.uint8).reshape(len(rows), -1)
        self._file.write(rows.tobytes().replace(b"\0", b""))

    def _texts(self, old: NDArray[np.int64], new: NDArray[np.int64]) -> NDArray[np.bytes_]:
        """What follows each change's time stamp. The same few changes recur, so each is spelt only once."""
        words, word_numbers = np.unique(np.append(old[0], new), return_inverse=True)
        pairs = word_numbers[:-1] * len(words) + word_numbers[1:]
        distinct_pairs, pair_numbers = np.unique(pairs, return_inverse=True)
        old_numbers, new_numbers = np.divmod(distinct_pairs, len(words))
        changes = zip(words[old_numbers].tolist(), words[new_numbers].tolist(), strict=True)
        texts = np.array([b"\n" + self._text(*change) for change in changes])
        return texts[pair_numbers]

    def _text(self, old: int, new: int) -> bytes:
        """A line for each signal that differs between two words."""
        lines = []
        for code, field in self._fields.items():
            if (old ^ new) & field.mask:
                value = (new & field.mask) >> field.offset
                lines.append(f"b{value:b} {code}\n" if field.width > 1 else f"{value}{code}\n")
        return "".join(lines).encode()


@contextmanager
def recording(
    path: Path, chip: Chip, window: range, time_of: TimeOf, signals: Sequence[str] = ()
) -> Iterator[VcdWriter]:
    """A writer of `signals`, or else of all, whose file appears when the block succeeds."""
    if str(path) == "-":
        raise InputError("--vcd -: standard output is taken by the report; give the waves a file")
    if path.suffix.lower() == ".gtkw":
        raise InputError(f"{path}: that name is taken by the save file; end the waves' name in .vcd")
    if path.suffix.lower() in _NOT_VCD:
        raise InputError(f"{path}: waves are written as plain VCD only; end their name in .vcd")
    with written_whole(path) as scratch, scratch.open("wb") as file:
        writer = VcdWriter(file, chip, window, time_of, signals)
        yield writer
        writer.finish()
