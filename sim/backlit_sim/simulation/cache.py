"""Build products, made once and kept in the user's cache folder."""

import hashlib
import os
import shutil
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

import backlit
from backlit.errors import ToolError
from backlit.yowasp import yosys_version

__all__ = ["cached_folder", "rtl_fingerprint"]


def cached_folder(kind: str, key: object, build: Callable[[Path], object]) -> Path:
    """Return the folder for `key`, first having `build` fill it unless that was done before."""
    root = Path(os.environ.get("BACKLIT_CACHE_DIR") or user_cache_path("backlit")).absolute()
    folder = root / f"{kind}-{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}"
    if folder.is_dir():
        return folder
    scratch = folder.with_suffix(".part")
    try:
        root.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):
            if not folder.is_dir():
                scratch.mkdir(exist_ok=True)
                try:
                    build(scratch)
                    scratch.rename(folder)
                finally:
                    shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise ToolError(f"cannot build in {root}: {error}; BACKLIT_CACHE_DIR names another folder") from None
    return folder


@cache
def rtl_fingerprint() -> str:
    """Stands for the Verilog that the RTL would give, without the cost of elaborating it."""
    digest = hashlib.sha256(f"{version('amaranth')} {yosys_version()}".encode())
    package = Path(backlit.__file__).parent
    for source in sorted([*package.rglob("*.py"), *package.rglob("*.v")]):
        digest.update(source.read_bytes())
    return digest.hexdigest()
