"""Step 1: splits the lines near the top of a table into cells."""

import csv
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from ...errors import InputError
from . import words

#: Room for a thousand lines of titles and settings, and then for the first samples.
_LINES = 1200
_VOTERS = 20
# A comma comes last, as it may be a decimal comma.
_DELIMITERS = "\t;|,"
#: Between spaces, a unit belongs to the word before it.
_SPACED = re.compile(r"\S+(?: +[(\[][^)\]]*[)\]]| in \S+|(?<=\d) [munpf]?s\b)?")
_SIGROK_NAMES = re.compile(r"; channels \(\d+/\d+\):(.*)", re.I)

NO_SAMPLES = "no row of numbers is near the top of the file: is it a CSV capture?"


class TableError(InputError):
    """Its arguments are the cause, and the line if there is one to blame."""


class Top(NamedTuple):
    lines: list[str]
    #: What parts the samples. A space stands for any run of spaces and tabs.
    delimiter: str
    #: The cells of each line.
    cells: list[list[str]]
    #: The channels that sigrok's comment names.
    listed: list[str]


def split_top(text: str) -> Top:
    """The first rows of numbers vote on the delimiter. A line that it does not part is split at its tabs."""
    lines = text.split("\n")[:_LINES]
    own = zip(lines, map(_delimiter_of, lines), strict=True)
    votes = [*islice((vote for line, vote in own if words.is_data(split(line, vote))), _VOTERS)]
    if not votes:
        raise TableError(NO_SAMPLES)
    [(delimiter, _)] = Counter(reversed(votes)).most_common(1)
    cells = [split(line, delimiter if _parts(delimiter, line) else "\t") for line in lines]
    found = _SIGROK_NAMES.search(text)
    listed = [*filter(None, split(found[1], _delimiter_of(found[1])))] if found else []
    if listed in cells:  # as headings these say nothing new, and names such as 0 and 1 would pass for samples
        cells[cells.index(listed)] = []
    return Top(lines, delimiter, cells, listed)


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, trimmed, without the empty ones at its end."""
    if delimiter == " ":
        row = _SPACED.findall(line)
    else:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    cells = [cell.strip().strip('"') for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _parts(delimiter: str, line: str) -> bool:
    return _is_spaced(line) if delimiter == " " else delimiter in line


def _is_spaced(line: str) -> bool:
    cells = split(line, " ")
    return len(cells) > 1 and all(map(words.is_value, cells))


def _delimiter_of(line: str) -> str:
    bare = re.sub(r'"[^"]*"', '""', line).strip()
    delimiter = next((delimiter for delimiter in _DELIMITERS if delimiter in bare), ",")
    has_only_decimal_commas = delimiter == "," and not re.search(r",\s|\s,", bare)
    return " " if has_only_decimal_commas and _is_spaced(line) else delimiter
