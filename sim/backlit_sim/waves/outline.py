"""What a VCD of ours or of a bench holds, read from its two ends alone."""

import os
import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from ..units import parse_time

__all__ = ["Outline", "Variable", "outline_of"]

_TAIL_BYTES = 1 << 20


class Variable(NamedTuple):
    #: With its scopes and its range, as GTKWave spells it.
    path: str
    width: int


@dataclass(frozen=True)
class Outline:
    #: By their own names. The outermost scope wins.
    variables: dict[str, Variable]
    #: The first and last time in the file, and where the input's time zero lies, in its timescale's unit.
    first: int
    last: int
    zero: int
    picoseconds_per_unit: float

    def place(self, picoseconds: int) -> int:
        """Where a time of the input lies in the file."""
        return self.zero + round(picoseconds / self.picoseconds_per_unit)

    def time_at(self, place: int) -> int:
        return round((place - self.zero) * self.picoseconds_per_unit)


def outline_of(vcd: Path) -> Outline:
    with vcd.open("rb") as file:
        lines = (line.decode(errors="replace") for line in file)
        header = "".join(takewhile(lambda line: "$enddefinitions" not in line, lines))
        first = next((int(line[1:]) for line in lines if line.startswith("#")), 0)
        file.seek(max(file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
        last = int([first, *re.findall(rb"\n#(\d+)", file.read())][-1])

    found: list[tuple[int, str, Variable]] = []
    scopes: list[str] = []
    tick, unit, zero = 1, "ns", 0
    for command in header.split("$end"):
        match command.split():
            case ["$scope", _, scope]:
                scopes.append(scope)
            case ["$upscope"]:
                scopes.pop()
            case ["$var", _, width, *_] if name := re.match(r"(?:\s*\S+){4}\s+(\w+)(.*)", command):
                path = ".".join([*scopes, name[1]]) + name[2].replace(" ", "")
                found.append((len(scopes), name[1], Variable(path, int(width))))
            case ["$timescale", *words] if scale := re.fullmatch(r"(\d+)(\w+)", "".join(words)):
                tick, unit = int(scale[1]), scale[2]
            case ["$comment", "timezero", shift]:
                zero = -int(shift)
    variables: dict[str, Variable] = {}
    for _, own_name, variable in sorted(found, key=lambda each: each[0]):
        variables.setdefault(own_name, variable)
    return Outline(variables, first * tick, last * tick, zero, parse_time(f"1000{unit}") / 1000)
