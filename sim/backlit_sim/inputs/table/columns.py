"""Step 3: names the columns, from the headings above them or else from the instrument's settings."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ..channels import Channel
from . import ports, words
from .block import RULE, Block, could_head
from .cells import Top
from .rows import Shape
from .settings import Settings, by_column, read_settings, settings_in


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    #: Its heading as the file has it, and what that and the unit below it mean.
    written: str
    heading: words.Heading
    #: Its first cells, but for empty ones.
    cells: list[str]

    @cached_property
    def numbers(self) -> list[float]:
        return [float(number) for number in map(words.number_in, self.cells[:50]) if number is not None]

    @property
    def rises(self) -> bool:
        """Whether its numbers rise as no logic level could."""
        return len(self.numbers) > 2 and _are_rising(self.numbers)

    @property
    def counts_rows(self) -> bool:
        return {b - a for a, b in pairwise(self.numbers)} == {1}

    @property
    def is_index(self) -> bool:
        """An index need only begin by rising, as it may start again."""
        return self.heading.is_index and len(self.numbers) > 1 and _are_rising(self.numbers[:3])


class Table(NamedTuple):
    columns: list[Column]
    settings: Settings
    #: The channels that sigrok's comment names.
    listed: list[str]
    #: The first rows of samples, by their lines from 0.
    rows: dict[int, list[str]]
    shape: Shape
    notes: list[str]


def name_columns(top: Top, block: Block) -> Table:
    beside = [
        ["" if index in block.columns else cell for index, cell in enumerate(row)]
        for row in block.rows.values()
    ]
    names, units, skipped = _headings(block)
    shape = _shape(top, block, len(names) or block.columns[-1] + 1, beside)
    columns = []
    for index in range(shape.least_cells):
        written, unit, *cells = (_cell(row, index) for row in (names, units, *block.rows.values()))
        if written or index in block.columns:
            above, below = words.heading(written), words.heading(unit)
            heading = words.Heading(below.name if below.is_index else above.name, below.unit or above.unit)
            columns.append(Column(index, written, heading, [*filter(None, cells)]))
    settings = read_settings([*top.cells[: block.first_line], *beside])
    notes = [f"Line {line + 1}, below the headings, is skipped." for line in skipped[:1]]
    return Table(columns, settings, top.listed, block.rows, shape, notes)


def channels_of(table: Table, indices: list[int]) -> list[ports.TableChannel]:
    """A channel for each of the columns that hold no times, and for each wire of a port among them."""
    columns = [column for column in table.columns if column.index in indices]
    names, units = by_column(table.settings.names, indices), by_column(table.settings.units, indices)
    if len(columns) - len(table.listed) in (0, 1):  # one more is sigrok's trigger
        for index, name in zip(indices, table.listed, strict=False):
            names[index].append(name)
    # Without a time among them, the headings may be no more than a title.
    is_headed = table.listed or words.has_time([column.written for column in table.columns])
    channels = []
    for place, column in enumerate(columns, 1):
        own, stated = [column.written, words.heading(column.written).name], names[column.index]
        best_first = own + stated if is_headed and not words.is_unit(column.written) else stated + own
        name, *aliases = [*filter(None, best_first)] or [str(place)]
        *_, set_unit = "", *units[column.index]
        key = ports.notation(column.index, name, column.heading.unit, set_unit, column.cells)
        channels.append(Channel(name, key, key.bits, aliases=(*aliases, key.port), is_number=True))
    return channels + ports.wires(channels)


def _are_rising(numbers: list[float]) -> bool:
    return all(a < b for a, b in pairwise(numbers))


def _cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _headings(block: Block) -> tuple[list[str], list[str], list[int]]:
    """The names, perhaps the units below them, and any lines between those and the samples."""
    lines, rows = [*block.above], [*block.above.values()]
    width = block.columns[-1] + 1
    rows = [_without_settings(row, below, width) for row, below in zip(rows, [*rows[1:], []], strict=False)]
    places = [place for place, row in enumerate(rows) if _spans(row, block.columns) and could_head(row)]
    if not places:
        return [], [], []
    last = places[-1]
    lower, skipped = rows[last], lines[last + 1 :]
    lead = words.heading(_cell(lower, block.columns[0]))
    if skipped and not (lead.is_time or lead.is_index or lead.unit):  # it may be a setting like the others
        return [], [], []
    if last - 1 in places and _are_units(lower, rows[last - 1], width):
        return rows[last - 1], lower, skipped
    return lower, [], skipped


def _without_settings(row: list[str], below: list[str], width: int) -> list[str]:
    """Settings may follow the headings in their row."""
    return row[: min((each.column for each in settings_in(row, below) if each.column >= width), default=None)]


def _spans(row: list[str], columns: list[int]) -> bool:
    """Whether a row has a heading for each column. An index in the very first needs none."""
    filled = sum(map(bool, row))
    return filled + (columns[0] == 0 and not row[0]) >= len(columns) or (filled > 1 and words.has_time(row))


def _are_units(cells: list[str], names: list[str], width: int) -> bool:
    """Below clear headings, one unit that is known will do."""
    if len(names) not in (len(cells), width):
        return False
    units = [words.is_unit(cell) for cell in cells[: len(names)] if cell]
    if any(map(words.is_number, names)):  # a setting, unless the channels are numbered
        return all(units) and words.has_time(names)
    lead = words.heading(names[0])
    return any(units) if lead.is_time or lead.is_index else all(units)


def _shape(top: Top, block: Block, width: int, beside: list[list[str]]) -> Shape:
    """`width` is how many columns the headings have, and `beside` the first rows without their samples."""
    least = most = width
    if any(cell and not words.is_value(cell) for row in beside for cell in row[width:]):
        most = max(map(len, beside))
    if top.delimiter != " ":  # a last heading, such as `Comment`, may have no cells below it
        least = min(width, 1 + max(top.lines[line].count(top.delimiter) for line in block.rows))
    titles = [*filter(str.strip, top.lines[: block.first_line])]
    reprinted = [line for line in titles[-2:] if RULE.fullmatch(line) or words.has_time(line.split()[1:2])]
    return Shape(top.delimiter, block.first_line + 1, least, most, titles, reprinted)
