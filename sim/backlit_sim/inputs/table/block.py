"""Step 2: finds the block of samples, which may have titles, headings and settings above it and beside it."""

import re
from typing import NamedTuple

from . import words
from .cells import NO_SAMPLES, TableError, Top, split
from .settings import settings_in

_ROWS_LOOKED_AT = 200
#: A line drawn across the page.
RULE = re.compile(r"[-=\s]*")
_COMMENT = re.compile(r'\s*"?; ')
_TIME_OF_DAY = re.compile(r"(^| )\d\d?:\d\d")
_HEX = re.compile(r"[0-9a-f]{2,}", re.I)


class SampleBlock(NamedTuple):
    """Where the samples are. Lines and columns count from 0."""

    first_line: int
    #: The columns that the first row of numbers fills.
    columns: list[int]
    #: The first rows of samples, by their lines.
    rows: dict[int, list[str]]
    #: The rows above them that are not blank, a comment or a rule, by their lines.
    above: dict[int, list[str]]


def find_block(top: Top) -> SampleBlock:
    """Finds the first row of numbers, and then takes in the rows above it that hold samples too."""
    first = _first_row_of_numbers(top)
    sample = top.cells[first]
    columns = _sample_columns(sample)
    above = {}
    for line in range(first):
        cells = _as_headings(top, line, len(columns))
        if any(cells):
            above[line] = cells
    while above and _ends_with_samples(list(above.values()), sample, columns):
        first, _ = above.popitem()
    # The top's very last line may be cut.
    later = [line for line in range(first + 1, len(top.cells) - 1) if top.cells[line]]
    rows = {line: top.cells[line] for line in [first, *later][:_ROWS_LOOKED_AT]}
    return SampleBlock(first, columns, rows, above)


def is_setting(row: list[str]) -> bool:
    """Whether a row begins as `Date:`, `Time,12:30` or `Source,CH1` do, and so holds no headings."""
    if row[0].endswith(":") or any(map(_TIME_OF_DAY.search, row)):
        return True
    # SignalTap heads its times `time unit: ns`, which is a setting and a heading at once.
    return not words.heading(row[0]).is_time and any(each.column == 0 for each in settings_in(row, []))


def _first_row_of_numbers(top: Top) -> int:
    """The first line that begins with a number, unless what follows shows it to be a title."""
    first, is_lone_number = None, False
    for line, cells in enumerate(top.cells):
        if words.is_data(cells):
            if first is not None:
                break
            first = line
            is_lone_number = len(cells) - cells.count("") == 1
            continue
        are_headings = len(cells) > 1 and words.has_time(cells)
        if are_headings or (is_lone_number and not all(map(words.is_value, cells))):
            first = None
    if first is None:
        raise TableError(NO_SAMPLES)
    return first


def _sample_columns(row: list[str]) -> list[int]:
    """The filled cells of a row. A word after an empty cell begins a setting, which lasts to the next."""
    columns: list[int] = []
    in_setting = False
    for column, cell in enumerate(row):
        if not cell:
            continue
        if columns and not row[column - 1]:
            in_setting = not (words.is_value(cell) or words.is_date(cell))
        if not in_setting:
            columns.append(column)
    return columns


def _as_headings(top: Top, line: int, width: int) -> list[str]:
    """A line's cells, if it is read as headings. numpy and MATLAB put `#` or `%` before those."""
    text = top.lines[line].lstrip("#% ").rstrip()
    if _COMMENT.match(text) or RULE.fullmatch(text):
        return []
    # ngspice lines its headings up with spaces, even over samples that are parted by tabs.
    lined_up = re.split(r"\s{2,}|\t", text)
    if top.delimiter.isspace() and len(lined_up) == width and words.has_time(lined_up):
        return lined_up
    if top.delimiter == " ":
        return split(text, " ")
    return [cell.lstrip("#% ") for cell in top.cells[line]]


def _ends_with_samples(rows: list[list[str]], sample: list[str], columns: list[int]) -> bool:
    """Whether the last of `rows` belongs to the block, though it does not begin with a number."""
    row, higher = rows[-1], rows[:-1]
    if len(row) <= columns[-1]:
        # A date alone is a title, unless it stands below the headings: then its values are empty.
        return words.is_date(row[0]) and words.is_date(sample[0]) and any(map(_heads_a_time, higher))
    if _has_numbers(row, columns):
        # Tektronix puts a setting and its value to the left of each of the first samples.
        if columns[0] >= 2:
            return True
        # Right below the headings it is a damaged row, which must be reported and not skipped.
        headings = next((cells for cells in reversed(higher) if not _has_numbers(cells, columns)), [])
        if _heads_a_time(headings) and not is_setting(row):
            return True
    # Samples may be written in letters, but then a row of headings must be left above them.
    is_headed = bool(higher) and len(higher[-1]) == len(row) == len(sample) and not any(row[: columns[0]])
    return is_headed and all(_is_like(row[column], sample[column]) for column in columns)


def _heads_a_time(row: list[str]) -> bool:
    return words.has_time(row) and not is_setting(row)


def _has_numbers(row: list[str], columns: list[int]) -> bool:
    """Whether there is a number in those columns, and not as a channel's name, as in `x-axis,1,2`."""
    own = [cell for column, cell in enumerate(row) if column in columns]
    return any(map(words.is_number, own)) and not words.has_time(own)


def _is_like(cell: str, sample: str) -> bool:
    """Whether a cell is a sample that is written in letters: `high`, `X` or `FE`."""
    return words.is_value(cell) or (len(cell) == len(sample) and bool(_HEX.fullmatch(cell)))
