"""The parts of the report that the text and the page share, as rows of cells."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from backlit_model.timing import Margin, Range, format_width

from ..chips.timeline import Entry
from ..terminal import printable
from ..wording import counted, instant, percent, quantity
from .contents import Contents
from .folding import lines_of

__all__ = ["Row", "Table", "detail_tables", "heading", "summary", "timeline_table"]


class Row(NamedTuple):
    cells: tuple[str, ...]
    #: The times that the row is about.
    span: tuple[int, int] | None = None


class Table(NamedTuple):
    title: str
    #: `<` or `>` for each column.
    align: str
    rows: list[Row]
    header: tuple[str, ...] = ()


def heading(report: Contents) -> str:
    length = format_width(report.stimulus.end - report.stimulus.start)
    return f"{report.options.chip.upper()}: {printable(report.source)}, {length}"


def summary(report: Contents) -> str:
    counts = {severity: report.findings.count(severity) for severity in ("error", "warning")}
    text = ", ".join(counted(count, severity) for severity, count in counts.items() if count)
    if report.options.strict and counts["warning"] and not counts["error"]:
        text += ", which --strict does not allow"
    return text or "No findings"


def timeline_table(report: Contents) -> Table:
    timeline = report.options.description.timeline(report.behaviour)
    title, rows = "Timeline", []
    events, end = report.events, report.stimulus.end
    changes_at_end = len(events) and events.time[-1] == end and events[-1].kind != "mode"
    for entry in lines_of(timeline, report.stimulus):
        current = ""
        if entry.milliamps is not None and report.power.works:
            current = quantity(entry.milliamps, "mA")
            title = "Timeline, with each channel's average current"
        held = _held(entry, None if changes_at_end else end)
        cells = instant(entry.time, report.stimulus), entry.text, current, held
        rows.append(Row(cells, (entry.time if entry.since is None else entry.since, entry.end)))
    return Table(title, "><><", rows)


def _held(entry: Entry, end: int | None) -> str:
    if entry.held_for is None:
        return ""
    return (
        "held to the end" if entry.end + entry.held_for == end else f"held for {format_width(entry.held_for)}"
    )


def detail_tables(report: Contents) -> list[Table]:
    tables = _margins(report), _leds(report), Table("Power", "<<", [*map(Row, _power(report))])
    return [table for table in tables if table.rows]


def _margins(report: Contents) -> Table:
    rows = []
    for window in _windows(report.margins):
        shortest, longest = window.get("min"), window.get("max")
        tightest = min(window.values(), key=lambda margin: margin.margin)
        allowed = Range(shortest.limit if shortest else None, longest.limit if longest else None)
        at = instant(tightest.time, report.stimulus)
        cells = tightest.name, str(allowed), *_margin_cells(shortest), *_margin_cells(longest), at
        rows.append(Row(cells, (tightest.time, tightest.time + tightest.measured)))
    header = "", "allowed", "shortest", "margin", "longest", "margin", "tightest at"
    return Table("Margins", "<<>>>>>", rows, header)


def _windows(margins: Iterable[Margin]) -> list[dict[str, Margin]]:
    """Pairs each minimum with the maximum of the same name that follows it, if one does."""
    windows: list[dict[str, Margin]] = []
    for margin in margins:
        minimum = windows[-1].get("min") if windows else None
        if not (minimum and minimum.name == margin.name and margin.bound == "max"):
            windows.append({})
        windows[-1][margin.bound] = margin
    return windows


def _margin_cells(margin: Margin | None) -> tuple[str, str]:
    if margin is None:
        return "", ""
    slack = format_width(margin.margin) if margin.margin else "0"
    measured = format_width(margin.measured)
    if margin.margin < 0 and measured == format_width(margin.limit):
        measured = format_width(margin.measured, digits=7)
    return measured, f"+{slack}" if margin.margin > 0 else slack


def _leds(report: Contents) -> Table:
    lines = []
    for channels, led in zip(report.options.leds, report.leds, strict=True):
        duty = sum(report.channels[channel].duty for channel in channels) / len(channels)
        if led.peak_ma is not None and led.avg_ma is not None:
            lines.append((led.name, percent(duty), quantity(led.peak_ma, "mA"), quantity(led.avg_ma, "mA")))
    lines += [(channel.name, "open", "", "") for channel in report.channels if channel.open]
    rows = [
        Row((" ".join(name for name, *_ in alike), *figures))
        for figures, alike in groupby(lines, lambda line: line[1:])
    ]
    title = "LEDs over the whole input"
    if report.options.rset:
        title += f", with R_SET {report.options.rset / 1e3:g} kΩ"
    return Table(title, "<>>>", rows, ("", "duty", "peak", "average"))


def _power(report: Contents) -> Iterator[tuple[str, str]]:
    options, power = report.options, report.power
    if not options.shows_power(report.stimulus):
        return
    volts = dict.fromkeys((f"{power.vcc_min_v:g}", f"{power.vcc_max_v:g}"))
    yield "supply", f"{' to '.join(volts)} V"
    if power.input_w is not None and power.anode_v is not None:
        yield "gain", ", ".join(f"{factor:g}×" for factor in power.gain_factors)
        yield "V_OUT", f"{quantity(power.anode_v, 'V')} at most, at the worst load"
    if power.headroom_v is not None:
        needed = quantity(power.compliance_v, "V") if power.compliance_v else "an amount that is not known"
        yield (
            "headroom",
            f"{quantity(power.headroom_v, 'V')} with V_F {options.vf:g} V; a sink needs {needed}",
        )
    if power.input_w is not None:
        yield "input", f"{quantity(power.input_w * 1e3, 'mW')} on average"
    if power.efficiency is not None:
        yield "efficiency", percent(power.efficiency)
