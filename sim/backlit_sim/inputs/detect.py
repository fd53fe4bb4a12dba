"""Tells a file's format from its content. The extension decides only where the content does not."""

import re
from pathlib import PurePath

from .scenario import COMMANDS, words_of
from .source import Source
from .text import beginning

#: Each format's reader, which is imported only when it is needed.
FORMATS = {"vcd": "vcd", "fst": "fst", "sr": "sigrok", "csv": "table", "scenario": "scenario"}
EXPORT = "export the capture as VCD or CSV"

_MAGIC = {
    b"PK\x03\x04": "sr",
    b"\x00\x00\x00\x00\x00\x00\x00\x01\x49": "fst",
    b"\xfe\x00\x00\x00": "fst",  # inside FST's own gzip wrapper
}
_REFUSED = {
    b"\x1f\x8b": "it is compressed with gzip: unpack it first, or pipe `gunzip -c` into INPUT `-`",
    b"<SALEAE>": "it is a Saleae binary export: export it as CSV",
    b"GHDLwave": "it is a GHW file: run GHDL with --vcd or --fst",
}
#: Sessions that only their own program reads.
_PRIVATE = {
    ".dsl": "DSView",
    ".logicdata": "Saleae Logic",
    ".sal": "Saleae Logic",
    ".ols": "OLS",
    ".olp": "OLS",
}
_EXTENSIONS = {".vcd": "vcd", ".fst": "fst", ".sr": "sr", ".csv": "csv", ".tsv": "csv", ".scn": "scenario"}
_VCD = re.compile(r"^[ \t]*\$(comment|date|version|timescale|scope|var|enddefinitions)\s", re.I | re.M)
_LINES_LOOKED_AT = 1200
_OLS = re.compile(r"^[0-9a-f]+@\d+$", re.I | re.M)
_ROW = re.compile(r"[\s\",;]*[-+]?[.,]?\d")


def detect(source: Source) -> str:
    extension = PurePath(source.name).suffix.lower()
    if extension in _PRIVATE:
        raise source.error(f"it is {_PRIVATE[extension]}'s own format: {EXPORT}")
    hint = _EXTENSIONS.get(extension)
    format = _by_first_bytes(source) or _by_text(source, hint) or hint
    if format is None:
        raise source.error(
            f"this is not a VCD, FST, sigrok .sr, CSV or scenario file: {EXPORT}, or give --format"
        )
    return format


def _by_first_bytes(source: Source) -> str | None:
    for magic, cause in _REFUSED.items():
        if source.head.startswith(magic):
            raise source.error(cause)
    return next((format for magic, format in _MAGIC.items() if source.head.startswith(magic)), None)


def _by_text(source: Source, hint: str | None) -> str | None:
    """A table and a scenario are told apart by which kind of line is the commoner."""
    text = beginning(source)
    if _VCD.search(text):
        return "vcd"
    if _OLS.search(text):
        raise source.error(f"it is OLS's own format: {EXPORT}")
    if "\0" in text[:1024]:
        return None
    lines = text.split("\n")[:_LINES_LOOKED_AT]
    rows = sum(bool(_ROW.match(line)) for line in lines)
    commands = sum(words[0] in COMMANDS for words in map(words_of, lines) if words)
    if rows > commands and hint != "vcd" and not (commands and hint == "scenario"):
        return "csv"
    return "scenario" if commands > rows and hint != "csv" else None
