"""The report as one page that needs no network. The scripts in page/ draw it from the data given here."""

import json
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np
from plotly.offline import get_plotlyjs

from backlit.files import written_whole

from ..chips.behaviour import Integers
from ..chips.lanes import Lane
from ..terminal import printable
from ..wording import counted, instant, quantity, time_unit
from .contents import Contents
from .lanes import Steps, lanes, thinned
from .marks import Mark, kinds, marks
from .tables import Table, detail_tables, heading, summary, timeline_table

__all__ = ["write_html"]

#: Each may use what those before it define.
_SCRIPTS = "data.js", "traces.js", "plot.js", "readout.js", "choosing.js"
#: The list of a kind's findings is open from the start if it has no more than this.
_SHORT_LIST = 12


def write_html(report: Contents, path: Path) -> None:
    notes = (*report.notes, *report.closing.splitlines())
    marked, timeline, details = marks(report.findings), timeline_table(report), detail_tables(report)
    focus = _times_in_focus(marked, [timeline, *details])
    drawn, captions = [], []
    for lane in lanes(report):  # one at a time, as each may be large
        drawn.append(_lane_data(lane, report.stimulus.end, focus))
        captions.append(lane.caption)
        if lane.is_current:
            timeline = _with_last_current(timeline, lane, report)

    data = {**_axis_data(report), **_findings_data(report, marked), "lanes": drawn}
    page = Template(_asset("page.html")).substitute(
        heading=escape(heading(report)),
        summary=summary(report),
        severity=_severity(report),
        notes="".join(f"<p>{escape(printable(note))}</p>" for note in notes),
        captions=escape(" ".join(filter(None, captions))),
        findings="".join(_findings(report, marked)),
        tables="".join(map(_table, (timeline, *details))),
        data=json.dumps(data, separators=(",", ":")).replace("<", r"\u003c"),
        style=_asset("page.css"),
        plotly=get_plotlyjs(),
        script="\n".join(map(_asset, _SCRIPTS)),
    )
    with written_whole(path) as scratch:
        scratch.write_text(page, "utf-8")


def _asset(name: str) -> str:
    return (files(__package__) / "page" / name).read_text("utf-8")


def _severity(report: Contents) -> str:
    """Which colour the summary has."""
    if not report.passed:
        return "error"
    return "warning" if len(report.findings) else "fine"


def _findings(report: Contents, marked: list[Mark]) -> Iterator[str]:
    """The first finding of each kind in full. The page fills in the list of its repeats."""
    if not marked:
        return
    first_marks = {mark.kind: index for index, mark in reversed(list(enumerate(marked)))}
    yield '<section id="findings"><h2>Findings</h2>'
    for kind, alike in enumerate(kinds(report.findings)):
        first = report.findings[alike[0]]
        yield (
            f'<div class="kind"><div class="first" data-mark="{first_marks[kind]}">'
            f"<button>{instant(first.time, report.stimulus)}</button>"
            f'<span class="rule">{first.rule}</span>'
            f'<span class="badge {first.severity}">{counted(len(alike), first.severity)}</span>'
            f"<p>{escape(first.message)}</p></div>"
        )
        if len(alike) > 1:
            yield "<details open>" if len(alike) <= _SHORT_LIST else "<details>"
            yield f'<summary>{_extent(report, alike)}</summary><div class="repeats"></div></details>'
        yield "</div>"
    yield "</section>"


def _extent(report: Contents, alike: Integers) -> str:
    """How many findings a kind has, how wide they are, and when they end."""
    findings = report.findings
    case, widths = findings.cases[findings.case[alike[0]]], findings.measured[alike]
    extremes = dict.fromkeys(case.shown(int(width)) for width in (widths.min(), widths.max()))
    measured = f" ({' to '.join(extremes)})" if case.is_measured else ""
    last = instant(int(findings.time[alike[-1]]), report.stimulus)
    return f"{len(alike):,} in all{measured}, the last at {last}"


def _with_last_current(timeline: Table, lane: Lane, report: Contents) -> Table:
    """The `end` row says where the plot of the current ends, as a long timeline is cut short before it."""
    currents = {trace.name: quantity(float(trace.value[-1]), "mA") for trace in lane.traces}
    words = [f"{current} in {leds}" for leds, current in currents.items()]
    if list(currents) == [" ".join(led.name for led in report.leds)]:
        words = [f"{current} in each LED" for current in currents.values()]
    *rows, end = timeline.rows
    at, state, *rest = end.cells
    return timeline._replace(rows=[*rows, end._replace(cells=(at, "; ".join((state, *words)), *rest))])


def _table(table: Table) -> str:
    classes = [' class="right"' if align == ">" else "" for align in table.align]
    rows = ["<tr>", *(f"<th{c}>{escape(cell)}" for c, cell in zip(classes, table.header, strict=False))]
    for cells, span in table.rows:
        texts = [escape(cell) for cell in cells]
        if span:
            texts[0] = f"<button>{texts[0]}</button>"
        rows.append(f'<tr data-from="{span[0]}" data-to="{span[1]}">' if span else "<tr>")
        rows += (f"<td{c}>{text}" for c, text in zip(classes, texts, strict=True))
    return f"<section><h2>{escape(table.title)}</h2><table>{''.join(rows)}</table></section>"


def _times_in_focus(marked: list[Mark], tables: list[Table]) -> Integers:
    """All that a click can zoom to."""
    spans = [(mark.begin, mark.end) for mark in marked]
    spans += [row.span for table in tables for row in table.rows if row.span]
    return np.array(spans, np.int64).ravel()


def _axis_data(report: Contents) -> dict[str, object]:
    length, name = time_unit(report.stimulus)
    return {
        "start": report.stimulus.start,
        "end": report.stimulus.end,
        "unit": {"length": length, "name": name},
    }


def _findings_data(report: Contents, marked: list[Mark]) -> dict[str, object]:
    findings = report.findings
    cases = [findings.cases[findings.case[alike[0]]] for alike in kinds(findings)]

    def words(mark: Mark) -> tuple[str, str]:
        case, time = cases[mark.kind], int(findings.time[mark.number - 1])
        return instant(time, report.stimulus), case.shown(mark.end - mark.begin) if case.is_measured else ""

    return {
        "count": len(findings),
        "kinds": [{"rule": case.rule, "severity": case.severity} for case in cases],
        "marks": [(*mark, *words(mark)) for mark in marked],
    }


def _lane_data(lane: Lane, end: int, focus: Integers) -> dict[str, object]:
    traces = [_trace_data(steps, end, focus) for steps in lane.traces]
    return {"title": lane.title, "height": lane.height, "ticks": list(lane.ticks.items()), "traces": traces}


def _trace_data(steps: Steps, end: int, focus: Integers) -> dict[str, object]:
    """Times are given as each step's length in ticks, which takes the fewest digits."""
    time, *values = thinned(steps, end, focus)
    least, most = (column.astype(np.float64).round(5) for column in values)
    lengths, bands = np.diff(time), np.flatnonzero(least < most)
    tick = int(np.gcd.reduce(lengths)) or 1
    return {
        "name": steps.name,
        "tick": tick,
        "lengths": (lengths // tick).tolist(),
        "least": least.tolist(),
        "bands": list(zip(bands.tolist(), most[bands].tolist(), strict=True)),
    }
