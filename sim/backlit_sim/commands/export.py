"""`backlit export`: a core as one Verilog file."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from backlit.files import written_whole

from ..chips import GATEWARE
from ..errors import InputError
from ..simulation.cores import PARAMETERS, Core, core_with
from .flags import add_clock_flag
from .parameters import add_parameter_flags

__all__ = ["add_arguments", "main"]

#: The keywords that say how a core's Verilog is written. Each has a flag.
_STYLE = "name", "reset", "reset_active"


def _check_name(name: str, core: Core, reset_active: str | None) -> None:
    # These import Amaranth, which other commands do without.
    from backlit.export.names import why_no_module_name
    from backlit.export.ports import signature_ports

    ports = ["clk", "rst_n" if reset_active == "low" else "rst"]
    ports += [str(port.name) for port in signature_ports(core.component())]
    if reason := why_no_module_name(name, ports):
        raise InputError(f"--name {name!r}: {reason}")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("chip", metavar="CHIP", help=", ".join(GATEWARE))
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    add_clock_flag(add)
    add("--name", metavar="NAME", help="the module's name (default: the chip's)")
    add("--reset", choices=("sync", "async"), help="whether the reset waits for the clock (default: sync)")
    add("--reset-active", choices=("high", "low"), help="low makes the port rst_n (default: high)")
    add_parameter_flags(add)


def main(arguments: Namespace) -> int:
    if arguments.chip.lower() not in GATEWARE:
        raise InputError(f"unknown chip {arguments.chip!r}: choose from {', '.join(GATEWARE)}")
    given = vars(arguments)
    core = core_with(arguments.chip.lower(), arguments.clock, {key: given[key] for key in PARAMETERS})
    try:
        if arguments.name is not None:
            _check_name(arguments.name, core, arguments.reset_active)
        text = core.verilog(**{key: given[key] for key in _STYLE if given[key] is not None})
    except ValueError as error:
        raise InputError(str(error)) from None
    if arguments.output is None:
        sys.stdout.write(text)
    else:
        with written_whole(arguments.output) as scratch:
            scratch.write_text(text, newline="\n")
    return 0
