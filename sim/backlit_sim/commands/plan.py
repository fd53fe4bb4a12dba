"""`backlit plan`: the pulses that take a chip from one level to another."""

import json
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from backlit_model.timing import format_width
from backlit_model.waveform import SECOND, US, Pulse

from ..chips import chip_named, level_chip, names_of
from ..chips.levels import LevelChip
from ..errors import InputError
from ..options import counts_up, rset_of
from ..report.as_text import laid_out
from ..report.tables import Row, Table
from ..units import argument, parse_level, parse_time
from ..wording import percent, quantity

__all__ = ["add_arguments", "main"]

_AMOUNT = re.compile(r"(\d{1,9}\.?\d{0,9}|\.\d{1,9})\s*(%|[muµμ]?a)", re.IGNORECASE)
_MILLIAMPS = {"a": 1e3, "ma": 1, "ua": 1e-3, "µa": 1e-3, "μa": 1e-3}


@dataclass(frozen=True)
class _Plan:
    chip: LevelChip
    #: Levels, or None for off.
    source: int | None
    target: int | None
    #: The count mode beforehand, if it is known.
    count_up: bool | None
    pulses: list[Pulse]
    #: The count mode afterwards, if it is known.
    ends_up: bool | None
    milliamps: Mapping[int, float]

    @property
    def title(self) -> str:
        source, target = ("off" if level is None else level for level in (self.source, self.target))
        if self.source is None or self.target is None or not self.chip.has_modes:
            return f"{self.chip.title} from {source} to {target}"
        mode = {None: "in either count mode", True: "in Count Up", False: "in Count Down"}[self.count_up]
        return f"{self.chip.title} from {source}, {mode}, to {target}"

    @property
    def duration(self) -> int:
        return sum(pulse.width for pulse in self.pulses)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("chip", metavar="CHIP", help=names_of(lambda chip: chip.part.levels).lower())
    parser.add_argument("--from", dest="source", metavar="LEVEL", help="as for --to (default: off)")
    parser.add_argument(
        "--to",
        dest="target",
        required=True,
        metavar="LEVEL",
        help="a level, off, or the nearest level to a current, as in 5mA or 25%%",
    )
    parser.add_argument("--rset", metavar="OHMS", help="R_SET, for the currents (default: that for 20 mA)")
    parser.add_argument(
        "--start-mode", type=str.lower, choices=("up", "down"), help="the present count mode, if it is known"
    )
    parser.add_argument(
        "--width",
        type=argument(parse_time),
        default=10 * US,
        metavar="TIME",
        help="of each programming high and low (default: 10us)",
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one JSON object")
    form.add_argument("--scenario", action="store_true", help="print a scenario for check and run")


def main(arguments: Namespace) -> int:
    chip = level_chip(chip_named(arguments.chip), "plan")
    milliamps = chip.milliamps(rset_of(chip, arguments.rset))
    source, target = (
        _level(chip, *end, milliamps) for end in (("--from", arguments.source), ("--to", arguments.target))
    )
    count_up = counts_up(chip, arguments.start_mode)
    try:
        host = chip.host(source, count_up, arguments.width)
    except ValueError as error:
        raise InputError(str(error)) from None
    pulses = host.shutdown() if target is None else host.set_level(target)
    plan = _Plan(chip, source, target, count_up, pulses, host.count_up, milliamps)
    form = _as_json if arguments.json else _as_scenario if arguments.scenario else _as_text
    print("\n".join(form(plan)))
    return 0


def _level(chip: LevelChip, flag: str, value: object, milliamps: Mapping[int, float]) -> int | None:
    """A level, or the one whose average current is nearest to a current or a percentage of the full one."""
    if value is None or (text := str(value).strip()).lower() == "off":
        return None
    if amount := _AMOUNT.fullmatch(text):
        full = max(milliamps.values())
        wanted = float(amount[1]) * (full / 100 if amount[2] == "%" else _MILLIAMPS[amount[2].lower()])
        if round(wanted, 6) > round(full, 6):
            raise InputError(f"{flag}: {text!r} is more than the full current, {quantity(full, 'mA')}")
        nearest = min(reversed([*milliamps]), key=lambda level: round(abs(milliamps[level] - wanted), 9))
        return nearest if wanted or not milliamps[nearest] else None
    try:
        return parse_level(text, chip.part.levels)
    except ValueError as error:
        raise InputError(f"{flag}: {error}, or off, or a current such as 5mA or 25%") from None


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
    chip, pin = plan.chip, plan.chip.pin.upper()
    yield from laid_out(
        Table(f"{plan.title}: {format_width(plan.duration)} on {pin}", "<<", [*map(Row, rows)])
    )
    if plan.target is not None:
        current, full = plan.milliamps[plan.target], max(plan.milliamps.values())
        share = f"{percent(current / full)} of the full current"
        yield f"Level {plan.target} is {quantity(current, 'mA')} a channel, {share}."
        state, time = ("low", chip.off_after) if plan.source is None else ("high", chip.idle)
        yield f"Begin once {pin} has been {state} for {time / US:g} µs, and leave it high."
        yield f"Keep interrupts from stretching a programming pulse past {chip.longest_pulse / US:g} µs."


def _as_json(plan: _Plan) -> Iterator[str]:
    level = plan.chip.part.levels[-1] if plan.target is None else plan.target
    pin, mode = plan.chip.part.pins[0], {"count_up": plan.ends_up} if plan.chip.has_modes else {}
    document = {
        "schema": 1,
        "chip": plan.chip.name,
        "from": plan.source,
        "to": plan.target,
        "avg_ma": 0 if plan.target is None else round(plan.milliamps[plan.target], 9),
        "duration_s": plan.duration / SECOND,
        "pulses": [{pin: int(p.high), "width_s": p.width / SECOND, "why": p.why} for p in plan.pulses],
        "final": {"active": plan.target is not None, "level": level, **mode},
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
