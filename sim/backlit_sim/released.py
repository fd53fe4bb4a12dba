"""Keeps released names at their import paths, though all code that takes argparse objects is in commands."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

__all__ = ["from_commands"]


def from_commands(**names: str) -> Callable[[str], Any]:
    """A module's `__getattr__`, which finds each of these names under its own in `commands.flags`."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(name)
        return getattr(import_module(f"{__package__}.commands.flags"), names[name])

    return find
