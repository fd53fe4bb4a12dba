"""An open input, and the errors that point into it."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from ..terminal import printable
from . import limits

#: Small enough that the arrays made from one block stay in the processor's cache.
BLOCK_BYTES = 1 << 18
_HEAD_BYTES = 1 << 16
_EXAMPLES = Path(__file__).parent.parent / "examples"


class Source:
    """A file or a pipe. `head` is its first bytes, and `path` is None for a pipe."""

    def __init__(self, name: str, stream: BinaryIO, path: Path | None) -> None:
        self.name = name
        self.path = path
        self.head = stream.read(_HEAD_BYTES)
        self._stream = stream
        #: What has come through a pipe after `head`, or None once that is too much to keep.
        self._kept: list[bytes] | None = []
        if not self.head:
            raise self.error("the file is empty")

    def chunks(self) -> Iterator[bytes]:
        """Every byte, from the beginning."""
        kept = self._kept
        if kept is None:
            raise self.error("a pipe this long cannot be read twice")
        if self.path:
            self._stream.seek(len(self.head))
        earlier = [self.head, *kept]
        yield from earlier
        total = sum(map(len, earlier))
        while chunk := self._stream.read(BLOCK_BYTES):
            total += len(chunk)
            if total > limits.BYTES:
                raise self.error(f"the input is {limits.too_big(limits.BYTES)}")
            if not self.path:
                kept.append(chunk)
                if total > limits.KEPT_OF_A_PIPE:
                    kept.clear()
                    self._kept = None
            yield chunk

    def file(self) -> Path:
        """The path, for a format that cannot be read from front to back."""
        if self.path is None:
            raise self.error("this format cannot be read from a pipe: save it to a file")
        return self.path

    def error(self, cause: str, line: int | None = None) -> InputError:
        return error_in(self.name, cause, line)


def error_in(name: str, cause: str, line: int | None = None) -> InputError:
    place = "" if line is None else f", line {line}"
    return InputError(printable(f"{name}{place}: {cause}"))


def quoted(text: str | bytes) -> str:
    """A short piece of a file, for a message."""
    if isinstance(text, bytes):
        text = text[:400].decode(errors="replace")
    return f"'{printable(text[:100])}{'...' if len(text) > 100 else ''}'"


@contextmanager
def opened(name: str) -> Iterator[Source]:
    """Open a path, `-` or `example:NAME`."""
    try:
        if name == "-":
            yield Source("standard input", sys.stdin.buffer, None)
            return
        path = _example(name) if name.startswith("example:") else Path(name)
        with path.open("rb") as stream:
            status = os.fstat(stream.fileno())
            if status.st_size > limits.BYTES:
                raise error_in(name, f"the file is {limits.too_big(limits.BYTES)}")
            yield Source(name, stream, path if stat.S_ISREG(status.st_mode) else None)
    except OSError as error:
        raise error_in(name, f"cannot be read: {(error.strerror or str(error)).lower()}") from None


def _example(name: str) -> Path:
    shipped = {path.stem: path for path in sorted(_EXAMPLES.iterdir())}
    path = shipped.get(name.lower().removeprefix("example:").removesuffix(".scn"))
    if path is None:
        raise error_in(name, f"no such example: after 'example:', put one of {', '.join(shipped)}")
    return path
