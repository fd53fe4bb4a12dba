"""The chips that the commands know, and their digital input pins."""

from .errors import InputError

__all__ = ["PINS", "chip_named"]

PINS = {"mic2844a": ("dc",), "adm8843": ("ctrl1", "ctrl2"), "adm8846": ("ctrl1", "ctrl2")}


def chip_named(text: str) -> str:
    """The chip's name in lower case."""
    if text.lower() not in PINS:
        raise InputError(f"unknown chip {text!r}: choose from {', '.join(PINS)}")
    return text.lower()
