"""Output files that appear whole or not at all."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import ToolError

__all__ = ["is_open_as", "is_own_file", "written_whole"]

_STANDARD_OUTPUTS = 1, 2
_MOST_LINKS = 40


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write to, whose contents reach `path` if the block succeeds."""
    try:
        if path.is_dir():
            raise ToolError(f"{path}: cannot write: it is a folder")
        if path.exists() and not path.is_file():  # a device or a pipe
            yield path
        elif (descriptor := _descriptor_of(path)) is not None:
            yield from _added_to(descriptor)
        else:
            yield from _replacing(path.resolve())
    except OSError as error:
        raise ToolError(f"{path}: cannot write: {error.strerror or error}") from None


def is_own_file(path: Path) -> bool:
    """Whether what was written to `path` is a file to itself, which can be read back or written again."""
    return path.is_file() and _descriptor_of(path) is None


def is_open_as(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except OSError:
        return False


def _descriptor_of(path: Path) -> int | None:
    """The number under which the shell has opened this file for us, if it has. `/dev/stdout` is one such."""
    for descriptor in _STANDARD_OUTPUTS:
        if is_open_as(path, descriptor):
            return descriptor
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and path.parent.resolve() == Path("/dev/fd").resolve():
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _added_to(descriptor: int) -> Iterator[Path]:
    """Opening the file again would empty it, though the shell may have opened it to append."""
    with tempfile.TemporaryDirectory(prefix="backlit-") as folder:
        scratch = Path(folder) / "output"
        scratch.touch()
        yield scratch
        sys.stdout.flush()
        with scratch.open("rb") as contents, os.fdopen(descriptor, "wb", closefd=False) as output:
            shutil.copyfileobj(contents, output)


def _replacing(target: Path) -> Iterator[Path]:
    scratch = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        scratch.touch(0o600 if target.exists() else 0o666)  # a private file stays so meanwhile
        yield scratch
        if target.exists():
            _take_owner_and_mode(scratch, target)
        scratch.replace(target)
    finally:
        with suppress(OSError):
            scratch.unlink()


def _take_owner_and_mode(new: Path, old: Path) -> None:
    """As far as this user, and this file system, allow."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(new, old.stat().st_uid, old.stat().st_gid)
    with suppress(OSError):
        shutil.copymode(old, new)
