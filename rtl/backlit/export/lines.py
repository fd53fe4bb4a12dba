"""Lines of Verilog: indented, wrapped, and with the comments that their source has."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from .remarks import Place, comments_at

__all__ = ["WIDTH", "Lines"]

WIDTH = 110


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
        if self._lines[-1]:
            self._lines.append("")

    @contextmanager
    def indented(self) -> Iterator[None]:
        self._indent += "  "
        yield
        self._indent = self._indent[:-2]


def _wrapped(line: str, indent: str) -> Iterator[str]:
    """Breaks at the outermost operator or comma that leaves a line not too short."""
    while len(line) > WIDTH:
        spaces = re.finditer(r"(?<=,) | (?=(?:[?:+^]|&&?|\|\|?) )", line[: WIDTH + 4])
        breaks = [space.start() for space in spaces if max(WIDTH // 3, len(indent)) < space.start() <= WIDTH]
        if not breaks:
            break
        at = -min((_depth(line[:at]), line[at + 1] != ":", -at) for at in breaks)[-1]
        yield line[:at]
        line = indent + line[at + 1 :]
    yield line


def _depth(code: str) -> int:
    return sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
