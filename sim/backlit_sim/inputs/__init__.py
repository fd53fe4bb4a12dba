"""Reads a capture or a scenario, and gives what it does to a chip's pins."""

import os
from dataclasses import replace
from importlib import import_module

from backlit_model.arguments import checked_supply
from backlit_model.judging.bounce import ignoring_under
from backlit_model.timing import DEFAULT_VCC_MV, StartState, format_width
from backlit_model.waveform import Stimulus

from ..arguments import as_input_error, path_of
from ..chips import AnyChip, chip_named
from ..errors import InputError
from ..released import from_commands
from ..units import Given, given, parse_width
from ..wording import counted
from .detect import FORMATS, detect
from .request import Request, Ties
from .scenario import parse_scenario, read_scenario
from .source import opened, quoted

__all__ = ["add_arguments", "load", "parse_scenario", "read", "spare_input"]

__getattr__ = from_commands(add_arguments="add_input_arguments", load="load", spare_input="spare_input")


def read(
    chip: AnyChip,
    path: str | os.PathLike[str],
    *,
    channels: Ties = (),
    threshold: Given = None,
    hysteresis: Given = None,
    time_unit: Given = None,
    sample_rate: Given = None,
    format: str | None = None,
    ignore_under: Given = None,
    start: StartState | None = None,
    vcc_mv: int = DEFAULT_VCC_MV,
) -> Stimulus:
    """Read a capture or a scenario, or raise `InputError`.

    `chip` is the chip's name or record. `path` is a file, `example:NAME`, or `-` for standard input.
    `channels` maps pins to channels, as `--map` does.
    `threshold`, `hysteresis`, `time_unit`, `sample_rate`, `format` and `ignore_under` are the flags of the
    same names, as text or in volts, seconds and hertz.
    `start` is the state of a chip that is already on. A scenario's commands begin from it, with the pin high.
    `vcc_mv` is the supply, which the logic levels of some chips follow.
    """
    described = chip_named(chip)
    with as_input_error():
        start = described.part.checked_start(start)
        vcc_mv = checked_supply(vcc_mv)
    request = Request.checked(described, channels, threshold, hysteresis, time_unit, sample_rate, vcc_mv)
    shortest = given("--ignore-under", ignore_under, parse_width, "s")
    if format is not None and (format := str(format).lower()) not in FORMATS:
        raise InputError(f"unknown format {quoted(format)}: choose from {', '.join(FORMATS)}")
    with opened(path_of("the input", path)) as source:
        format = format or detect(source)
        if format == "scenario":
            stimulus = read_scenario(described, source, request, start)
        else:
            stimulus = import_module(f"{__name__}.{FORMATS[format]}").read(source, request)
    return _without_widths_under(shortest, stimulus) if shortest else stimulus


def _without_widths_under(shortest: int, stimulus: Stimulus) -> Stimulus:
    pins, total = {}, 0
    for pin, line in stimulus.pins.items():
        pins[pin], count = ignoring_under(line, shortest)
        total += count
    limit = format_width(shortest)
    note = f"--ignore-under took out {counted(total, 'width')} of under {limit}."
    unread = stimulus.unread
    if total and not any(len(line.edges) for line in pins.values()):
        unread = (*unread, (stimulus.start, "--ignore-under took out every edge"))
    return replace(stimulus, pins=pins, notes=(*stimulus.notes, note), unread=unread)
