"""Checks, before any work, that a command's output files will not overwrite what they should not."""

from os import PathLike
from pathlib import Path

from .errors import InputError

__all__ = ["File", "refuse_overwriting_input"]

File = str | PathLike[str]


def refuse_overwriting_input(input: File, *outputs: File | None) -> None:
    """A capture may be the only one there is."""
    for output in map(Path, filter(None, outputs)):
        if output.is_file() and Path(input).is_file() and output.samefile(input):
            raise InputError(f"{output}: this is the input, and would be overwritten")
