"""Text in any common encoding and with any line ends, as UTF-8 with plain newlines.

It may be UTF-8, UTF-16 or UTF-32. Other text is taken as Windows-1252.
"""

import codecs
from collections.abc import Iterable, Iterator

from . import limits
from .source import Source

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def blocks(source: Source) -> Iterator[tuple[int, bytes]]:
    """Runs of whole lines, each with its first line's number. Only the last can lack its newline."""
    number, rest = 1, b""
    for chunk in _as_utf8(source.head, source.chunks()):
        text = rest + chunk
        # A carriage return at the very end may be half of a CRLF.
        cut = max(text.rfind(b"\n"), text.rstrip(b"\r").rfind(b"\r")) + 1
        block, rest = _with_newlines(text[:cut]), text[cut:]
        if block:
            yield number, block
            number += block.count(b"\n")
        if len(rest) > limits.LINE_BYTES:
            raise source.error(f"the line is {limits.too_big(limits.LINE_BYTES)}", number)
    if rest:
        yield number, _with_newlines(rest)


def beginning(source: Source) -> str:
    """The start of the text, without using the source up."""
    return decoded(_with_newlines(b"".join(_as_utf8(source.head, [source.head]))))


def decoded(text: bytes) -> str:
    """UTF-8, or Windows-1252 for a line that is not. Only names and the µ sign depend on that guess."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        lines = text.split(b"\n")
        return "\n".join(map(decoded, lines)) if len(lines) > 1 else text.decode("cp1252", errors="replace")


def _with_newlines(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _as_utf8(head: bytes, chunks: Iterable[bytes]) -> Iterator[bytes]:
    if encoding := _wide_encoding(head):
        chunks = (text.encode() for text in codecs.iterdecode(chunks, encoding, errors="replace"))
    for index, chunk in enumerate(chunks):
        yield chunk if index else chunk.removeprefix(codecs.BOM_UTF8)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in nearly every other byte.
    even, odd = head[0:256:2], head[1:256:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None
