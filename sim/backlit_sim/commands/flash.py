"""`backlit flash`: load a bitstream onto the iCEBreaker."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..board.flash import flash
from ..board.programmers import PROGRAMMERS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "bitstream",
        type=Path,
        nargs="?",
        default=Path("build/icebreaker.bin"),
        metavar="FILE.bin",
        help="from `backlit build` (default %(default)s)",
    )
    parser.add_argument("--programmer", choices=PROGRAMMERS, help="by default, the first that is installed")
    parser.add_argument(
        "--port", metavar="DEVICE", help="the board, by its serial port (default: find it on USB)"
    )


def main(arguments: Namespace) -> int:
    board = flash(arguments.bitstream, programmer_name=arguments.programmer, port=arguments.port)
    print(f"flashed {arguments.bitstream}; `backlit board --port {board.console}` opens its console")
    return 0
