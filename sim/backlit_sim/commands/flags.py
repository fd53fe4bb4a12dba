"""The flags that commands share, and how they become keywords. No namespace goes further than this folder."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from backlit.clock import DEFAULT_CLOCK_HZ
from backlit_model.timing import DEFAULT_VCC_MV
from backlit_model.waveform import Stimulus

from ..api import OPTION_KEYWORDS, READING_KEYWORDS, write_page
from ..chips import AnyChip, chip_named
from ..inputs import read
from ..inputs.detect import FORMATS
from ..options import options_for, start_state
from ..outputs import refuse_overwriting_input
from ..report import Options, Report
from ..report.as_json import write_json
from ..units import argument, parse_clock, parse_millivolts


def add_input_arguments(parser: ArgumentParser) -> None:
    """Add INPUT, and the flags that say how to read it, to `parser`."""
    parser.add_argument(
        "input",
        metavar="INPUT",
        help="a capture (VCD, FST, sigrok .sr, CSV), a scenario file, example:NAME, or - for standard input",
    )
    add_reading_arguments(parser)


def add_reading_arguments(parser: ArgumentParser) -> None:
    """Add the flags that say how to read a capture to `parser`."""
    add = parser.add_argument_group("reading a capture").add_argument
    add(
        "--map",
        metavar="PIN=CHANNEL",
        action="append",
        default=[],
        help="tie a pin to a channel: its name, the last part of it, BUS[3], or @2 for the second channel",
    )
    add("--threshold", metavar="VOLTS", help="for an analog channel (default: between V_IL and V_IH)")
    add("--hysteresis", metavar="VOLTS", help="width of the dead band around the threshold")
    add("--ignore-under", metavar="TIME", help="first take out shorter widths, such as ringing under 100ns")
    add("--time-unit", metavar="UNIT", help="of the file's times: s, us, 10ns")
    add("--sample-rate", metavar="RATE", help="of the capture, such as 24MHz")
    add("--format", choices=list(FORMATS), type=str.lower, help="default: told from the content")


def add_report_arguments(parser: ArgumentParser) -> None:
    """Add the flags that choose the report's form, and those that describe the circuit, to `parser`."""
    add = parser.add_argument_group("report").add_argument
    add(
        "--expect",
        action="append",
        metavar="12,5,off",
        help="the levels that the chip must hold in this order, the last as its final state",
    )
    add("--strict", action="store_true", help="fail on a warning, as on an error")
    add("--json", action="store_true", help="print one JSON object instead of text")
    add("--html", type=Path, metavar="FILE", help="also write an offline page with zoomable plots")
    add = parser.add_argument_group("chip and circuit").add_argument
    add("--start-level", metavar="N", help="a chip with levels is already on, at this one")
    add("--start-mode", type=str.lower, choices=("up", "down"), help="it is already on, counting this way")
    add("--rset", metavar="OHMS", help="R_SET, such as 20.5k (default: that for 20 mA)")
    add("--open", action="append", default=[], metavar="D5,D6", help="channels that have no LED")
    add("--parallel", action="append", default=[], metavar="D1,D2", help="channels on one LED; repeatable")
    add("--vcc", type=argument(parse_millivolts), metavar="VOLTS", help="the supply (default: 3.6V)")
    add("--vf", metavar="VOLTS", help="the LEDs' forward voltage, for headroom")
    add_clock_flag(add)


def add_clock_flag(add_argument: Callable[..., object]) -> None:
    text = "the core's clock, 6 to 200 MHz (default: 12MHz)"
    add_argument("--clock", type=argument(parse_clock), default=DEFAULT_CLOCK_HZ, metavar="HZ", help=text)


def keywords(arguments: Namespace, *more: str) -> dict[str, Any]:
    """For `check` and `run`."""
    return _picked(arguments, "map", "html", *READING_KEYWORDS, *more) | _option_keywords(arguments)


def _picked(arguments: Namespace, *names: str) -> dict[str, Any]:
    """A program that makes its own namespace need not know of every flag. What it lacks has its default."""
    return {name: getattr(arguments, name) for name in names if hasattr(arguments, name)}


def _option_keywords(arguments: Namespace) -> dict[str, Any]:
    volts = None if arguments.vcc is None else arguments.vcc / 1000
    return _picked(arguments, *OPTION_KEYWORDS) | {"vcc": volts}


def show(report: Report, arguments: Namespace) -> None:
    if arguments.json:
        write_json(report, sys.stdout)
    else:
        print(report)


# The same steps one at a time, which `backlit_sim.inputs` and `backlit_sim.report` offer.


def load(chip: AnyChip, arguments: Namespace) -> Stimulus:
    """Read the input that the parsed `arguments` name, for the chip that `chip` names."""
    # A parser may have the input's flags without the report's.
    level, mode = getattr(arguments, "start_level", None), getattr(arguments, "start_mode", None)
    start = start_state(chip_named(chip), level, mode)
    vcc_mv = getattr(arguments, "vcc", None) or DEFAULT_VCC_MV
    reading = _picked(arguments, *READING_KEYWORDS)
    return read(chip, arguments.input, channels=arguments.map, start=start, vcc_mv=vcc_mv, **reading)


def spare_input(arguments: Namespace, *outputs: Path | None) -> None:
    """Raise `InputError` if one of the `outputs` is the input that the parsed `arguments` name."""
    refuse_overwriting_input(arguments.input, *outputs)


def options(chip: AnyChip, arguments: Namespace) -> Options:
    """The chip that `chip` names, in the circuit that the parsed `arguments` describe."""
    return options_for(chip_named(chip), **_option_keywords(arguments))


def emit(report: Report, arguments: Namespace) -> None:
    """Print `report`, and write its page, as the parsed `arguments` ask."""
    write_page(report, arguments.html)
    show(report, arguments)
