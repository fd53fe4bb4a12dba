"""Step 2: finds the block of samples, which may have titles, headings and settings above it and beside it."""

import re
from itertools import islice
from typing import NamedTuple

from . import words
from .cells import NO_SAMPLES, TableError, Top, split
from .settings import settings_in

_ROWS_LOOKED_AT = 200
RULE = re.compile(r"[-=\s]*")
_COMMENT = re.compile(r'\s*"?; ')
_TIME_OF_DAY = re.compile(r"(^| )\d\d?:\d\d")
_HEX = re.compile(r"[0-9a-f]{2,}", re.I)


class Block(NamedTuple):
    """Lines and columns count from 0."""

    first_line: int
    #: The columns that the first row of numbers fills.
    columns: list[int]
    #: The first rows of samples, by their lines.
    rows: dict[int, list[str]]
    #: The rows above them that are not blank, a comment or a rule.
    above: dict[int, list[str]]


def find_block(top: Top) -> Block:
    first = _first_row_of_numbers(top)
    sample = top.cells[first]
    columns = _sample_columns(sample)
    above = {line: cells for line in range(first) if any(cells := _as_headings(top, line, len(columns)))}
    while above and _holds_samples([*above.values()], sample, columns):
        first, _ = above.popitem()
    whole_lines = range(first, max(first + 1, len(top.cells) - 1))  # the very last may be cut
    rows = islice(((line, top.cells[line]) for line in whole_lines if top.cells[line]), _ROWS_LOOKED_AT)
    return Block(first, columns, dict(rows), above)


def could_head(cells: list[str]) -> bool:
    """Whether a row is no setting."""
    if cells[0].endswith(":") or any(map(_TIME_OF_DAY.search, cells)):
        return False
    return words.has_time(cells[:1]) or all(setting.column for setting in settings_in(cells, []))


def _first_row_of_numbers(top: Top) -> int:
    """The first line that begins with a number, unless what follows it shows it to be a title."""
    first, is_lone = None, False
    for line, cells in enumerate(top.cells):
        if words.is_data(cells):
            if first is not None:
                break
            first, is_lone = line, sum(map(bool, cells)) == 1
        elif (is_lone and not all(map(words.is_value, cells))) or (words.has_time(cells) and cells[1:]):
            first = None
    if first is None:
        raise TableError(NO_SAMPLES)
    return first


def _sample_columns(row: list[str]) -> list[int]:
    """The filled cells of a row, but for a setting that is set apart by an empty cell."""
    columns, is_setting = list[int](), False
    for column, cell in enumerate(row):
        if not cell:
            is_setting = False
        elif columns and not row[column - 1]:
            is_setting = not (words.is_value(cell) or words.is_date(cell))
        if cell and not is_setting:
            columns.append(column)
    return columns


def _as_headings(top: Top, line: int, width: int) -> list[str]:
    """Headings may be marked as a comment, and lined up with spaces over samples that are parted by tabs."""
    text = top.lines[line].lstrip("#% ").rstrip()
    if _COMMENT.match(text) or RULE.fullmatch(text):
        return []
    lined_up = re.split(r"\s{2,}|\t", text)
    if top.delimiter.isspace() and len(lined_up) == width and words.has_time(lined_up):
        return lined_up
    return split(text, " ") if top.delimiter == " " else [cell.lstrip("#% ") for cell in top.cells[line]]


def _holds_samples(rows: list[list[str]], sample: list[str], columns: list[int]) -> bool:
    """Whether the last of `rows` belongs to the block, though it does not begin with a number."""
    *higher, row = rows
    if len(row) <= columns[-1]:
        return False
    if _has_numbers(row, columns):
        if columns[0] >= 2:  # a setting stands to its left
            return True
        # Right below the headings it is a damaged row, which must be reported and not skipped.
        headings = next((cells for cells in reversed(higher) if not _has_numbers(cells, columns)), [])
        if words.has_time(headings) and could_head(headings) and could_head(row):
            return True
    is_headed = bool(higher) and len(higher[-1]) == len(row) == len(sample) and not any(row[: columns[0]])
    return is_headed and all(_is_like(row[column], sample[column]) for column in columns)


def _has_numbers(row: list[str], columns: list[int]) -> bool:
    own = [cell for column, cell in enumerate(row) if column in columns]
    return any(map(words.is_number, own)) and not words.has_time(own)


def _is_like(cell: str, sample: str) -> bool:
    """Whether a cell is a sample that is written in letters: `high`, `X` or `FE`."""
    return words.is_value(cell) or (len(cell) == len(sample) and bool(_HEX.fullmatch(cell)))
