"""`backlit plan`: the pulses that take a MIC2844A from one level to another."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import dataclass

from backlit_model.datasheet import MIC2844A
from backlit_model.sequences import Host, Pulse
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND, US

from ..chips import chip_named
from ..errors import InputError
from ..report.as_text import laid_out
from ..report.flags import parse_level
from ..report.tables import Row, Table
from ..units import argument, parse_time

__all__ = ["add_arguments", "main"]


@dataclass(frozen=True)
class _Plan:
    #: Levels, or None for off.
    source: int | None
    target: int | None
    #: The count mode beforehand, if it is known.
    count_up: bool | None
    pulses: list[Pulse]
    #: The chip afterwards.
    host: Host

    @property
    def title(self) -> str:
        source, target = ("off" if level is None else level for level in (self.source, self.target))
        if self.source is None or self.target is None:
            return f"MIC2844A from {source} to {target}"
        mode = {None: "in either count mode", True: "in Count Up", False: "in Count Down"}[self.count_up]
        return f"MIC2844A from {source}, {mode}, to {target}"

    @property
    def duration(self) -> int:
        return sum(pulse.width for pulse in self.pulses)


def add_arguments(parser: ArgumentParser) -> None:
    level = argument(_level_or_off)
    parser.add_argument("chip", metavar="CHIP", help="mic2844a")
    parser.add_argument(
        "--from", dest="source", type=level, metavar="LEVEL", help="0 to 48, or off (default)"
    )
    parser.add_argument(
        "--to", dest="target", type=level, required=True, metavar="LEVEL", help="0 to 48, or off"
    )
    parser.add_argument(
        "--start-mode", type=str.lower, choices=("up", "down"), help="the present count mode, if it is known"
    )
    parser.add_argument(
        "--width",
        type=argument(parse_time),
        default=Host().width,
        metavar="TIME",
        help="of each programming high and low, 2us to 32us (default: 10us)",
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one JSON object")
    form.add_argument("--scenario", action="store_true", help="print a scenario for check and run")


def main(arguments: Namespace) -> int:
    if (chip := chip_named(arguments.chip)) != "mic2844a":
        raise InputError(f"plan is for the MIC2844A: the {chip.upper()} has no levels, and is dimmed by PWM")
    count_up = None if arguments.start_mode is None else arguments.start_mode == "up"
    try:
        host = Host(arguments.source, count_up, arguments.width)
    except ValueError as error:
        raise InputError(str(error)) from None
    pulses = host.shutdown() if arguments.target is None else host.set_level(arguments.target)
    plan = _Plan(arguments.source, arguments.target, count_up, pulses, host)
    form = _as_json if arguments.json else _as_scenario if arguments.scenario else _as_text
    print("\n".join(form(plan)))
    return 0


def _level_or_off(text: str) -> int | None:
    try:
        return None if text.lower() == "off" else parse_level(text)
    except ValueError as error:
        raise ValueError(f"{error}, or off") from None


def _state(pulse: Pulse) -> str:
    return "high" if pulse.high else "low"


def _as_text(plan: _Plan) -> Iterator[str]:
    if not plan.pulses:
        yield f"{plan.title}: there is nothing to send."
        return
    rows = [(f"{_state(pulse):4} {format_width(pulse.width, 8)}", pulse.why) for pulse in plan.pulses]
    # A step repeats with the high before it, unless that is the one that wakes the chip.
    looped = [
        index
        for index, pulse in enumerate(plan.pulses)
        if pulse.why.startswith("step to") and (plan.source is not None or index > 1)
    ]
    if len(looped) > 2:
        (high, _), (low, why) = rows[looped[0] - 1 : looped[0] + 1]
        why += f", and so on to {plan.target}"
        rows[looped[0] - 1 : looped[-1] + 1] = (
            (f"{len(looped)} times:", ""),
            (f"  {high}", ""),
            (f"  {low}", why),
        )
    yield from laid_out(Table(f"{plan.title}: {format_width(plan.duration)} on DC", "<<", [*map(Row, rows)]))
    if plan.target is not None:
        idle = f"high for {MIC2844A.T_DELAY_IN_TEXT_US}"
        if plan.source is None:
            idle = f"low for {MIC2844A.T_SHUTDOWN_US}"
        yield f"Begin once DC has been {idle} µs, and leave it high."
        yield f"Keep interrupts from stretching a programming pulse past {MIC2844A.T_PROG_LOW_US.max} µs."


def _as_json(plan: _Plan) -> Iterator[str]:
    level = MIC2844A.DEFAULT_LEVEL if plan.target is None else plan.target
    document = {
        "schema": 1,
        "chip": "mic2844a",
        "from": plan.source,
        "to": plan.target,
        "duration_s": plan.duration / SECOND,
        "pulses": [{"dc": int(p.high), "width_s": p.width / SECOND, "why": p.why} for p in plan.pulses],
        "final": {"active": plan.target is not None, "level": level, "count_up": plan.host.count_up},
    }
    yield json.dumps(document, indent=1)


def _as_scenario(plan: _Plan) -> Iterator[str]:
    yield f"# {plan.title}"
    if plan.source is not None:
        yield "# A scenario begins with the chip off, so first bring it to where the plan begins."
        yield f"preset {plan.source}"
        if plan.count_up:
            yield "mode up"
        yield "# The plan:"
    for pulse in plan.pulses:
        yield f"{f'{_state(pulse)} {pulse.width / US:.8g}us':<13} # {pulse.why}"
