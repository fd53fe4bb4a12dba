"""Streams a simulated core's pins, outputs and state into a VCD."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from backlit.files import written_whole
from backlit_model.ports import Layout
from backlit_model.trace import Changes
from backlit_model.waveform import NS

from ..chips.chip import Chip
from .gtkwave import write_save_file

__all__ = ["VcdWriter", "recording"]

#: Gives the picoseconds at which clocks rise.
TimeOf = Callable[[ArrayLike], NDArray[np.int64]]


class VcdWriter:
    """Writes the clocks in `window`.

    A second of pump clock is nine million changes, so the text is put together in numpy and not, as a VCD
    library would, a change at a time.
    """

    def __init__(self, file: BinaryIO, chip: Chip, window: range, time_of: TimeOf) -> None:
        self._file, self._window, self._time_of = file, window, time_of
        padding = 32 - sum(chip.part.inputs.widths.values())
        self._layout = Layout(**chip.part.inputs.widths, _=padding, **chip.watched.widths)
        names = [name for name in self._layout.widths if name != "_"]
        self._codes = {name: chr(ord("A") + index) for index, name in enumerate(names)}
        self._last: int | None = None
        # A VCD's own times cannot be negative, so `$timezero` carries the rest.
        self._zero = min(int(time_of(window.start)) // NS, 0)

        lines = ["$version backlit $end", "$timescale 1 ns $end"]
        lines += [f"$timezero {self._zero} $end"] if self._zero else []
        lines.append(f"$scope module {chip.name} $end")
        for name, code in self._codes.items():
            width = self._layout.widths[name]
            lines.append(f"$var wire {width} {code} {name}{f' [{width - 1}:0]' if width > 1 else ''} $end")
        file.write("\n".join([*lines, "$upscope $end", "$enddefinitions $end", ""]).encode())

    def write(self, first: int, inputs: Changes, watched: NDArray[np.uint32]) -> None:
        """Add a block that begins at clock `first`."""
        start, stop = max(self._window.start - first, 0), min(self._window.stop - first, inputs.cycles)
        if start >= stop:
            return
        words = watched[start:stop].astype(np.int64) << 32 | inputs.cut(start, stop).dense()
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
        self._file.write(b"#%d\n" % self._stamps(self._window.stop))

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
        for name, code in self._codes.items():
            if (old ^ new) & self._layout.mask(name):
                value = self._layout.field(new, name)
                lines.append(f"b{value:b} {code}\n" if self._layout.widths[name] > 1 else f"{value}{code}\n")
        return "".join(lines).encode()


@contextmanager
def recording(path: Path, chip: Chip, window: range, time_of: TimeOf) -> Iterator[VcdWriter]:
    """A writer whose file, and the save file beside it, appear when the block succeeds."""
    with written_whole(path) as scratch, scratch.open("wb") as file:
        writer = VcdWriter(file, chip, window, time_of)
        yield writer
        writer.finish()
    if path.is_file():
        write_save_file(path, int(time_of(window.stop) - time_of(window.start)) // NS)
