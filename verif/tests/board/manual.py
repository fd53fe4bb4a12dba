"""What docs/board.md promises, for the tests to hold the design to."""

import re
from pathlib import Path

CHECKOUT = Path(__file__).parents[3]


def manual():
    return (CHECKOUT / "docs/board.md").read_text(encoding="utf-8")


def manual_help():
    """The lines that the manual shows as the reply to `help`."""
    return re.search(r"^> help\n(.*?)\n>", manual(), re.DOTALL | re.MULTILINE)[1].splitlines()
