"""Lines of Verilog: indented, wrapped, and with the comments that their source has."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from .remarks import Place, comments_at

__all__ = ["WIDTH", "Lines"]

WIDTH = 110
#: A space after a comma, or before an operator.
_BREAK = re.compile(r"(?<=,) | (?=(?:[?:+^]|&&?|\|\|?) )")


class Lines:
    def __init__(self) -> None:
        self._lines: list[str] = []
        self._indent = ""
        self._said: set[object] = set()

    def __str__(self) -> str:
        return "".join(f"{line}\n" for line in self._lines)

    def is_new(self, topic: object) -> bool:
        """True once for each topic. A loop or a second instance would repeat its comments."""
        new = topic not in self._said
        self._said.add(topic)
        return new

    def add(self, code: str, place: Place | None = None) -> None:
        """Adds a statement, with the comments that the source has at `place`."""
        above, beside = comments_at(place) if place and self.is_new(place) else ([], "")
        lines = list(_wrapped(self._indent + code, f"{self._indent}    "))
        if beside and len(f"{lines[-1]}  // {beside}") <= WIDTH:
            lines[-1] += f"  // {beside}"
        elif beside:
            above.append(beside)
        self.comment(*above)
        self._lines += lines

    def add_unwrapped(self, code: str) -> None:
        self._lines.append(self._indent + code)

    def comment(self, *lines: str) -> None:
        self._lines += [f"{self._indent}// {line}".rstrip() for line in lines]

    def gap(self) -> None:
        """Leaves an empty line, unless there is one."""
        if self._lines[-1]:
            self._lines.append("")

    @contextmanager
    def indented(self) -> Iterator[None]:
        self._indent += "  "
        yield
        self._indent = self._indent[:-2]


def _wrapped(line: str, indent: str) -> Iterator[str]:
    while len(line) > WIDTH and (space := _best_break(line, shortest=max(WIDTH // 3, len(indent)))):
        yield line[:space]
        line = indent + line[space + 1 :]
    yield line


def _best_break(line: str, shortest: int) -> int | None:
    """Of the spaces inside the fewest brackets, the last before a `:`, or else the last of all."""

    def cost(space: int) -> tuple[int, bool, int]:
        return _depth(line[:space]), line[space + 1] != ":", -space

    spaces = [found.start() for found in _BREAK.finditer(line[: WIDTH + len(" && ")])]
    return min((space for space in spaces if shortest < space <= WIDTH), key=cost, default=None)


def _depth(code: str) -> int:
    return sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
