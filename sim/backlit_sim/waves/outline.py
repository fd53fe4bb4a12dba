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
#: Scopes that Verilator puts round the top module.
_VERILATORS_OWN = "TOP", "$rootio"


class Variable(NamedTuple):
    #: With its scopes and its range, as GTKWave spells it.
    path: str
    width: int


@dataclass(frozen=True)
class Outline:
    #: By their names below the top module, as in `level` and `decoder.step`.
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
    header, first, last = _read_ends(vcd)
    commands = [command.split() for command in header.split("$end")]
    step, unit, zero = 1, "ns", 0
    for command in commands:
        match command:
            case ["$timescale", *words] if scale := re.fullmatch(r"(\d+)(\w+)", "".join(words)):
                step, unit = int(scale[1]), scale[2]
            case ["$comment", "timezero", shift]:
                zero = -int(shift)
    picoseconds_per_unit = parse_time(f"1000{unit}") / 1000  # one femtosecond would be rounded away
    return Outline(_variables(commands), first * step, last * step, zero, picoseconds_per_unit)


def _read_ends(vcd: Path) -> tuple[str, int, int]:
    """The header, and the first and last time stamps."""
    with vcd.open("rb") as file:
        lines = (line.decode(errors="replace") for line in file)
        header = "".join(takewhile(lambda line: "$enddefinitions" not in line, lines))
        first = next((int(line[1:]) for line in lines if line.startswith("#")), 0)
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - _TAIL_BYTES, 0))
        last_stamps = re.findall(rb"\n#(\d+)", file.read())
    return header, first, int(last_stamps[-1]) if last_stamps else first


def _variables(commands: list[list[str]]) -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    scopes: list[str] = []
    for command in commands:
        match command:
            case ["$scope", _, scope]:
                scopes.append(scope)
            case ["$upscope"]:
                scopes.pop()
            case ["$var", _, width, _, reference, *bits] if name := re.match(r"\w+", reference):
                path = ".".join([*scopes, reference]) + "".join(bits)
                inner_scopes = [scope for scope in scopes if scope not in _VERILATORS_OWN][1:]
                variables[".".join([*inner_scopes, name[0]])] = Variable(path, int(width))
    return variables
