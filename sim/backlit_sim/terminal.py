"""Keeps a file's name and contents from controlling the terminal."""

__all__ = ["printable"]


def printable(text: str) -> str:
    """The text, with its control characters spelled out."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
