"""A GTKWave save file that opens a VCD whole, with its signals laid out and its findings marked."""

import hashlib
import io
import sys
from math import log2
from pathlib import Path
from string import ascii_uppercase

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
_MARKERS = ascii_uppercase  # all that GTKWave has
_ANALOG_ROWS = 3
#: The waves begin on a clock, so up to one of the slowest after the time that was asked for.
_EARLY = US // 6


def write_save_file(
    vcd: Path, chip: Chip | None = None, findings: Findings | None = None, mismatch: int | None = None
) -> Path:
    """Write `vcd`'s save file beside it, unless the user has changed the one there, and return its path.

    Without `chip`, that is told by the signals' names. `mismatch` is a time to mark, in picoseconds.
    """
    outline, path = outline_of(vcd), vcd.with_suffix(".gtkw")
    save = GTKWSave(text := io.StringIO())
    # Given both full paths, GTKWave finds the other files from any folder, even after they have all moved.
    save.dumpfile(_one_line(vcd))
    save.savefile(_one_line(path))
    save.size(*_WINDOW)
    save.sst_expanded(False)
    save.signals_width(_NAMES_PIXELS)
    save.timestart(outline.first)

    markers = dict(zip(_MARKERS, _markers(outline, findings, mismatch), strict=False))
    span = outline.last - outline.first
    zoom = -log2(max(span * _PIXELS_AT_ZOOM_0 / _WAVES_PIXELS, 1))
    print(f"*{zoom:.6f} -1", *(markers[each][0] if each in markers else -1 for each in _MARKERS), file=text)
    for letter, (place, label) in markers.items():
        at_edge = place - outline.first < span / 25  # a label is centred on its marker, and would be cut off
        print(f"[markername] {letter}{' ' * len(label) * at_edge}{label}", file=text)

    _lay_out(save, vcd, outline.variables, chip or _chip_with(outline.variables))
    _write_unless_changed(path, text.getvalue(), comment="[*]")
    return path


def _chip_with(variables: dict[str, Variable]) -> Chip | None:
    """The first chip whose outputs are all there."""
    widths = {name: variable.width for name, variable in variables.items()}
    return next((chip for chip in CHIPS.values() if chip.part.outputs.widths.items() <= widths.items()), None)


def _markers(outline: Outline, findings: Findings | None, mismatch: int | None) -> list[tuple[int, str]]:
    """Places and labels, from the left."""
    start, stop = outline.time_at(outline.first), outline.time_at(outline.last)
    wanted = [Marker(0, "time zero")] if outline.zero and stop >= 0 else []
    if mismatch is not None and start <= mismatch <= stop:
        wanted.append(Marker(mismatch, "mismatch"))
    if findings:
        marked, left = markers_for(findings, start - _EARLY, stop, len(_MARKERS) - len(wanted))
        wanted += marked
        if left:
            _say(f"GTKWave has {len(_MARKERS)} markers, so {left:,} findings have none: try --from and --to")
    labels: dict[int, list[str]] = {}
    for time, label in sorted(wanted):
        labels.setdefault(max(outline.place(time), outline.first), []).append(label)
    return [(place, ", ".join(names)) for place, names in labels.items()]


def _lay_out(save: GTKWSave, vcd: Path, variables: dict[str, Variable], chip: Chip | None) -> None:
    """Clock and reset, the chip's signals in its order, and then the others."""
    styles = chip.waves if chip else {}
    for name in dict.fromkeys(["clk", "rst", *styles, *(chip.channels if chip else ()), *variables]):
        if name not in variables or name.startswith("_"):  # generated Verilog's own wires
            continue
        (path, width), style = variables[name], styles.get(name, "dec")
        if isinstance(style, tuple):
            names = vcd.with_name(f"{vcd.stem}.{name}.txt")
            _write_unless_changed(
                names, "".join(f"{n} {each}\n" for n, each in enumerate(style)), comment="#"
            )
            save.trace(path, name, datafmt="dec", translate_filter_file=_one_line(names))
        elif style == "bin":
            labels = chip.channels if chip and name == chip.sinks else [f"{name}[{n}]" for n in range(width)]
            for bit, label in enumerate(labels):
                if label not in variables:
                    save.trace(f"({width - 1 - bit}){path}", label, datafmt="bin")  # counted from the left
        else:
            save.trace(path, name, datafmt="dec")
        if style == "analog":
            save.trace(path, name, datafmt="dec", extraflags=GTKWFlag.analog_step | GTKWFlag.analog_fullscale)
            for _ in range(_ANALOG_ROWS):
                save.blank(analog_extend=True)


def _write_unless_changed(path: Path, text: str, comment: str) -> None:
    """A last line holds the checksum of the rest, by which a file is known to be as it was written."""

    def sealed(body: str) -> str:
        return f"{body}{comment} backlit {hashlib.sha256(body.encode(errors='replace')).hexdigest()[:16]}\n"

    old = path.read_text("utf-8", "replace") if path.is_file() else ""
    if old and old != sealed(old.rpartition(f"{comment} backlit ")[0]):
        _say(f"{path} has been changed, so it is kept as it is; delete it to get a new one")
        return
    with written_whole(path) as scratch:
        scratch.write_text(sealed(text), "utf-8", "replace")


def _one_line(path: Path) -> str:
    return str(path.absolute()).replace("\n", " ").replace("\r", " ")


def _say(remark: str) -> None:
    print(f"backlit: {printable(remark)}", file=sys.stderr)
