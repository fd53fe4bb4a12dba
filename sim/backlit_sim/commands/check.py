"""`backlit check`: the report from the reference model alone."""

from argparse import ArgumentParser, Namespace

from .. import inputs, report
from ..chips import PINS, chip_named

__all__ = ["add_arguments", "main"]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("chip", metavar="CHIP", help=", ".join(PINS))
    inputs.add_arguments(parser)
    report.add_arguments(parser)
    parser.epilog = "The exit status is 1 if the timing has an error, and 2 if the input cannot be used."


def main(arguments: Namespace) -> int:
    chip = chip_named(arguments.chip)
    options = report.options(chip, arguments)
    inputs.spare_input(arguments, arguments.html)
    result = report.build(options, inputs.load(chip, arguments), str(arguments.input))
    report.emit(result, arguments)
    return 1 if result.findings.count("error") else 0
