"""A GTKWave save file that opens a VCD whole, with its signals laid out and its findings marked."""

import io
from collections.abc import Mapping
from math import log2
from pathlib import Path
from string import ascii_uppercase
from typing import TextIO

from vcd.gtkw import GTKWSave

from backlit_model.timing import Findings
from backlit_model.waveform import US

from ..chips import CHIPS
from ..chips.chip import Chip
from .kept import one_line, say, write_unless_changed
from .layout import lay_out
from .markers import Marker, markers_for
from .outline import Outline, Variable, outline_of

__all__ = ["write_save_file"]

# A save file cannot ask for "zoom to fit", so it sets the window's size, and the zoom that suits it.
_WINDOW = 1200, 700
#: The inside has more rows, and longer names.
_TALL_WINDOW = 1280, 1000
_ALL_BUT_NAMES_PIXELS = 1010
_WAVES_PIXELS = 900
_PIXELS_AT_ZOOM_0 = 200  # for one unit of time
_MARKER_LETTERS = ascii_uppercase  # all that GTKWave has
_UNSET = -1  # the place of a marker that is not shown
#: The waves begin on a clock, so up to one of the slowest after the time that was asked for.
_LONGEST_CLOCK = US // 6


def write_save_file(
    vcd: Path,
    chip: Chip | None = None,
    findings: Findings | None = None,
    mismatch: int | None = None,
    label: str = "mismatch",
) -> Path:
    """Write `vcd`'s save file beside it, unless the user has changed the one there, and return its path.

    Without `chip`, that is told by the signals' names. `mismatch` is a time in picoseconds, which gets a
    marker with `label`, and the cursor.
    """
    outline = outline_of(vcd)
    path = vcd.with_suffix(".gtkw")
    text = io.StringIO()
    save = GTKWSave(text)
    # Given both full paths, GTKWave finds the other files from any folder, even after they have all moved.
    save.dumpfile(one_line(vcd))
    save.savefile(one_line(path))
    width, height = _TALL_WINDOW if any("." in name for name in outline.variables) else _WINDOW
    save.size(width, height)
    save.sst_expanded(False)
    save.signals_width(width - _ALL_BUT_NAMES_PIXELS)
    save.timestart(outline.first)
    is_shown = mismatch is not None and outline.first <= outline.place(mismatch) <= outline.last
    failure = Marker(mismatch, label) if mismatch is not None and is_shown else None
    cursor = outline.place(failure.time) if failure else _UNSET
    _write_zoom_and_markers(text, outline, cursor, _markers(outline, findings, failure))
    lay_out(save, vcd, outline.variables, chip or _chip_with(outline.variables))
    write_unless_changed(path, text.getvalue(), comment="[*]")
    return path


def _chip_with(variables: Mapping[str, Variable]) -> Chip | None:
    """The first chip whose outputs are all there."""
    widths = {name: variable.width for name, variable in variables.items()}
    for chip in CHIPS.values():
        if chip.part.outputs.widths.items() <= widths.items():
            return chip
    return None


def _markers(outline: Outline, findings: Findings | None, failure: Marker | None) -> list[tuple[int, str]]:
    """Each marker's place in the file and its label, from the left. Those at one place are joined."""
    start, stop = outline.time_at(outline.first), outline.time_at(outline.last)
    wanted = [Marker(0, "time zero")] if outline.zero and stop >= 0 else []
    if failure:
        wanted.append(failure)
    if findings:
        free = len(_MARKER_LETTERS) - len(wanted)
        marked, unmarked = markers_for(findings, start - _LONGEST_CLOCK, stop, free)
        wanted += marked
        if unmarked:
            say(
                f"GTKWave has {len(_MARKER_LETTERS)} markers, so {unmarked:,} findings have none:"
                " try --from and --to"
            )
    labels: dict[int, list[str]] = {}
    for time, label in sorted(wanted):
        labels.setdefault(max(outline.place(time), outline.first), []).append(label)
    return [(place, ", ".join(names)) for place, names in labels.items()]


def _write_zoom_and_markers(
    text: TextIO, outline: Outline, cursor: int, markers: list[tuple[int, str]]
) -> None:
    """One line has the zoom, the cursor and the place of every marker. The labels follow it."""
    span = outline.last - outline.first
    zoom = -log2(max(span * _PIXELS_AT_ZOOM_0 / _WAVES_PIXELS, 1))
    places = [place for place, _ in markers]
    places += [_UNSET] * (len(_MARKER_LETTERS) - len(markers))
    print(f"*{zoom:.6f}", cursor, *places, file=text)

    for letter, (place, label) in zip(_MARKER_LETTERS, markers, strict=False):
        # A label is centred on its marker, so at the left edge half of it would be cut off.
        is_at_edge = place - outline.first < span / 25
        padding = " " * len(label) if is_at_edge else ""
        print(f"[markername] {letter}{padding}{label}", file=text)
