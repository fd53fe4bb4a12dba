"""Checks, before any work, that a command's output files will not overwrite what they should not."""

from collections.abc import Mapping
from itertools import combinations
from os import PathLike, fspath
from os.path import normcase, realpath
from pathlib import Path

from backlit.files import is_open_as

from .errors import InputError

__all__ = ["File", "refuse_overwriting_input", "refuse_shared_output"]

File = str | PathLike[str]

_STANDARD_INPUT = 0


def refuse_overwriting_input(input: File, *outputs: File | None) -> None:
    """A capture may be the only one there is."""
    for output in map(Path, filter(None, outputs)):
        if output.is_file() and _is_input(output, input):
            raise InputError(f"{output}: this is the input, and would be overwritten")


def _is_input(output: Path, input: File) -> bool:
    if fspath(input) == "-":
        return is_open_as(output, _STANDARD_INPUT)
    return Path(input).is_file() and output.samefile(input)


def refuse_shared_output(outputs: Mapping[str, File | None]) -> None:
    """`outputs` has each file by what writes it. A device, such as /dev/null, may be shared."""
    paths = {writer: Path(file) for writer, file in outputs.items() if file}
    for (writer, path), (other_writer, other) in combinations(paths.items(), 2):
        if path.exists() and other.exists():
            is_shared = path.is_file() and path.samefile(other)
        else:
            is_shared = normcase(realpath(path)) == normcase(realpath(other))
        if is_shared:
            raise InputError(f"{other}: {writer} and {other_writer} would overwrite each other there")
