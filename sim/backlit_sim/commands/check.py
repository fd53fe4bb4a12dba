"""`backlit check`: the report from the reference model alone."""

from argparse import ArgumentParser, Namespace

from ..api import check
from ..chips import CHIPS
from . import flags

__all__ = ["add_arguments", "main"]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("chip", metavar="CHIP", help=", ".join(CHIPS))
    flags.add_input_arguments(parser)
    flags.add_report_arguments(parser)
    parser.epilog = "The exit status is 1 if there is an error, and 2 if the input cannot be used."


def main(arguments: Namespace) -> int:
    report = check(arguments.chip, arguments.input, **flags.keywords(arguments))
    flags.show(report, arguments)
    return 0 if report.passed else 1
