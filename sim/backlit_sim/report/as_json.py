"""The report as one JSON object, streamed: there may be a million events or findings."""

import json
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.events import KINDS
from backlit_model.timing import Case, Findings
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
        return json.dumps({"kind": KINDS[kind], **ports, **chip.derived_keys(ports)})[1:]

    out.write(' "events": [')
    out.writelines(_rows(events.time, events.kind, events.value, event_fields))
    out.write('],\n "held": [')
    held = report.behaviour.held
    level_and_doubt = 2 * held.level + report.behaviour.are_unsure(held)
    out.writelines(_rows(held.time, held.duration, level_and_doubt, _held_fields))
    out.write('],\n "findings": [')
    out.writelines(_rows(findings.time, findings.case, findings.measured, _finding_fields(findings)))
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


def _rows(
    time: NDArray[np.int64], first: NDArray[Any], second: NDArray[Any], fields: Callable[[int, int], str]
) -> Iterator[str]:
    """One object for each time, which `fields` completes from the other two columns."""
    fields = lru_cache(4096)(fields)
    for at in range(0, len(time), _CHUNK):
        chunk = slice(at, at + _CHUNK)
        tails = map(fields, first[chunk].tolist(), second[chunk].tolist())
        rows = zip((time[chunk] / SECOND).tolist(), tails, strict=True)
        if at:
            yield ","
        yield ",".join([f'\n  {{"t_s": {seconds!r}, {tail}' for seconds, tail in rows])


def _held_fields(duration: int, level_and_doubt: int) -> str:
    level, unsure = divmod(level_and_doubt, 2)
    fields = {
        "duration_s": duration / SECOND,
        "level": None if level == OFF else level,
        "unsure": bool(unsure),
    }
    return json.dumps(fields)[1:]


def _finding_fields(findings: Findings) -> Callable[[int, int], str]:
    """Each case is encoded once, and only its width is filled in for each finding."""
    encoded = [json.dumps(_finding(case))[1:].replace('"{}"', "{}").split("{}") for case in findings.cases]

    def fields(index: int, width: int) -> str:
        case = findings.cases[index]
        if not case.is_measured:
            return encoded[index][0]
        head, middle, tail = encoded[index]
        shown = case.shown(width).replace("µ", r"\u00b5")
        return f"{head}{width / SECOND!r}{middle}{shown}{tail}"

    return fields


def _finding(case: Case) -> dict[str, object]:
    return {
        "rule": case.rule,
        "severity": case.severity,
        "measured_s": "{}" if case.is_measured else None,
        "allowed_s": [[limit and limit / SECOND for limit in limits] for limits in case.allowed],
        "message": f"{case.cause} {case.consequence}",
    }
