"""The flags that shape a report."""

import re
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from pathlib import Path

from backlit_model.currents import rset_for
from backlit_model.datasheet import ADM_PARTS, MIC2844A
from backlit_model.timing import DEFAULT_VCC_MV, StartState
from backlit_model.waveform import Stimulus

from ..chips import add_clock_flag
from ..errors import InputError
from ..units import argument, parse_millivolts, parse_ohms

__all__ = ["Options", "add_arguments", "channel_names", "options", "parse_level"]


@dataclass(frozen=True)
class Options:
    """The chip, and the circuit round it."""

    chip: str
    clock_hz: int
    #: The supply until a scenario changes it, and whether the user gave it.
    vcc_mv: int
    vcc_given: bool
    vf: float | None
    rset: float
    #: For each LED, the channels that drive it, numbered from 0. An open channel is in none.
    leds: tuple[tuple[int, ...], ...]
    given_start: StartState | None

    def start(self, stimulus: Stimulus) -> StartState | None:
        """The state in which a MIC2844A begins, or None if it begins off."""
        if self.given_start is None and "dc" in stimulus.pins and stimulus.pins["dc"].initial:
            return StartState()
        return self.given_start


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("report").add_argument
    add("--json", action="store_true", help="print one JSON object instead of text")
    add("--html", type=Path, metavar="FILE", help="also write an offline page with zoomable plots")
    add = parser.add_argument_group("chip and circuit").add_argument
    add(
        "--start-level",
        type=argument(parse_level),
        metavar="N",
        help="the MIC2844A is already on, at 0 to 48",
    )
    add("--start-mode", type=str.lower, choices=("up", "down"), help="it is already on, counting this way")
    add("--rset", type=argument(_rset), metavar="OHMS", help="R_SET, such as 20.5k (default: that for 20 mA)")
    add("--open", action="append", default=[], metavar="D5,D6", help="channels that have no LED")
    add(
        "--parallel",
        action="append",
        default=[],
        metavar="D1,D2",
        help="channels that share one LED; repeatable",
    )
    add("--vcc", type=argument(parse_millivolts), metavar="VOLTS", help="the supply (default: 3.6V)")
    add(
        "--vf", type=argument(_forward_volts), metavar="VOLTS", help="the LEDs' forward voltage, for headroom"
    )
    add_clock_flag(add)


def options(chip: str, arguments: Namespace) -> Options:
    start = None
    if arguments.start_level is not None or arguments.start_mode:
        if chip in ADM_PARTS:
            raise InputError(f"--start-level and --start-mode are for the MIC2844A, not the {chip.upper()}")
        level = MIC2844A.DEFAULT_LEVEL if arguments.start_level is None else arguments.start_level
        start = StartState(level, arguments.start_mode == "up")
    return Options(
        chip=chip,
        clock_hz=arguments.clock,
        vcc_mv=DEFAULT_VCC_MV if arguments.vcc is None else arguments.vcc,
        vcc_given=arguments.vcc is not None,
        vf=arguments.vf,
        rset=arguments.rset or round(rset_for(chip, 0.020)),
        leds=_leds(chip, arguments.open, arguments.parallel),
        given_start=start,
    )


def channel_names(chip: str) -> list[str]:
    prefix, count = ("FB", ADM_PARTS[chip].channels) if chip in ADM_PARTS else ("D", MIC2844A.CHANNELS)
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def parse_level(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,3}", text.strip()) or int(text) >= MIC2844A.LEVELS:
        raise ValueError(f"{text!r} is not a level from 0 to {MIC2844A.LEVELS - 1}")
    return int(text)


def _leds(chip: str, opened: list[str], parallel: list[str]) -> tuple[tuple[int, ...], ...]:
    names = channel_names(chip)
    free = dict(zip(names, range(len(names)), strict=True))

    def take(flag: str, text: str) -> tuple[int, ...]:
        taken = []
        for name in re.split(r"\s*[,+]\s*", text.strip().upper()):
            if name not in names:
                raise InputError(f"{flag}: the {chip.upper()} has {names[0]} to {names[-1]}, but no {name!r}")
            if name not in free:
                raise InputError(f"{flag}: {name} is named twice in --open and --parallel")
            taken.append(free.pop(name))
        return tuple(sorted(taken))

    for text in opened:
        take("--open", text)
    shared = [take("--parallel", text) for text in parallel]
    if any(len(channels) < 2 for channels in shared):
        raise InputError(f"--parallel needs two or more channels, such as {names[0]},{names[1]}")
    return tuple(sorted([*shared, *((channel,) for channel in free.values())]))


def _rset(text: str) -> float:
    if (ohms := parse_ohms(text)) < 100:
        raise ValueError(f"R_SET must be at least 100 Ω, not {text!r}: kilohms need their k, as in 20.5k")
    return float(ohms)


def _forward_volts(text: str) -> float:
    return parse_millivolts(text, "a forward voltage") / 1000
