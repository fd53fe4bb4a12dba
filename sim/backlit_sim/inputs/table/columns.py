"""Step 3: names the columns, from the headings above them or else from the instrument's settings."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ..channels import Channel
from . import ports, words
from .block import RULE, SampleBlock, is_setting
from .cells import Top
from .rows import Shape
from .settings import Settings, by_column, read_settings, settings_in
from .words import cell_at

#: No time or count is as large, in any unit.
_WILD = 10**30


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
        """Its first numbers, which tell how it runs. A wild one is refused later, by its line."""
        found = map(words.number_in, self.cells[:50])
        return [float(number) for number in found if number is not None and abs(number) < _WILD]

    @cached_property
    def steps(self) -> list[float]:
        return [later - earlier for earlier, later in pairwise(self.numbers)]

    @property
    def rises(self) -> bool:
        """Whether it rises at every step, and more often than a logic level could."""
        return len(self.steps) > 1 and min(self.steps) > 0

    @property
    def counts_rows(self) -> bool:
        return set(self.steps) == {1}

    @property
    def is_index(self) -> bool:
        """An index need only begin by rising, as Vivado's starts again in each window."""
        return self.heading.is_index and min(self.steps[:2], default=0) > 0


class NamedTable(NamedTuple):
    """All that the top of a table says."""

    columns: list[Column]
    settings: Settings
    sigrok_names: list[str]
    #: The first rows of samples, by their lines from 0.
    rows: dict[int, list[str]]
    shape: Shape
    note: str


def name_columns(top: Top, block: SampleBlock) -> NamedTable:
    names, units, note = _headings(block)
    beside = [_without_samples(row, block) for row in block.rows.values()]
    shape = _shape(top, block, len(names) or block.columns[-1] + 1, beside)
    columns = []
    for index in range(shape.least_cells):
        written = cell_at(names, index)
        if written or index in block.columns:
            cells = [row[index] for row in block.rows.values() if cell_at(row, index)]
            columns.append(Column(index, written, _heading(written, cell_at(units, index)), cells))
    settings = read_settings(top.cells[: block.first_line] + beside)
    return NamedTable(columns, settings, top.sigrok_names, block.rows, shape, note)


def channels_of(table: NamedTable, indices: list[int]) -> list[ports.TableChannel]:
    """A channel for each of the columns at `indices`, and for each wire of a port among them."""
    columns = [column for column in table.columns if column.index in indices]
    stated_names = by_column(table.settings.names, indices)
    stated_units = by_column(table.settings.units, indices)
    if len(columns) - len(table.sigrok_names) in (0, 1):  # one more is sigrok's trigger
        for index, name in zip(indices, table.sigrok_names, strict=False):
            stated_names[index].append(name)
    channels = []
    for place, column in enumerate(columns, 1):
        name, *aliases = _names_of(column, stated_names[column.index], table) or [str(place)]
        stated_unit = stated_units[column.index][-1] if stated_units[column.index] else ""
        key = ports.notation(column.index, name, column.heading.unit, stated_unit, column.cells)
        channels.append(Channel(name, key, key.bits, aliases=(*aliases, key.port), is_number=True))
    return channels + ports.wires(channels)


def _names_of(column: Column, stated: list[str], table: NamedTable) -> list[str]:
    """What a column may be called, best first. `stated` is what the settings call it."""
    own = [column.written, words.heading(column.written).name]
    # Without a time among them, the headings may be no more than a title.
    is_headed = table.sigrok_names or words.has_time([each.written for each in table.columns])
    names = own + stated if is_headed and not words.is_unit(column.written) else stated + own
    return [name for name in names if name]


def _heading(name_cell: str, unit_cell: str) -> words.Heading:
    """The lower cell wins where it has a unit, or names an index as Rigol's `Sequence` does."""
    upper, lower = words.heading(name_cell), words.heading(unit_cell)
    return words.Heading(lower.name if lower.is_index else upper.name, lower.unit or upper.unit)


def _headings(block: SampleBlock) -> tuple[list[str], list[str], str]:
    """The lowest row that could head the samples holds their names, or the units of the names above it.

    Gives the names, the units, and a note if there are other lines between those and the samples.
    """
    lines, width = list(block.above), block.columns[-1] + 1
    rows = [_without_settings(row, below, width) for row, below in pairwise([*block.above.values(), []])]
    places = [place for place, row in enumerate(rows) if _could_head(row, block.columns)]
    if not places:
        return [], [], ""
    place, note = places[-1], ""
    lowest = rows[place]
    if place + 1 < len(rows):  # with other lines below it, it must show that it is no setting
        lead = words.heading(cell_at(lowest, block.columns[0]))
        if not (lead.is_axis or lead.unit):
            return [], [], ""
        note = f"Line {lines[place + 1] + 1}, below the headings, is skipped."
    if place - 1 in places and _are_units(lowest, rows[place - 1], width):
        return rows[place - 1], lowest, note
    return lowest, [], note


def _without_settings(row: list[str], below: list[str], width: int) -> list[str]:
    """Rigol's settings follow the headings in their row."""
    for setting in settings_in(row, below):
        if setting.column >= width:
            return row[: setting.column]
    return row


def _without_samples(row: list[str], block: SampleBlock) -> list[str]:
    return ["" if index in block.columns else cell for index, cell in enumerate(row)]


def _could_head(row: list[str], columns: list[int]) -> bool:
    """Whether a row has a heading for each column, or for a time and another."""
    filled = len(row) - row.count("")
    needed = len(columns)
    if columns[0] == 0 and not row[0]:  # pandas gives its index no heading
        needed -= 1
    return (filled >= needed or (filled > 1 and words.has_time(row))) and not is_setting(row)


def _are_units(cells: list[str], names: list[str], width: int) -> bool:
    """Whether `cells` are the units of the `names` above. Below clear headings, one known unit will do."""
    if len(names) not in (len(cells), width):
        return False
    known = [words.is_unit(cell) for cell in cells[: len(names)] if cell]
    if any(map(words.is_number, names)):  # a setting, unless the channels are numbered: `x-axis,1,2`
        return all(known) and words.has_time(names)
    return any(known) if words.heading(names[0]).is_axis else all(known)


def _shape(top: Top, block: SampleBlock, width: int, beside: list[list[str]]) -> Shape:
    """`width` is how many columns the headings have, and `beside` the first rows without their samples."""
    least = most = width
    has_settings_on_the_right = any(
        cell and not words.is_value(cell) for row in beside for cell in row[width:]
    )
    if has_settings_on_the_right:
        most = max(map(len, beside))
    if top.delimiter != " ":  # a last heading, such as LabVIEW's `Comment`, may have no cells below it
        widest_row = max(top.lines[line].count(top.delimiter) + 1 for line in block.rows)
        least = min(width, widest_row)
    titles = [line for line in top.lines[: block.first_line] if line.strip()]
    return Shape(
        delimiter=top.delimiter,
        first_line=block.first_line + 1,
        least_cells=least,
        most_cells=most,
        titles=titles,
        reprinted=[line for line in titles[-2:] if _heads_each_page(line)],
    )


def _heads_each_page(line: str) -> bool:
    """ngspice begins each page with a line whose second word is the time, `Index time ...`, and a rule."""
    return bool(RULE.fullmatch(line)) or words.has_time(line.split()[1:2])
