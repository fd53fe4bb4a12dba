"""`backlit plan`: the pulses that take a chip from one level to another.

Unless `--start-mode` gives the count mode of a chip that has one, the plan selects a mode first.
The scenario of `--scenario` brings the chip from off to `--from`, and then sends the plan.
"""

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
_MILLIAMPS_PER_UNIT = {"a": 1e3, "ma": 1, "ua": 1e-3, "µa": 1e-3, "μa": 1e-3}
#: From this many steps on, the text shows a loop in place of each pulse.
_FEWEST_IN_A_LOOP = 3


@dataclass(frozen=True)
class _Plan:
    """The pulses, and all that the three forms of output say about them."""

    chip: LevelChip
    #: Levels, or None for off.
    source: int | None
    target: int | None
    #: The count mode beforehand, if it is known.
    count_up: bool | None
    pulses: list[Pulse]
    #: The count mode afterwards, if it is known.
    ends_up: bool | None
    #: A channel's average current at each level. Empty if that is not known.
    milliamps: Mapping[int, float]

    @property
    def title(self) -> str:
        source, target = ("off" if level is None else level for level in (self.source, self.target))
        if self.source is None or self.target is None or not self.chip.part.has_modes:
            return f"{self.chip.title} from {source} to {target}"
        mode = {None: "in either count mode", True: "in Count Up", False: "in Count Down"}[self.count_up]
        return f"{self.chip.title} from {source}, {mode}, to {target}"

    @property
    def target_ma(self) -> float | None:
        if self.target is None:
            return 0
        return round(self.milliamps[self.target], 9) if self.milliamps else None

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
    plan = _planned(arguments)
    if arguments.json:
        print(_as_json(plan))
    elif arguments.scenario:
        print("\n".join(_as_scenario(plan)))
    else:
        print("\n".join(_as_text(plan)))
    return 0


def _planned(arguments: Namespace) -> _Plan:
    chip = level_chip(chip_named(arguments.chip), "plan")
    milliamps = chip.milliamps(rset_of(chip, arguments.rset))
    source = _level(chip, "--from", arguments.source, milliamps)
    target = _level(chip, "--to", arguments.target, milliamps)
    count_up = counts_up(chip, arguments.start_mode)
    try:
        host = chip.host(source, count_up, arguments.width)
    except ValueError as error:
        raise InputError(str(error)) from None
    pulses = host.shutdown() if target is None else host.set_level(target)
    return _Plan(chip, source, target, count_up, pulses, host.count_up, milliamps)


def _level(chip: LevelChip, flag: str, given: int | str | None, milliamps: Mapping[int, float]) -> int | None:
    """The level that a flag names, by its number or by a current. None is off."""
    text = "off" if given is None else str(given).strip()
    if text.lower() == "off":
        return None

    amount = _AMOUNT.fullmatch(text)
    if not amount:
        try:
            return parse_level(text, chip.part.levels)
        except ValueError as error:
            raise InputError(f"{flag}: {error}, or off, or a current such as 5mA or 25%") from None
    if not milliamps:
        raise InputError(f"{flag}: the {chip.title}'s current is not known, so give a level")

    number, unit = amount.groups()
    full = max(milliamps.values())
    wanted = float(number) * (full / 100 if unit == "%" else _MILLIAMPS_PER_UNIT[unit.lower()])
    if round(wanted, 6) > round(full, 6):
        raise InputError(f"{flag}: {text!r} is more than the full current, {quantity(full, 'mA')}")
    return _nearest_level(wanted, milliamps)


def _nearest_level(wanted: float, milliamps: Mapping[int, float]) -> int | None:
    """Of two that are equally near, the higher. No current at all means off, unless a level is dark."""
    nearest = min(milliamps, key=lambda level: (round(abs(milliamps[level] - wanted), 9), -level))
    if wanted == 0 and milliamps[nearest] > 0:
        return None
    return nearest


def _high_or_low(pulse: Pulse) -> str:
    return "high" if pulse.high else "low"


def _as_text(plan: _Plan) -> Iterator[str]:
    if not plan.pulses:
        yield f"{plan.title}: there is nothing to send."
        return
    heading = f"{plan.title}: {format_width(plan.duration)} on {plan.chip.pin.name.upper()}"
    yield from laid_out(Table(heading, "<<", [Row(cells) for cells in _rows(plan)]))
    if plan.target is not None:
        if plan.milliamps:
            yield _current_at(plan.target, plan.milliamps)
        yield from _advice(plan)


def _current_at(level: int, milliamps: Mapping[int, float]) -> str:
    current, full = milliamps[level], max(milliamps.values())
    share = f"{percent(current / full)} of the full current"
    return f"Level {level} is {quantity(current, 'mA')} a channel, {share}."


def _advice(plan: _Plan) -> Iterator[str]:
    """What the firmware must see to, besides sending the pulses."""
    pin = plan.chip.pin
    state, time = ("low", pin.shutdown) if plan.source is None else ("high", pin.idle)
    yield f"Begin once {pin.name.upper()} has been {state} for {time / US:g} µs, and leave it high."
    yield f"Keep interrupts from stretching a programming pulse past {(pin.low.max or 0) / US:g} µs."


def _rows(plan: _Plan) -> list[tuple[str, str]]:
    """Each pulse and its reason, with the steps folded into a loop if there are enough."""
    rows = [(f"{_high_or_low(pulse):4} {format_width(pulse.width, 8)}", pulse.why) for pulse in plan.pulses]
    steps = _repeating_steps(plan)
    if len(steps) < _FEWEST_IN_A_LOOP:
        return rows
    first, last = steps[0], steps[-1]
    gap, _ = rows[first - 1]
    step, why = rows[first]
    loop = [
        (f"{len(steps)} times:", ""),
        (f"  {gap}", ""),
        (f"  {step}", f"{why}, and so on to {plan.target}"),
    ]
    return [*rows[: first - 1], *loop, *rows[last + 1 :]]


def _repeating_steps(plan: _Plan) -> list[int]:
    """The indices of the steps that a loop can send, each with the gap before it."""
    pulses = plan.pulses
    steps = [index for index, pulse in enumerate(pulses) if pulse.is_step]
    # The first step may follow some other pulse, such as the one that wakes the chip.
    return [index for index in steps if pulses[index - 1] == pulses[steps[-1] - 1]]


def _as_json(plan: _Plan) -> str:
    final: dict[str, int | None] = {
        "active": plan.target is not None,
        "level": plan.chip.part.levels[-1] if plan.target is None else plan.target,
    }
    if plan.chip.part.has_modes:
        final["count_up"] = plan.ends_up
    document = {
        "schema": 1,
        "chip": plan.chip.name,
        "from": plan.source,
        "to": plan.target,
        "avg_ma": plan.target_ma,
        "duration_s": plan.duration / SECOND,
        "pulses": [
            {plan.chip.pin.name: int(pulse.high), "width_s": pulse.width / SECOND, "why": pulse.why}
            for pulse in plan.pulses
        ],
        "final": final,
    }
    return json.dumps(document, indent=1)


def _as_scenario(plan: _Plan) -> Iterator[str]:
    yield f"# {plan.title}"
    if plan.source is not None:
        yield "# A scenario begins with the chip off, so first bring it to where the plan begins."
        yield f"preset {plan.source}"
        if plan.count_up:
            yield "mode up"
        yield "# The plan:"
    for pulse in plan.pulses:
        command = f"{_high_or_low(pulse)} {pulse.width / US:.8g}us"
        yield f"{command:<13} # {pulse.why}"
