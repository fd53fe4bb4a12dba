"""A GTKWave save file that opens a VCD with its signals laid out."""

from math import log2
from pathlib import Path

from vcd.gtkw import GTKWSave
from vcd.reader import TokenKind, tokenize

from backlit.files import written_whole

__all__ = ["write_save_file"]

# Pins, then the decoder, then outputs. Signals with other names follow.
_ORDER = (
    "rst", "dc", "ctrl1", "ctrl2", "vcc_mv", "state", "count_up", "level", "active", "peak_full", "d", "fb",
    "pump_en", "soft_start", "gain", "pump_clk", "pump_phase",
)  # fmt: skip
_BIT_BY_BIT = ("d", "fb", "pump_phase")


def write_save_file(vcd: Path, span: int | None = None) -> Path:
    """Write `vcd`'s save file beside it, zoomed to show `span` time units, and return its path."""
    signals = _signals(vcd)
    path = vcd.with_suffix(".gtkw")
    with written_whole(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        save = GTKWSave(file)
        save.dumpfile(vcd.name.replace("\n", " "), abspath=False)
        if span:
            save.zoom_markers(zoom=-log2(max(span, 1000) / 5))
        for name in sorted(signals, key=lambda name: _ORDER.index(name) if name in _ORDER else len(_ORDER)):
            full_name, width = signals[name]
            if name in _BIT_BY_BIT:
                with save.trace_bits(full_name, datafmt="bin"):
                    for bit in reversed(range(width)):
                        save.trace_bit(bit, full_name)
            else:
                save.trace(full_name, datafmt="dec")
    return path


def _signals(vcd: Path) -> dict[str, tuple[str, int]]:
    """Each signal's name as GTKWave spells it, and its width, by its own name. The outermost scope wins."""
    signals: dict[str, tuple[str, int]] = {}
    scopes: list[str] = []
    with vcd.open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.SCOPE:
                scopes.append(token.scope.ident)
            elif token.kind is TokenKind.UPSCOPE:
                scopes.pop()
            elif token.kind is TokenKind.VAR:
                name, width = token.var.reference, token.var.size
                bits = f"[{width - 1}:0]" if width > 1 else ""
                signals.setdefault(name, (".".join([*filter(None, scopes), name]) + bits, width))
            elif token.kind is TokenKind.ENDDEFINITIONS:
                break
    return signals
