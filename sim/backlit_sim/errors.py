"""The error for input that cannot be used."""

__all__ = ["InputError"]


class InputError(Exception):
    """A file or argument cannot be used. The message names the file, the place and the cause."""
