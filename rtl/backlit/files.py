"""Output files that appear whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import ToolError

__all__ = ["written_whole"]


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write to, which becomes `path` if the block succeeds."""
    try:
        if path.is_dir():
            raise ToolError(f"{path}: cannot write: it is a folder")
        if path.exists() and not path.is_file():  # /dev/stdout or a pipe must not be replaced
            yield path
            return
        target = path.resolve()
        scratch = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            scratch.touch()
            yield scratch
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()
    except OSError as error:
        raise ToolError(f"{path}: cannot write: {error.strerror or error}") from None
