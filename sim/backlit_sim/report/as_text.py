"""The report for a terminal."""

from collections.abc import Iterator
from textwrap import wrap

from backlit_model.timing import Case
from backlit_model.waveform import Stimulus

from ..chips.behaviour import Integers
from ..terminal import printable
from ..wording import instant
from .contents import Contents
from .tables import Row, Table, detail_tables, heading, summary, timeline_table

__all__ = ["laid_out", "text"]

_LINE, _TIME_COLUMN = 100, 12
#: So many repeats of a finding get a line each. More are summed up in one.
_LISTED_REPEATS = 3


def text(report: Contents) -> str:
    notes = [
        line
        for note in report.notes
        for line in wrap(f"Note: {printable(note)}", _LINE, break_on_hyphens=False)
    ]
    tables = timeline_table(report), Table("Findings", "><", list(_findings(report))), *detail_tables(report)
    blocks = [[heading(report), *notes], *(laid_out(table) for table in tables if table.rows)]
    blocks.append([f"{summary(report)}.", *report.closing.splitlines()])
    return "\n\n".join("\n".join(block) for block in blocks)


def laid_out(table: Table) -> list[str]:
    """The title, and the rows in aligned columns."""
    rows = [cells for cells in (table.header, *(row.cells for row in table.rows)) if cells]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    forms = "".join(f"  {{:{align}{width}}}" for align, width in zip(table.align, widths, strict=True))
    return [table.title, *(forms.format(*cells).rstrip() for cells in rows)]


def _findings(report: Contents) -> Iterator[Row]:
    """The first finding of each case in full, and its repeats after it."""
    findings, stimulus = report.findings, report.stimulus
    by_case = [(findings.case == index).nonzero()[0] for index in range(len(findings.cases))]
    for alike in sorted(by_case, key=lambda indices: indices[0]):
        case = findings.cases[findings.case[alike[0]]]
        times, widths = findings.time[alike], findings.measured[alike]
        cause = case.cause.format(case.shown(int(widths[0])))
        sentences = f"{case.severity} {case.rule}: {cause}", case.consequence
        opening, *rest = (line for sentence in sentences for line in wrap(sentence, _LINE - _TIME_COLUMN))
        yield Row((instant(int(times[0]), stimulus), opening))
        yield from (Row(("", line)) for line in rest)
        yield from _repeats(case, times[1:], widths[1:], stimulus)


def _repeats(case: Case, times: Integers, widths: Integers, stimulus: Stimulus) -> Iterator[Row]:
    if len(times) <= _LISTED_REPEATS:
        for time, width in zip(times.tolist(), widths.tolist(), strict=True):
            yield Row((instant(time, stimulus), f"... again ({case.shown(width)})"))
        return
    least, most = case.shown(int(widths.min())), case.shown(int(widths.max()))
    extremes = least if least == most else f"{least} to {most}"
    first, last = instant(int(times[0]), stimulus), instant(int(times[-1]), stimulus)
    yield Row((first, f"... {len(times):,} more ({extremes}), the last at {last}"))
