"""Amaranth cores for the digital control of LED backlight drivers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .adm884x import ADM8843, ADM8846
    from .host import MIC2844AHost
    from .mic2844a import MIC2844A
    from .pulse_counter import AW9364, CAT4004, CAT4004A

__all__ = ["ADM8843", "ADM8846", "AW9364", "CAT4004", "CAT4004A", "MIC2844A", "MIC2844AHost"]

_HOMES = {"ADM8843": ".adm884x", "ADM8846": ".adm884x", "MIC2844A": ".mic2844a", "MIC2844AHost": ".host"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that commands which elaborate nothing do not wait for Amaranth.
    if name in _HOMES or name.isupper():  # any other part number can only be a pulse counter's
        home = import_module(_HOMES.get(name, ".pulse_counter"), __name__)
        if hasattr(home, name):
            return getattr(home, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
