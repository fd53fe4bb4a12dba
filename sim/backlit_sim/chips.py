"""The chips that the commands know, and the flag for their clock."""

from collections.abc import Callable, Collection

from backlit.clock import DEFAULT_CLOCK_HZ, checked_clock

from .errors import InputError
from .units import argument, parse_hertz

__all__ = ["PINS", "add_clock_flag", "chip_named"]

#: Each chip's digital inputs.
PINS = {"mic2844a": ("dc",), "adm8843": ("ctrl1", "ctrl2"), "adm8846": ("ctrl1", "ctrl2")}


def chip_named(text: str, known: Collection[str] = PINS) -> str:
    """The chip's name in lower case."""
    if text.lower() not in known:
        raise InputError(f"unknown chip {text!r}: choose from {', '.join(known)}")
    return text.lower()


def add_clock_flag(add_argument: Callable[..., object]) -> None:
    add_argument(
        "--clock",
        type=argument(lambda text: checked_clock(float(parse_hertz(text)))),
        default=DEFAULT_CLOCK_HZ,
        metavar="HZ",
        help="the core's clock, 6 to 200 MHz (default: 12MHz)",
    )
