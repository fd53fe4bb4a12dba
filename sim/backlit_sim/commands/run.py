"""`backlit run`: the report from the RTL, which is compared with the model on the way."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..api import run
from ..simulation.cores import PARAMETERS
from ..simulation.engines.choice import ENGINES
from . import check, flags
from .parameters import add_parameter_flags

__all__ = ["add_arguments", "main"]


def add_arguments(parser: ArgumentParser) -> None:
    check.add_arguments(parser)
    add = parser.add_argument_group("simulation").add_argument
    add("--engine", choices=ENGINES, type=str.lower, help="default: cxxrtl, or amaranth with no C++ compiler")
    add_parameter_flags(add)
    add("--vcd", type=Path, metavar="FILE", help="write waves, and a GTKWave save file beside them")
    add("--inside", action="store_true", help="the waves also hold clk, and the core's registers and wires")
    add(
        "--signals", metavar="dc,D1", help="the ports, channels and inner signals in the waves (default: all)"
    )
    add("--from", dest="from_", metavar="TIME", help="where the waves begin")
    add("--to", metavar="TIME", help="where the waves end")
    parser.epilog = (
        "The exit status is 2 if the input or a tool cannot be used, and 3 if RTL and model differ."
        " With --expect or --strict, it is 1 where that of check would be."
    )


def main(arguments: Namespace) -> int:
    keywords = flags.keywords(arguments, "engine", "vcd", "inside", "signals", "from_", "to", *PARAMETERS)
    report = run(arguments.chip, arguments.input, **keywords)
    flags.show(report, arguments)
    if report.extra["mismatch"]:
        print(f"backlit: {report.closing}", file=sys.stderr)
        return 3
    is_gate = arguments.expect or arguments.strict
    return 1 if is_gate and not report.passed else 0
