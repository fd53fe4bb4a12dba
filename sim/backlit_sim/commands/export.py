"""`backlit export`: a core as one Verilog file."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from backlit.files import written_whole

from ..chips import add_clock_flag, chip_named
from ..errors import InputError
from ..simulation.cores import CLASSES, Core

__all__ = ["add_arguments", "main"]

_TAKEN_BY = {"tolerance": ("mic2844a",), "soft_start_periods": ("adm8843", "adm8846")}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("chip", metavar="CHIP", help=", ".join(CLASSES))
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    add_clock_flag(add)
    add("--tolerance", type=float, metavar="FRACTION", help="MIC2844A: widen each window, by 0 to 0.3")
    add("--soft-start-periods", type=int, metavar="N", help="ADM884x: the soft start's length (default: 128)")


def main(arguments: Namespace) -> int:
    name = chip_named(arguments.chip, CLASSES)
    parameters = {key: value for key in _TAKEN_BY if (value := getattr(arguments, key)) is not None}
    for key in parameters:
        if name not in _TAKEN_BY[key]:
            raise InputError(f"--{key.replace('_', '-')} is for {' and '.join(_TAKEN_BY[key])}, not {name}")
    try:
        text = Core(name, arguments.clock, parameters).verilog()
    except ValueError as error:
        raise InputError(str(error)) from None
    if arguments.output is None:
        sys.stdout.write(text)
    else:
        with written_whole(arguments.output) as scratch:
            scratch.write_text(text, newline="\n")
    return 0
