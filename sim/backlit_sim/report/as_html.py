"""The report as one page that needs no network. page.html draws the plots from the data given here."""

import json
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import NDArray
from plotly.offline import get_plotlyjs

from backlit.files import written_whole
from backlit_model.timing import Findings

from ..terminal import printable
from ..wording import instant, time_unit
from .contents import Contents
from .lanes import Steps, lanes, thinned
from .tables import Table, detail_tables, heading, summary, timeline_table

__all__ = ["write_html"]

_LISTED_FINDINGS = 100


def write_html(report: Contents, path: Path) -> None:
    listed = _listed(report.findings)
    notes = (*report.notes, *report.closing.splitlines())
    tables = timeline_table(report), *detail_tables(report)
    data = _data(report, listed, tables)
    assets = files(__package__)
    page = Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        heading=escape(heading(report)),
        summary=summary(report),
        severity=_severity(report),
        notes="".join(f"<p>{escape(printable(note))}</p>" for note in notes),
        captions=escape(" ".join(lane["caption"] for lane in data["lanes"] if lane["caption"])),
        findings="".join(_findings(report, listed)),
        tables="".join(_table(table, report) for table in tables),
        data=json.dumps(data, separators=(",", ":")).replace("<", r"\u003c"),
        plotly=get_plotlyjs(),
        script=assets.joinpath("page.js").read_text("utf-8"),
    )
    with written_whole(path) as scratch:
        scratch.write_text(page, "utf-8")


def _severity(report: Contents) -> str:
    """Which colour the summary has."""
    if not report.passed:
        return "error"
    return "warning" if len(report.findings) else "fine"


def _listed(findings: Findings) -> list[int]:
    """All findings if they are few. Otherwise the first of each case, so that no rare one is missed."""
    firsts = [(findings.case == case).nonzero()[0][:_LISTED_FINDINGS] for case in range(len(findings.cases))]
    by_rank = sorted((rank, index) for indices in firsts for rank, index in enumerate(indices.tolist()))
    return sorted(index for _, index in by_rank[:_LISTED_FINDINGS])


def _span(findings: Findings, index: int) -> tuple[int, int]:
    time, width = int(findings.time[index]), int(findings.measured[index])
    return (time - width, time) if findings.cases[findings.case[index]].looks_back else (time, time + width)


def _findings(report: Contents, listed: list[int]) -> Iterator[str]:
    if not listed:
        return
    yield '<section id="findings"><h2>Findings</h2><table>'
    for number, index in enumerate(listed):
        finding = report.findings[index]
        at = instant(finding.time, report.stimulus)
        yield (
            f'<tr data-finding="{number}"><td class="right"><button>{at}</button>'
            f'<td><span class="badge {finding.severity}">{finding.severity}</span>'
            f'<td>{finding.rule}<td class="prose">{escape(finding.message)}'
        )
    yield "</table>"
    if unlisted := len(report.findings) - len(listed):
        yield f"<p>{unlisted:,} more like these are not shown; --json lists them all.</p>"
    yield "</section>"


def _table(table: Table, report: Contents) -> str:
    unit, _ = time_unit(report.stimulus)
    classes = [' class="right"' if align == ">" else "" for align in table.align]
    rows = ["<tr>", *(f"<th{c}>{escape(cell)}" for c, cell in zip(classes, table.header, strict=False))]
    for cells, span in table.rows:
        texts = [escape(cell) for cell in cells]
        if span:
            texts[0] = f"<button>{texts[0]}</button>"
        rows.append(f'<tr data-from="{span[0] / unit}" data-to="{span[1] / unit}">' if span else "<tr>")
        rows += (f"<td{c}>{text}" for c, text in zip(classes, texts, strict=True))
    return f"<section><h2>{escape(table.title)}</h2><table>{''.join(rows)}</table></section>"


def _data(report: Contents, listed: list[int], tables: tuple[Table, ...]) -> dict[str, Any]:
    stimulus, findings = report.stimulus, report.findings
    unit, unit_name = time_unit(stimulus)
    spans = [_span(findings, index) for index in listed]
    linked = (row.span for table in tables for row in table.rows if row.span)
    focus = np.array([*spans, *linked], np.int64).ravel()

    def times(column: NDArray[np.float64]) -> list[float | None]:
        return [None if np.isnan(time) else time for time in (column / unit).tolist()]

    def values(column: NDArray[np.float64]) -> list[float | None]:
        return [None if np.isnan(value) else float(f"{value:.4g}") for value in column.tolist()]

    def trace(steps: Steps) -> dict[str, object]:
        line, bands = thinned(steps, stimulus.end, focus)
        begin, end, least, most = bands.T
        return {
            "name": steps.name,
            "x": times(line[:, 0]),
            "y": values(line[:, 1]),
            "bands": list(zip(times(begin), times(end), values(least), values(most), strict=True)),
        }

    def mark(index: int, span: tuple[int, int]) -> dict[str, object]:
        case = findings.cases[findings.case[index]]
        label = f"{case.rule}: {case.shown(span[1] - span[0])}" if case.is_measured else case.rule
        return {"from": span[0] / unit, "to": span[1] / unit, "severity": case.severity, "label": label}

    return {
        "unit": unit_name,
        "range": [stimulus.start / unit, stimulus.end / unit],
        "lanes": [
            {
                "title": lane.title,
                "height": lane.height,
                "caption": lane.caption,
                "ticks": list(lane.ticks.items()),
                "traces": list(map(trace, lane.traces)),
            }
            for lane in lanes(report)
        ],
        "findings": list(map(mark, listed, spans)),
    }
