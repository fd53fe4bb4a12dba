"""`backlit export`: a core as one Verilog file."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from backlit.files import written_whole

from ..chips import GATEWARE, named
from ..errors import InputError
from ..simulation.cores import Core
from .flags import add_clock_flag

__all__ = ["add_arguments", "main"]

_PARAMETERS = {key: value for gateware in GATEWARE.values() for key, value in gateware.parameters.items()}


def _takers(key: str) -> str:
    return " and ".join(name for name, gateware in GATEWARE.items() if key in gateware.parameters)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("chip", metavar="CHIP", help=", ".join(GATEWARE))
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    add_clock_flag(add)
    for key, (kind, metavar, text) in _PARAMETERS.items():
        add(f"--{key.replace('_', '-')}", type=kind, metavar=metavar, help=f"{_takers(key)}: {text}")


def main(arguments: Namespace) -> int:
    name, gateware = arguments.chip.lower(), named(arguments.chip, GATEWARE)
    parameters = {key: value for key in _PARAMETERS if (value := getattr(arguments, key)) is not None}
    for key in parameters.keys() - gateware.parameters.keys():
        raise InputError(f"--{key.replace('_', '-')} is for {_takers(key)}, not {name}")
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
