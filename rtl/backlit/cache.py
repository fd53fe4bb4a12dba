"""Build products, made once and kept in the user's cache folder."""

import hashlib
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_cache_path

from .errors import ToolError

__all__ = ["cached_folder"]

#: The file that holds a digest of the rest of its folder.
_SEAL = ".seal"


def cached_folder(kind: str, key: object, build: Callable[[Path], object]) -> Path:
    """Return the folder for `key`, first having `build` fill it unless it is just as `build` once left it."""
    root = Path(os.environ.get("BACKLIT_CACHE_DIR") or user_cache_path("backlit")).absolute()
    key_hash = hashlib.sha256(repr(key).encode()).hexdigest()[:20]
    name = f"{kind}-{key_hash}"
    folder = root / name
    scratch = root / f"{name}.part"
    if _is_intact(folder):
        return folder

    from filelock import FileLock  # slow to import, and a warm start does without it

    try:
        root.mkdir(parents=True, exist_ok=True)
        with FileLock(root / f"{name}.lock"):
            if _is_intact(folder):  # another process built it meanwhile
                return folder
            if folder.exists():
                print(f"backlit: {folder} is damaged, so it is built again", file=sys.stderr)
            _remove(folder)
            _remove(scratch)
            scratch.mkdir()
            try:
                build(scratch)
                (scratch / _SEAL).write_bytes(_digest(scratch, name))
                scratch.rename(folder)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise ToolError(f"cannot build in {root}: {error}; BACKLIT_CACHE_DIR names another folder") from None
    return folder


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / _SEAL).read_bytes() == _digest(folder, folder.name)
    except OSError:
        return False


def _digest(folder: Path, name: str) -> bytes:
    """Of every byte, since machine code that is only a little wrong would still run."""
    digest = hashlib.sha256(name.encode())
    for path in sorted(folder.rglob("*")):
        if path.is_file() and path.name != _SEAL:
            with path.open("rb") as file:
                contents = hashlib.file_digest(file, "sha256").digest()
            place = path.relative_to(folder).parts
            executable = os.access(path, os.X_OK)
            digest.update(repr((place, executable, contents)).encode())
    return digest.hexdigest().encode()


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
