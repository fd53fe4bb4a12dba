"""Reads a capture or a scenario, and gives what it does to a chip's pins."""

import os
from importlib import import_module

from backlit_model.timing import StartState
from backlit_model.waveform import Stimulus

from ..chips import AnyChip, chip_named
from ..errors import InputError
from ..released import from_commands
from ..units import Given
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
    start: StartState | None = None,
) -> Stimulus:
    """Read a capture or a scenario, or raise `InputError`.

    `chip` is the chip's name. `path` is a file, `example:NAME`, or `-` for standard input.
    `channels` maps pins to channels, as `--map` does.
    `threshold`, `hysteresis`, `time_unit`, `sample_rate` and `format` are the flags of the same names, as
    text or in volts, seconds and hertz.
    `start` is the state of a chip that is already on. A scenario's commands begin from it, with the pin high.
    """
    described = chip_named(chip)
    request = Request.checked(described, channels, threshold, hysteresis, time_unit, sample_rate)
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {quoted(format)}: choose from {', '.join(FORMATS)}")
    with opened(os.fspath(path)) as source:
        format = format or detect(source)
        if format == "scenario":
            return read_scenario(described, source, request, start)
        reader = import_module(f"{__name__}.{FORMATS[format]}")
        stimulus: Stimulus = reader.read(source, request)
    return stimulus
