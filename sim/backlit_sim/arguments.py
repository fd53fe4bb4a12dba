"""What callers pass to the package's functions. Anything that cannot be used becomes an `InputError`."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from .errors import InputError

__all__ = ["as_input_error", "listed", "path_of", "require"]


@contextmanager
def as_input_error() -> Iterator[None]:
    """For the model's checks of an argument, whose messages are already plain."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None


def require(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of the type {kind.__name__}, not {type(value).__name__}")


def listed(values: object) -> list[object]:
    """The values of a flag that may be given more than once, from none, one or several."""
    if values is None:
        return []
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str | bytes) else [values]


def path_of(name: str, file: object) -> str:
    """A file's name as text. `name` is what the message calls it."""
    if not isinstance(file, str | bytes | os.PathLike):
        raise InputError(f"{name} must be the name of a file, not of the type {type(file).__name__}")
    path = os.fsdecode(file)
    if "\0" in path:
        raise InputError(f"{name} must be the name of a file, which cannot hold a null character")
    return path
