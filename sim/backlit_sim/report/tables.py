"""The parts of the report that the text and the page share, as rows of cells."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from backlit_model.timing import Margin, Range, format_width

from ..terminal import printable
from ..wording import counted, instant, percent, quantity
from .contents import Report
from .timeline import timeline

__all__ = ["Row", "Table", "detail_tables", "heading", "tally", "timeline_table"]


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


def heading(report: Report) -> str:
    length = format_width(report.stimulus.end - report.stimulus.start)
    return f"{report.options.chip.upper()}: {printable(report.source)}, {length}"


def tally(report: Report) -> str:
    counts = {severity: report.findings.count(severity) for severity in ("error", "warning")}
    return ", ".join(counted(count, severity) for severity, count in counts.items() if count) or "No findings"


def timeline_table(report: Report) -> Table:
    rows = []
    for time, end, text, milliamps in timeline(
        report.options.description.story(report.trial), report.stimulus
    ):
        current = "" if milliamps is None or not report.power.works else quantity(milliamps, "mA")
        rows.append(Row((instant(time, report.stimulus), text, current), (time, end)))
    has_currents = any(row.cells[-1] for row in rows)
    return Table("Timeline" + ", with each channel's average current" * has_currents, "><>", rows)


def detail_tables(report: Report) -> list[Table]:
    tables = _margins(report), _leds(report), Table("Power", "<<", [*map(Row, _power(report))])
    return [table for table in tables if table.rows]


def _margins(report: Report) -> Table:
    """One row for each window: a minimum, and the maximum of the same name that follows it."""
    windows: list[dict[str, Margin]] = []
    for margin in report.margins:
        minimum = windows[-1].get("min") if windows else None
        if not (minimum and minimum.name == margin.name and margin.bound == "max"):
            windows.append({})
        windows[-1][margin.bound] = margin
    rows = []
    for window in windows:
        sides = window.get("min"), window.get("max")
        tightest = min(window.values(), key=lambda margin: margin.margin)
        allowed = Range(*(margin and margin.limit for margin in sides))
        figures = (cell for margin in sides for cell in (_figures(margin) if margin else ("", "")))
        cells = tightest.name, str(allowed), *figures, instant(tightest.time, report.stimulus)
        rows.append(Row(cells, (tightest.time, tightest.time + tightest.measured)))
    header = "", "allowed", "shortest", "margin", "longest", "margin", "tightest at"
    return Table("Margins", "<<>>>>>", rows, header)


def _figures(margin: Margin) -> tuple[str, str]:
    slack = f"{'+' * (margin.margin > 0)}{format_width(margin.margin)}" if margin.margin else "0"
    return format_width(margin.measured), slack


def _leds(report: Report) -> Table:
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
    rset = report.options.rset
    title = "LEDs over the whole input" + f", with R_SET {rset / 1e3:g} kΩ" * bool(rset)
    return Table(title, "<>>>", rows, ("", "duty", "peak", "average"))


def _power(report: Report) -> Iterator[tuple[str, str]]:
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
