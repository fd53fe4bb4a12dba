"""A GTKWave save file that opens a VCD whole, with its signals laid out and its findings marked."""

import hashlib
import io
import sys
from collections.abc import Container, Sequence
from math import log2
from pathlib import Path
from string import ascii_uppercase
from typing import TextIO

from vcd.gtkw import GTKWFlag, GTKWSave

from backlit.files import written_whole
from backlit_model.timing import Findings
from backlit_model.waveform import US

from ..chips import CHIPS
from ..chips.chip import Chip
from ..terminal import printable
from .markers import Marker, markers_for
from .outline import Outline, Variable, outline_of

__all__ = ["write_save_file"]

# A save file cannot ask for "zoom to fit", so it sets the window's size, and the zoom that suits it.
_WINDOW = 1200, 700
_NAMES_PIXELS = 190
_WAVES_PIXELS = 900
_PIXELS_AT_ZOOM_0 = 200  # for one unit of time
_MARKER_LETTERS = ascii_uppercase  # all that GTKWave has
_UNSET = -1  # the place of a marker that is not shown
_ANALOG_ROWS = 3
#: The waves begin on a clock, so up to one of the slowest after the time that was asked for.
_LONGEST_CLOCK = US // 6


def write_save_file(
    vcd: Path, chip: Chip | None = None, findings: Findings | None = None, mismatch: int | None = None
) -> Path:
    """Write `vcd`'s save file beside it, unless the user has changed the one there, and return its path.

    Without `chip`, that is told by the signals' names. `mismatch` is a time to mark, in picoseconds.
    """
    outline = outline_of(vcd)
    path = vcd.with_suffix(".gtkw")
    text = io.StringIO()
    save = GTKWSave(text)
    # Given both full paths, GTKWave finds the other files from any folder, even after they have all moved.
    save.dumpfile(_one_line(vcd))
    save.savefile(_one_line(path))
    save.size(*_WINDOW)
    save.sst_expanded(False)
    save.signals_width(_NAMES_PIXELS)
    save.timestart(outline.first)
    _write_zoom_and_markers(text, outline, _markers(outline, findings, mismatch))
    _lay_out(save, vcd, outline.variables, chip or _chip_with(outline.variables))
    _write_unless_changed(path, text.getvalue(), comment="[*]")
    return path


def _chip_with(variables: dict[str, Variable]) -> Chip | None:
    """The first chip whose outputs are all there."""
    widths = {name: variable.width for name, variable in variables.items()}
    for chip in CHIPS.values():
        if chip.part.outputs.widths.items() <= widths.items():
            return chip
    return None


def _markers(outline: Outline, findings: Findings | None, mismatch: int | None) -> list[tuple[int, str]]:
    """Each marker's place in the file and its label, from the left. Those at one place are joined."""
    start, stop = outline.time_at(outline.first), outline.time_at(outline.last)
    wanted = [Marker(0, "time zero")] if outline.zero and stop >= 0 else []
    if mismatch is not None and start <= mismatch <= stop:
        wanted.append(Marker(mismatch, "mismatch"))
    if findings:
        free = len(_MARKER_LETTERS) - len(wanted)
        marked, unmarked = markers_for(findings, start - _LONGEST_CLOCK, stop, free)
        wanted += marked
        if unmarked:
            _say(
                f"GTKWave has {len(_MARKER_LETTERS)} markers, so {unmarked:,} findings have none:"
                " try --from and --to"
            )
    labels: dict[int, list[str]] = {}
    for time, label in sorted(wanted):
        labels.setdefault(max(outline.place(time), outline.first), []).append(label)
    return [(place, ", ".join(names)) for place, names in labels.items()]


def _write_zoom_and_markers(text: TextIO, outline: Outline, markers: list[tuple[int, str]]) -> None:
    """One line has the zoom, the cursor and the place of every marker. The labels follow it."""
    span = outline.last - outline.first
    zoom = -log2(max(span * _PIXELS_AT_ZOOM_0 / _WAVES_PIXELS, 1))
    places = [place for place, _ in markers]
    places += [_UNSET] * (len(_MARKER_LETTERS) - len(markers))
    print(f"*{zoom:.6f}", _UNSET, *places, file=text)

    for letter, (place, label) in zip(_MARKER_LETTERS, markers, strict=False):
        # A label is centred on its marker, so at the left edge half of it would be cut off.
        is_at_edge = place - outline.first < span / 25
        padding = " " * len(label) if is_at_edge else ""
        print(f"[markername] {letter}{padding}{label}", file=text)


def _lay_out(save: GTKWSave, vcd: Path, variables: dict[str, Variable], chip: Chip | None) -> None:
    """Add the rows of each signal, in the style that the chip gives it."""
    styles = chip.waves if chip else {}
    for name in _from_the_top(variables, chip):
        variable = variables[name]
        match styles.get(name):
            case tuple(value_names):
                _show_by_names(save, name, variable, value_names, vcd)
            case "bin":
                _show_bits(save, variable, _bit_labels(name, variable, chip), shown_elsewhere=variables)
            case "analog":
                _show_as_number_and_curve(save, name, variable)
            case _:
                save.trace(variable.path, name, datafmt="dec")


def _from_the_top(variables: dict[str, Variable], chip: Chip | None) -> list[str]:
    """Clock and reset, the chip's signals in its order, and then the others."""
    order = ["clk", "rst", *chip.waves, *chip.channels] if chip else ["clk", "rst"]
    names = dict.fromkeys([*order, *variables])
    # A name that begins with an underscore is a wire of generated Verilog's own.
    return [name for name in names if name in variables and not name.startswith("_")]


def _show_by_names(
    save: GTKWSave, name: str, variable: Variable, value_names: Sequence[str], vcd: Path
) -> None:
    """GTKWave reads the names of the values from a file, which goes beside the VCD."""
    table = vcd.with_name(f"{vcd.stem}.{name}.txt")
    rows = "".join(f"{value} {value_name}\n" for value, value_name in enumerate(value_names))
    _write_unless_changed(table, rows, comment="#")
    save.trace(variable.path, name, datafmt="dec", translate_filter_file=_one_line(table))


def _bit_labels(name: str, variable: Variable, chip: Chip | None) -> Sequence[str]:
    if chip and name == chip.sinks:
        return chip.channels
    return [f"{name}[{bit}]" for bit in range(variable.width)]


def _show_bits(
    save: GTKWSave, variable: Variable, labels: Sequence[str], shown_elsewhere: Container[str]
) -> None:
    for bit, label in enumerate(labels):
        if label not in shown_elsewhere:
            from_the_left = variable.width - 1 - bit
            save.trace(f"({from_the_left}){variable.path}", label, datafmt="bin")


def _show_as_number_and_curve(save: GTKWSave, name: str, variable: Variable) -> None:
    save.trace(variable.path, name, datafmt="dec")
    as_curve = GTKWFlag.analog_step | GTKWFlag.analog_fullscale
    save.trace(variable.path, name, datafmt="dec", extraflags=as_curve)
    for _ in range(_ANALOG_ROWS):
        save.blank(analog_extend=True)


def _write_unless_changed(path: Path, text: str, comment: str) -> None:
    """A last line holds the checksum of the rest, by which a file is known to be as it was written."""

    def sealed(body: str) -> str:
        checksum = hashlib.sha256(body.encode(errors="replace")).hexdigest()[:16]
        return f"{body}{comment} backlit {checksum}\n"

    old = path.read_text("utf-8", "replace") if path.is_file() else ""
    old_body, _, _ = old.rpartition(f"{comment} backlit ")
    if old and old != sealed(old_body):
        _say(f"{path} has been changed, so it is kept as it is; delete it to get a new one")
        return
    with written_whole(path) as scratch:
        scratch.write_text(sealed(text), "utf-8", "replace")


def _one_line(path: Path) -> str:
    return str(path.absolute()).replace("\n", " ").replace("\r", " ")


def _say(remark: str) -> None:
    print(f"backlit: {printable(remark)}", file=sys.stderr)
