"""`backlit export`: a core as one Verilog file."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from backlit.files import written_whole

from ..chips import GATEWARE, named
from ..errors import InputError
from ..simulation.cores import Core
from .flags import add_clock_flag

__all__ = ["add_arguments", "main"]

#: The keywords that any core takes, and those that say how its Verilog is written. Each has a flag.
_PARAMETERS = {key: value for gateware in GATEWARE.values() for key, value in gateware.parameters.items()}
_STYLE = "name", "reset", "reset_active"


def _check_name(name: str, core: Core, reset_active: str | None) -> None:
    # These import Amaranth, which other commands do without.
    from backlit.export.names import why_no_module_name
    from backlit.export.ports import signature_ports

    ports = ["clk", "rst_n" if reset_active == "low" else "rst"]
    ports += [str(port.name) for port in signature_ports(core.component())]
    if reason := why_no_module_name(name, ports):
        raise InputError(f"--name {name!r}: {reason}")


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _given(arguments: Namespace, keys: Iterable[str]) -> dict[str, Any]:
    return {key: getattr(arguments, key) for key in keys if getattr(arguments, key) is not None}


def _cores_with(key: str) -> str:
    return " and ".join(name for name, gateware in GATEWARE.items() if key in gateware.parameters)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("chip", metavar="CHIP", help=", ".join(GATEWARE))
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    add_clock_flag(add)
    add("--name", metavar="NAME", help="the module's name (default: the chip's)")
    add("--reset", choices=("sync", "async"), help="whether the reset waits for the clock (default: sync)")
    add("--reset-active", choices=("high", "low"), help="low makes the port rst_n (default: high)")
    for key, (kind, metavar, text) in _PARAMETERS.items():
        add(_flag(key), type=kind, metavar=metavar, help=f"{_cores_with(key)}: {text}")


def main(arguments: Namespace) -> int:
    name, gateware = arguments.chip.lower(), named(arguments.chip, GATEWARE)
    parameters = _given(arguments, _PARAMETERS)
    for key in parameters:
        if key not in gateware.parameters:
            raise InputError(f"{_flag(key)} is for {_cores_with(key)}, not {name}")
    try:
        core = Core(name, arguments.clock, parameters)
        if arguments.name is not None:
            _check_name(arguments.name, core, arguments.reset_active)
        text = core.verilog(**_given(arguments, _STYLE))
    except ValueError as error:
        raise InputError(str(error)) from None
    if arguments.output is None:
        sys.stdout.write(text)
    else:
        with written_whole(arguments.output) as scratch:
            scratch.write_text(text, newline="\n")
    return 0
