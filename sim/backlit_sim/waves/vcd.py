"""Streams a simulated core's pins, outputs and state into a VCD."""

from collections.abc import Callable, Iterator, Sequence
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
        return (1 << self.width) - 1 << self.offset


def _fields(chip: Chip, signals: Sequence[str]) -> dict[str, _Field]:
    """The named ports and channels, in either letter case, or else all ports."""
    ports = {
        name: _Field(base + layout.offset(name), width)
        for base, layout in ((0, chip.part.inputs), (_WATCHED_AT, chip.watched))
        for name, width in layout.widths.items()
    }
    if not signals:
        return ports
    first, bits = ports[chip.sinks]  # a single bit stands for all channels
    known = ports | {name: _Field(first + index % bits, 1) for index, name in enumerate(chip.channels)}
    spelled = {name.lower(): name for name in known}
    for name in signals:
        if name.lower() not in spelled:
            raise InputError(f"--signals: the {chip.title} has no {name!r}: choose from {', '.join(known)}")
    return {name: known[name] for name in (spelled[name.lower()] for name in signals)}


class VcdWriter:
    """Writes the clocks in `window`.

    A second of pump clock is nine million changes, so the text is put together in numpy and not, as a VCD
    library would, a change at a time.
    """

    def __init__(
        self, file: BinaryIO, chip: Chip, window: range, time_of: TimeOf, signals: Sequence[str] = ()
    ) -> None:
        self._file, self.window, self._time_of = file, window, time_of
        fields = _fields(chip, signals)
        self._fields = {chr(ord("A") + index): field for index, field in enumerate(fields.values())}
        self._mask = reduce(or_, (field.mask for field in fields.values()))
        self._last: int | None = None
        # A VCD's own times cannot be negative. wellen refuses `$timezero`, so a comment carries the rest.
        self._zero = min(int(time_of(window.start)) // NS, 0)

        lines = ["$version backlit $end", "$timescale 1 ns $end"]
        lines += [f"$comment timezero {self._zero} $end"] if self._zero else []
        lines.append(f"$scope module {chip.name} $end")
        for name, (code, (_, width)) in zip(fields, self._fields.items(), strict=True):
            lines.append(f"$var wire {width} {code} {name}{f' [{width - 1}:0]' if width > 1 else ''} $end")
        file.write("\n".join([*lines, "$upscope $end", "$enddefinitions $end", ""]).encode())

    def write(self, first: int, inputs: Changes, watched: NDArray[np.uint32]) -> None:
        """Add a block that begins at clock `first`."""
        start, stop = max(self.window.start - first, 0), min(self.window.stop - first, inputs.cycles)
        if start >= stop:
            return
        words = watched[start:stop].astype(np.int64) << _WATCHED_AT | inputs.cut(start, stop).dense()
        words &= self._mask
        if self._last is None:
            self._last = int(words[0])
            values = self._text(~self._last, self._last)
            self._file.write(b"#%d\n$dumpvars\n%s$end\n" % (self._stamps(first + start), values))
        before = np.append(self._last, words[:-1])
        changes = (words != before).nonzero()[0]
        self._last = int(words[-1])
        if len(changes):
            self._write_changes(self._stamps(first + start + changes), before[changes], words[changes])

    def finish(self) -> None:
        self._file.write(b"#%d\n" % self._stamps(self.window.stop))

    def _stamps(self, clocks: int | NDArray[np.int64]) -> NDArray[np.int64]:
        return (self._time_of(clocks) + NS // 2) // NS - self._zero

    def _write_changes(
        self, stamps: NDArray[np.int64], old: NDArray[np.int64], new: NDArray[np.int64]
    ) -> None:
        """One row of bytes for each change, padded with zeros that are then squeezed out."""
        words, index = np.unique(np.append(old[0], new), return_inverse=True)
        steps, which = np.unique(index[:-1] * len(words) + index[1:], return_inverse=True)
        pairs = zip(words[steps // len(words)].tolist(), words[steps % len(words)].tolist(), strict=True)
        texts = np.array([b"\n" + self._text(*pair) for pair in pairs])

        digits = len(str(stamps[-1]))
        rows = np.zeros((len(stamps), 1 + digits + texts.itemsize), np.uint8)
        rows[:, 0] = ord("#")
        for column in range(digits, 0, -1):
            rest = stamps // 10
            rows[:, column] = (stamps - rest * 10 + ord("0")) * (stamps > 0)
            stamps = rest
        rows[:, 1 + digits :] = texts[which].view(np.uint8).reshape(len(rows), -1)
        self._file.write(rows.tobytes().replace(b"\0", b""))

    def _text(self, old: int, new: int) -> bytes:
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
