"""A GTKWave save file that opens a VCD with its signals laid out."""

from itertools import takewhile
from math import log2
from pathlib import Path

from vcd.gtkw import GTKWSave

from backlit.files import written_whole

from ..chips import CHIPS

__all__ = ["write_save_file"]

# Signals with other names follow these.
_FORMATS = {"rst": "dec"} | {name: form for chip in CHIPS.values() for name, form in chip.waves.items()}
_ORDER = list(_FORMATS)


def write_save_file(vcd: Path, span: int | None = None) -> Path:
    """Write `vcd`'s save file beside it, zoomed to show `span` time units, and return its path."""
    signals = _signals(vcd)
    path = vcd.with_suffix(".gtkw")
    with written_whole(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        save = GTKWSave(file)
        # Given both full paths, GTKWave finds the dump from any folder, even after the pair has moved.
        save.dumpfile(str(vcd.absolute()).replace("\n", " "))
        save.savefile(str(path.absolute()).replace("\n", " "))
        if span:
            save.zoom_markers(zoom=-log2(max(span, 1000) / 5))
        for name in sorted(signals, key=lambda name: _ORDER.index(name) if name in _ORDER else len(_ORDER)):
            full_name, width = signals[name]
            save.trace(full_name, datafmt=_FORMATS.get(name, "dec"))
            if _FORMATS.get(name) == "bin":
                for bit in reversed(range(width)):  # GTKWave counts from the left
                    save.trace_bit(bit, full_name)
    return path


def _signals(vcd: Path) -> dict[str, tuple[str, int]]:
    """Each signal's name as GTKWave spells it, and its width, by its own name. The outermost scope wins."""
    signals: dict[str, tuple[str, int]] = {}
    scopes: list[str] = []
    with vcd.open(encoding="utf-8", errors="replace") as file:
        for line in takewhile(lambda line: "$enddefinitions" not in line, file):
            match line.split():  # our simulators write one declaration to a line
                case ["$scope", _, scope, "$end"]:
                    scopes.append(scope)
                case ["$upscope", "$end"]:
                    scopes.pop()
                case ["$var", _, width, _, name, *bits, "$end"]:
                    signals.setdefault(name, (".".join([*scopes, name]) + "".join(bits), int(width)))
    return signals
