"""Reads a capture or a scenario, and gives what it does to a chip's pins."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping
from fractions import Fraction
from importlib import import_module
from pathlib import Path

from backlit_model.waveform import Stimulus

from ..chips import chip_named
from ..errors import InputError
from ..units import argument, parse_hertz, parse_time_unit, parse_volts
from .detect import FORMATS, detect
from .request import Request
from .scenario import parse_scenario
from .source import opened, quoted

__all__ = ["add_arguments", "load", "parse_scenario", "read", "spare_input"]


def add_arguments(parser: ArgumentParser) -> None:
    """Add INPUT and the flags that say how to read it."""
    parser.add_argument(
        "input",
        metavar="INPUT",
        help="a capture (VCD, FST, sigrok .sr, CSV), a scenario file, example:NAME, or - for standard input",
    )
    add = parser.add_argument_group("reading a capture").add_argument
    add(
        "--map",
        metavar="PIN=CHANNEL",
        action="append",
        default=[],
        type=argument(_parse_tie),
        help="tie a pin to a channel: its name, the last part of it, BUS[3], or @2 for the second channel",
    )
    volts = argument(parse_volts)
    add("--threshold", metavar="VOLTS", type=volts, help="for an analog channel (default: half-way up)")
    add("--hysteresis", metavar="VOLTS", type=volts, help="width of the dead band around the threshold")
    add(
        "--time-unit", metavar="UNIT", type=argument(parse_time_unit), help="of the file's times: s, us, 10ns"
    )
    add("--sample-rate", metavar="RATE", type=argument(parse_hertz), help="of the capture, such as 24MHz")
    add("--format", choices=list(FORMATS), type=str.lower, help="default: told from the content")


def load(chip: str, arguments: Namespace) -> Stimulus:
    """Read the input that the command line names."""
    return read(
        chip,
        arguments.input,
        channels=arguments.map,
        threshold=arguments.threshold,
        hysteresis=arguments.hysteresis,
        time_unit=arguments.time_unit,
        sample_rate=arguments.sample_rate,
        format=arguments.format,
    )


def spare_input(arguments: Namespace, *outputs: Path | None) -> None:
    """Refuse to write over the input: a capture may be the only one there is."""
    source = Path(arguments.input)
    for output in outputs:
        if output and output.is_file() and source.is_file() and output.samefile(source):
            raise InputError(f"{output}: this is the input, and would be overwritten")


def read(
    chip: str,
    path: str | os.PathLike[str],
    *,
    channels: Mapping[str, str] | Iterable[tuple[str, str]] = (),
    threshold: float | Fraction | None = None,
    hysteresis: float | Fraction | None = None,
    time_unit: float | Fraction | None = None,
    sample_rate: float | Fraction | None = None,
    format: str | None = None,
) -> Stimulus:
    """Read a capture or a scenario, or raise `InputError`.

    `channels` maps pins to channels, as `--map` does. The other keywords are the flags of the same names,
    in volts, seconds and hertz.
    """
    request = Request.checked(chip_named(chip), channels, threshold, hysteresis, time_unit, sample_rate)
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {quoted(format)}: choose from {', '.join(FORMATS)}")
    with opened(os.fspath(path)) as source:
        reader = import_module(f"{__name__}.{FORMATS[format or detect(source)]}")
        stimulus: Stimulus = reader.read(source, request)
    return stimulus


def _parse_tie(text: str) -> tuple[str, str]:
    pin, _, channel = text.partition("=")
    if not pin.strip() or not channel.strip():
        raise ValueError(f"{text!r} is not PIN=CHANNEL, such as dc=D0")
    return pin, channel
