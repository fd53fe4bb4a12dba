"""The docstrings and comments of this package's own source, which go into its Verilog.

Other people's stay out: to some tool or other, a comment can be a directive.
"""

import inspect
import linecache
import re
from pathlib import Path
from typing import NamedTuple

__all__ = ["Place", "comments_at", "documentation"]

#: A file and a line in it.
Place = tuple[str, int]

_PACKAGE = Path(__file__).parents[1]
_ASCII = str.maketrans({"µ": "u", "°": " degrees", "×": "x", "Ω": "ohm", "−": "-"})
_HEADING = re.compile(r"\n\n(\w+)\n-+\n")


class Documentation(NamedTuple):
    """The lines of a docstring above its first heading, and those under "Ports"."""

    summary: list[str]
    ports: list[str]


def comments_at(place: Place) -> tuple[list[str], str]:
    """The lines of comment just above a line of source, and the comment at its end."""
    file, line = place
    if not Path(file).is_relative_to(_PACKAGE):
        return [], ""
    above: list[str] = []
    while found := re.match(r" *# (.*)", linecache.getline(file, line - 1 - len(above))):
        above.insert(0, found[1].translate(_ASCII))
    beside = re.search(r"  # (?!type:|noqa|fmt:)(.*)", linecache.getline(file, line))
    return above, beside[1].translate(_ASCII) if beside else ""


def documentation(component: object) -> Documentation:
    """From the docstrings of its class, and of that one's bases up to the first that lists its ports."""
    summary: list[str] = []
    for kind in type(component).__mro__:
        is_ours = kind.__module__.partition(".")[0] == _PACKAGE.name
        if not is_ours or not kind.__doc__:
            continue
        opening, *headed = _HEADING.split(inspect.cleandoc(kind.__doc__).translate(_ASCII))
        if summary:
            summary.append("")
        summary += opening.splitlines()
        under = dict(zip(headed[::2], headed[1::2], strict=True))
        if "Ports" in under:
            return Documentation(summary, under["Ports"].splitlines())
    return Documentation(summary, [])
