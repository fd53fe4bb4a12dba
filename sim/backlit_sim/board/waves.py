"""The simulated board's pins as a VCD."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from backlit.board.protocol import CLOCK_HZ
from backlit.files import written_whole
from backlit_model.layout import Layout
from backlit_model.waveform import NS, SECOND

from ..errors import InputError
from ..waves.writer import VcdWriter

__all__ = ["SAMPLE_RATE", "PinWaves", "check_name", "pin_waves"]

#: The comment from which `check` learns a VCD's sample period.
SAMPLE_RATE = f"Sample rate: {CLOCK_HZ / 1e6:g} MHz"

_CLOCK_NS = SECOND / NS / CLOCK_HZ


class PinWaves:
    """Has a variable for each field of the `layouts`. Its times begin at zero."""

    def __init__(self, file: BinaryIO, layouts: Sequence[Layout]) -> None:
        file.write(f"$comment {SAMPLE_RATE} $end\n".encode())
        widths = {name: width for layout in layouts for name, width in layout.widths.items()}
        self._writer = VcdWriter(file, "board", widths, start=0)
        self._layouts = layouts
        self._clocks = 0

    def add(self, *words: NDArray[np.uint32]) -> None:
        """For each layout, a word for each of the next clocks."""
        differs = np.any([each[1:] != each[:-1] for each in words], axis=0)
        changes = np.flatnonzero(np.append(True, differs))
        values = {
            name: layout.field(each[changes], name).view(np.int32)
            for layout, each in zip(self._layouts, words, strict=True)
            for name in layout.widths
        }
        self._writer.write(np.rint((self._clocks + changes) * _CLOCK_NS).astype(np.int64), values)
        self._clocks += len(words[0])

    def finish(self) -> None:
        self._writer.finish(round(self._clocks * _CLOCK_NS))


@contextmanager
def pin_waves(path: Path, *layouts: Layout) -> Iterator[PinWaves]:
    """The file appears when the block succeeds."""
    with written_whole(path) as scratch, scratch.open("wb") as file:
        waves = PinWaves(file, layouts)
        yield waves
        waves.finish()


def check_name(path: Path) -> None:
    """Refuse a name that promises another format, or standard output, which the replies take."""
    if str(path) == "-" or path.suffix.lower() not in ("", ".vcd"):
        raise InputError(f"{path}: waves are written to a plain VCD file; end its name in .vcd")
