"""The report for a terminal."""

from collections.abc import Iterator
from textwrap import wrap

from ..terminal import printable
from ..wording import instant
from .contents import Report
from .tables import Row, Table, detail_tables, heading, tally, timeline_table

__all__ = ["laid_out", "text"]

_LINE, _TIME_COLUMN = 100, 12
#: So many repeats of a finding get a line each. More are summed up in one.
_LISTED_REPEATS = 3


def text(report: Report) -> str:
    notes = [
        line
        for note in report.notes
        for line in wrap(f"Note: {printable(note)}", _LINE, break_on_hyphens=False)
    ]
    tables = timeline_table(report), Table("Findings", "><", list(_findings(report))), *detail_tables(report)
    blocks = [[heading(report), *notes], *(laid_out(table) for table in tables if table.rows)]
    blocks.append([f"{tally(report)}.", *report.closing.splitlines()])
    return "\n\n".join("\n".join(block) for block in blocks)


def laid_out(table: Table) -> list[str]:
    """The title, and the rows in aligned columns."""
    rows = [cells for cells in (table.header, *(row.cells for row in table.rows)) if cells]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    forms = "".join(f"  {{:{align}{width}}}" for align, width in zip(table.align, widths, strict=True))
    return [table.title, *(forms.format(*cells).rstrip() for cells in rows)]


def _findings(report: Report) -> Iterator[Row]:
    """The first finding of each case in full, and its repeats after it."""
    findings, stimulus = report.findings, report.stimulus
    alike = [(findings.case == index).nonzero()[0] for index in range(len(findings.cases))]
    for first, *_ in sorted(indices[:1].tolist() for indices in alike):
        case, repeats = findings.cases[findings.case[first]], alike[findings.case[first]][1:]
        cause = case.cause.format(case.shown(int(findings.measured[first])))
        sentences = f"{case.severity} {case.rule}: {cause}", case.consequence
        opening, *rest = (line for sentence in sentences for line in wrap(sentence, _LINE - _TIME_COLUMN))
        yield Row((instant(int(findings.time[first]), stimulus), opening))
        yield from (Row(("", line)) for line in rest)
        times, widths = findings.time[repeats], findings.measured[repeats]
        if len(repeats) > _LISTED_REPEATS:
            extremes = " to ".join(
                dict.fromkeys(case.shown(int(end)) for end in (widths.min(), widths.max()))
            )
            last = instant(int(times[-1]), stimulus)
            yield Row(
                (
                    instant(int(times[0]), stimulus),
                    f"... {len(repeats):,} more ({extremes}), the last at {last}",
                )
            )
        else:
            for time, width in zip(times.tolist(), widths.tolist(), strict=True):
                yield Row((instant(time, stimulus), f"... again ({case.shown(width)})"))
