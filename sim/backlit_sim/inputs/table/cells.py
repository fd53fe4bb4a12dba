"""Step 1: splits the lines near the top of a table into cells."""

import csv
import re
from typing import NamedTuple

from ...errors import InputError
from . import words

#: Room for a thousand lines of titles and settings, and then for the first samples.
_LINES = 1200
_VOTERS = 20
# A comma comes last, as it may be a decimal comma.
_DELIMITERS = "\t;|,"
#: Between spaces, a cell is a quoted text, or a word with any unit after it: `Time [s]`, `C1 in V`, `20 us`.
#: It ends only at a space, or else `20 us,1` would pass for `20 us` and the decimal `,1`.
_SPACED_CELL = re.compile(r'(?:"[^"]*"|\S+(?: +[(\[][^)\]]*[)\]]| in \S+|(?<=\d) [muµμnpf]?s)?)(?!\S)')
_SIGROK_NAMES = re.compile(r"; channels \(\d+/\d+\):(.*)", re.I)

NO_SAMPLES = "no row of numbers is near the top of the file: is it a CSV capture?"


class TableError(InputError):
    """Its arguments are the cause, and the line if there is one to blame."""


class Top(NamedTuple):
    """The first lines of a table."""

    lines: list[str]
    #: What parts the samples. A space stands for any run of spaces and tabs.
    delimiter: str
    #: The cells of each line.
    cells: list[list[str]]
    #: The channels that sigrok's comment names.
    sigrok_names: list[str]


def split_top(text: str) -> Top:
    """A line that the table's delimiter does not part, such as a title, is split at its tabs."""
    lines = text.split("\n")[:_LINES]
    delimiter = _voted_delimiter(lines)
    cells = []
    for line in lines:
        is_parted = _is_spaced(line) if delimiter == " " else delimiter in line
        cells.append(split(line, delimiter if is_parted else "\t"))
    names = _sigrok_names(text)
    if names in cells:  # as headings these say nothing new, and names such as 0 and 1 would pass for samples
        cells[cells.index(names)] = []
    return Top(lines, delimiter, cells, names)


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, trimmed, without the empty ones at its end."""
    if delimiter == " ":
        row = _SPACED_CELL.findall(line)
    else:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    cells = [cell.strip().strip('"') for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _voted_delimiter(lines: list[str]) -> str:
    """The first rows of numbers vote. A tie goes to the later row, as the earlier may be a title."""
    votes = []
    for line in lines:
        delimiter = _delimiter_of(line)
        if words.is_data(split(line, delimiter)):
            votes.append(delimiter)
        if len(votes) == _VOTERS:
            break
    if not votes:
        raise TableError(NO_SAMPLES)
    return max(reversed(votes), key=votes.count)


def _delimiter_of(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', '""', line).strip()
    delimiter = next((each for each in _DELIMITERS if each in unquoted), ",")
    # In `0,5 3,3` the commas are decimal, but a decimal comma has no space beside it.
    may_be_decimal = delimiter == "," and not re.search(r",\s|\s,", unquoted)
    return " " if may_be_decimal and _is_spaced(line) else delimiter


def _is_spaced(line: str) -> bool:
    """Whether a line is values with spaces between them."""
    cells = split(line, " ")
    return len(cells) > 1 and all(map(words.is_value, cells))


def _sigrok_names(text: str) -> list[str]:
    found = _SIGROK_NAMES.search(text)
    if not found:
        return []
    return [name for name in split(found[1], _delimiter_of(found[1])) if name]
