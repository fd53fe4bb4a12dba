"""Makes text fit for a terminal, whatever it holds and whatever the terminal's encoding."""

import codecs
import io
from typing import TextIO

__all__ = ["printable", "spell_what_cannot_be_encoded"]

_SPELLINGS = str.maketrans(
    {"µ": "u", "μ": "u", "Ω": "ohm", "×": "x", "−": "-", "°": "deg ", "±": "+/-", "→": "->", "…": "..."}
)


def printable(text: str) -> str:
    """The text, with its control characters spelled out."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def spell_what_cannot_be_encoded(*streams: TextIO) -> None:
    """On Windows a pipe or a file is in a code page such as cp1252, which has no Ω and no minus sign."""
    codecs.register_error("backlit", _spelled)
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backlit")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].translate(_SPELLINGS)
    return text.encode("ascii", "backslashreplace").decode(), error.end
