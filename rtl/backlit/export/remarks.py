"""The docstrings and comments of this package's own source, which go into its Verilog.

Other people's stay out: to some tool or other, a comment can be a directive.
"""

import inspect
import linecache
import re
from pathlib import Path

__all__ = ["Place", "comments_at", "documentation"]

#: A file and a line in it.
Place = tuple[str, int]

_PACKAGE = Path(__file__).parents[1]
_ASCII = str.maketrans({"µ": "u", "°": " degrees", "×": "x", "Ω": "ohm", "−": "-"})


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


def documentation(component: object) -> dict[str, list[str]]:
    """The lines under each heading of the docstrings of its class and bases. Their openings are under ""."""
    found: dict[str, list[str]] = {}
    for kind in type(component).__mro__:
        if kind.__module__.partition(".")[0] == _PACKAGE.name and kind.__doc__:
            opening, *rest = re.split(r"\n\n(\w+)\n-+\n", inspect.cleandoc(kind.__doc__).translate(_ASCII))
            found[""] = [*found[""], "", *opening.splitlines()] if found else opening.splitlines()
            found |= {title: body.splitlines() for title, body in zip(rest[::2], rest[1::2], strict=True)}
            if "Ports" in found:
                break
    return found
