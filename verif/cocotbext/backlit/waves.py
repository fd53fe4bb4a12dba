"""Writes what `conformance` recorded as a VCD, with a GTKWave save file that marks the failure."""

import os
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from heapq import merge
from itertools import chain, repeat
from math import log2
from operator import itemgetter
from pathlib import Path
from typing import Any, TextIO

from vcd import VCDWriter
from vcd.gtkw import GTKWSave

from .history import History, X
from .probes import Probes

__all__ = ["checked_vcd_path", "write_waves"]

_SCOPE = "conformance"
#: The first line of our save files. GTKWave leaves it out when the user saves a layout, which is then kept.
_SIGNATURE = "Written by cocotbext.backlit"
#: So many times what GTKWave shows at a zoom of 0, in its units of time, fits a window of a usual size.
_WINDOW_AT_ZOOM_0 = 4
_IN_ASCII = str.maketrans("µ×", "ux")

#: A time, and a value as the VCD has it.
_Change = tuple[int, int | str]


def checked_vcd_path(vcd: str | os.PathLike[str]) -> Path:
    """Refuses a file that could not be written, before a long run is spent on it."""
    path = Path(vcd).resolve()
    if path.suffix.lower() != ".vcd" or (path.exists() and not path.is_file()):
        raise ValueError(f"vcd must name a file that ends in .vcd, not {os.fspath(vcd)!r}")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise ValueError(f"vcd cannot be written, as {path.parent} is no folder that may be written to")
    return path


def write_waves(
    path: Path,
    probes: Probes,
    ports: Mapping[str, int],
    skimmed: Collection[str],
    situations: Sequence[tuple[int, str]],
    failure: int | None,
) -> None:
    """`ports` has each name with its usual width. One that is `skimmed` is X while it was not recorded.

    `situations` has when each began, and its name.
    """
    widths = {name: _width(probes.histories[name], bits) for name, bits in ports.items()}
    with _written_whole(path) as file:
        writer = VCDWriter(file, timescale="1 ps", date="", init_timestamp=probes.began)
        columns: list[Iterable[tuple[Any, _Change]]] = []

        def add(name: str, kind: str, width: int | None, changes: Iterable[_Change]) -> None:
            columns.append(zip(repeat(writer.register_var(_SCOPE, name, kind, width)), changes, strict=False))

        add("situation", "string", None, ((time, name.translate(_IN_ASCII)) for time, name in situations))
        add("failure", "wire", 1, [(probes.began, 0), *([] if failure is None else [(failure, 1)])])
        for name, width in widths.items():
            pauses = probes.pauses if name in skimmed else []
            add(name, "wire", width, _changes(probes.histories[name], probes.began, pauses, probes.end))
        for variable, (time, value) in merge(*columns, key=lambda entry: entry[1][0]):
            writer.change(variable, time, value)
        writer.close(probes.end)
    _write_save_file(path, widths, probes.end, failure)


def _width(signal: History, usual: int) -> int:
    """A design's bus may be wider than ours."""
    largest = max(signal.initial, max(signal.values, default=0), 0)
    return max(usual, largest.bit_length(), *map(len, signal.unknown_bits.values()))


def _changes(signal: History, begin: int, pauses: Sequence[tuple[int, int]], end: int) -> Iterator[_Change]:
    for pause, resumed in [*pauses, (end + 1, end + 1)]:
        known = ((run.begin, run.value) for run in signal.runs(begin, pause) if run.value != X)
        unknown = (
            (time, "".join(bit if bit in "01Z" else "X" for bit in bits).lower())
            for time, bits in signal.unknown_bits.items()
            if begin <= time < pause and signal.at(time) == X
        )
        not_recorded = [(pause, "x")] if pause <= end else []
        yield from chain(merge(known, unknown, key=itemgetter(0)), not_recorded)
        begin = resumed


def _write_save_file(vcd: Path, widths: Mapping[str, int], end: int, failure: int | None) -> None:
    path = vcd.with_suffix(".gtkw")
    if path.exists() and _SIGNATURE.encode() not in path.read_bytes():
        return
    with _written_whole(path) as file:
        save = GTKWSave(file)
        save.comment(_SIGNATURE)
        save.dumpfile(str(vcd))
        save.zoom_markers(-log2(max(end / _WINDOW_AT_ZOOM_0, 1)), -1 if failure is None else failure)
        for name, width in {"situation": 1, "failure": 1, **widths}.items():
            save.trace(f"{_SCOPE}.{name}[{width - 1}:0]" if width > 1 else f"{_SCOPE}.{name}", datafmt="dec")


@contextmanager
def _written_whole(path: Path) -> Iterator[TextIO]:
    """A file that is rewritten keeps its mode."""
    part = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with part.open("w", encoding="utf-8") as file:
            yield file
        if path.exists():
            shutil.copymode(path, part)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
