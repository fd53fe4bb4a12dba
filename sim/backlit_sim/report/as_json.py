"""The report as one JSON object, streamed: there may be a million events or findings."""

import json
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.events import KINDS
from backlit_model.timing import Case
from backlit_model.waveform import SECOND

from ..chips.behaviour import OFF
from .contents import Contents

__all__ = ["write_json"]

_CHUNK = 1 << 14
_POWER_KEYS = (
    *("vcc_min_v", "vcc_max_v", "gain_factors", "anode_v", "headroom_v", "compliance_v"),
    *("input_w", "led_w", "efficiency"),
)


def write_json(report: Contents, out: TextIO) -> None:
    out.write("{\n")
    for key, value in _overview(report).items():
        out.write(f" {json.dumps(key)}: {json.dumps(value)},\n")
    chip, events, findings = report.options.description, report.events, report.findings

    def event_fields(kind: int, value: int) -> str:
        port = chip.events[KINDS[kind]].port
        ports = chip.shown({port: value} if port else {})
        return _members(kind=KINDS[kind], **ports, **chip.derived_keys(ports))

    out.write(' "events": [')
    out.writelines(_rows(event_fields, events.time, events.kind, events.value))
    out.write('],\n "held": [')
    held = report.behaviour.held
    out.writelines(
        _rows(_held_fields, held.time, held.duration, held.level, report.behaviour.are_unsure(held))
    )
    out.write('],\n "findings": [')
    out.writelines(_rows(_finding_fields(findings.cases), findings.time, findings.case, findings.measured))
    out.write("]\n}\n")


def _overview(report: Contents) -> dict[str, object]:
    stimulus, power, final = report.stimulus, report.power, report.final
    return {
        "schema": 1,
        "chip": report.options.chip,
        "input": report.source,
        "start_s": stimulus.start / SECOND,
        "duration_s": (stimulus.end - stimulus.start) / SECOND,
        "passed": report.passed,
        "errors": report.findings.count("error"),
        "warnings": report.findings.count("warning"),
        "notes": report.notes,
        "final": {**final, **report.options.description.derived_keys(final), "unsure": report.unsure},
        "rset_ohm": report.options.rset or None,
        "channels": [_tidy(channel._asdict()) for channel in report.channels],
        "leds": [_tidy(led._asdict()) for led in report.leds],
        "power": _tidy({key: getattr(power, key) for key in _POWER_KEYS}),
        "margins": [
            {
                "name": margin.name,
                "bound": margin.bound,
                "limit_s": margin.limit / SECOND,
                "measured_s": margin.measured / SECOND,
                "margin_s": margin.margin / SECOND,
                "t_s": margin.time / SECOND,
            }
            for margin in report.margins
        ],
        **report.extra,
    }


def _tidy(figures: dict[str, object]) -> dict[str, object]:
    """20.0 rather than 20.000000000000004."""
    return {
        key: float(f"{value:.12g}") if isinstance(value, float) else value for key, value in figures.items()
    }


def _rows(fields: Callable[..., str], time: NDArray[np.int64], *columns: NDArray[Any]) -> Iterator[str]:
    """One object for each time. `fields` gives its other members, from the other columns."""
    fields = lru_cache(4096)(fields)
    for at in range(0, len(time), _CHUNK):
        chunk = slice(at, at + _CHUNK)
        others = map(fields, *(column[chunk].tolist() for column in columns))
        rows = zip((time[chunk] / SECOND).tolist(), others, strict=True)
        if at:
            yield ","
        yield ",".join([f'\n  {{"t_s": {seconds!r}, {members}}}' for seconds, members in rows])


def _members(**fields: object) -> str:
    """As they stand between an object's braces."""
    return json.dumps(fields)[1:-1]


def _held_fields(duration: int, level: int, unsure: bool) -> str:
    return _members(duration_s=duration / SECOND, level=None if level == OFF else level, unsure=unsure)


def _finding_fields(cases: Sequence[Case]) -> Callable[[int, int], str]:
    """What the findings of a case have in common is encoded once."""
    names = [_members(rule=case.rule, severity=case.severity) for case in cases]
    allowed = [
        _members(allowed_s=[[limit and limit / SECOND for limit in limits] for limits in case.allowed])
        for case in cases
    ]

    @lru_cache(4096)  # a message rounds its width, so many findings share one
    def message_of(index: int, shown: str) -> str:
        return json.dumps(f"{cases[index].cause.format(shown)} {cases[index].consequence}")

    def fields(index: int, width: int) -> str:
        case = cases[index]
        measured = repr(width / SECOND) if case.is_measured else "null"
        message = message_of(index, case.shown(width))
        return f'{names[index]}, "measured_s": {measured}, {allowed[index]}, "message": {message}'

    return fields
