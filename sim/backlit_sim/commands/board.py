"""`backlit board`: talk to the bitstream's console."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from backlit.board.protocol import COMMANDS, PARTS

from ..board.client import QUIT, WAIT, Client, Link
from ..board.port import opened
from ..errors import InputError

_VERBS = {WAIT, *QUIT, *(command.split()[0] for command in COMMANDS)}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "words",
        nargs="*",
        metavar="COMMAND",
        help="such as `level 12 main 25 state`, or `help`; with none, they are read from standard input",
    )
    target = parser.add_mutually_exclusive_group()
    target.add_argument("--port", metavar="DEVICE", help="the serial port (default: find the board on USB)")
    target.add_argument("--sim", action="store_true", help="talk to the simulated gateware instead")
    parser.add_argument(
        "--part", type=str.lower, choices=PARTS, help=f"the ADM part that --sim holds (default {PARTS[0]})"
    )


def main(arguments: Namespace) -> int:
    if arguments.sim:
        from ..board.simulated import SimulatedBoard  # a real board need not wait for Amaranth

        _talk(SimulatedBoard(arguments.part or PARTS[0]), arguments.words)
    elif arguments.part:
        raise InputError("--part goes with --sim: a real board's part is chosen by `backlit build --part`")
    else:
        with opened(arguments.port) as link:
            _talk(link, arguments.words)
    return 0


def _talk(link: Link, words: list[str]) -> None:
    client = Client(link)
    with suppress(EOFError):
        if words:
            _carry_out(client, " ".join(words))
        elif sys.stdin.isatty():
            _converse(client, link.name)
        else:
            _follow_script(client)


def _follow_script(client: Client) -> None:
    for number, line in enumerate(sys.stdin.buffer, start=1):
        try:
            _carry_out(client, line.decode("utf-8-sig", "replace"))
        except InputError as error:
            raise InputError(f"standard input, line {number}: {error}") from None


def _converse(client: Client, name: str) -> None:
    with suppress(ImportError):
        import readline  # noqa: F401 (gives `input` history and editing)
    print(f"Talking to {name}. Try help; quit leaves.")
    while True:
        try:
            _carry_out(client, _prompt())
        except InputError as error:
            print(f"error: {error}")
        except KeyboardInterrupt:
            print()


def _prompt() -> str:
    try:
        return input("> ")
    except EOFError:
        print()
        raise


def _carry_out(client: Client, text: str) -> None:
    """Send the commands in `text`, and print the replies.

    `quit` ends the input, with `EOFError`.
    """
    for command in _commands(text):
        if command.lower() in QUIT:
            raise EOFError
        print(client.ask(command), flush=True)


def _commands(text: str) -> list[str]:
    """`text` cut before each verb."""
    commands: list[str] = []
    for word in text.split():
        if word.lower() in _VERBS or not commands:
            commands.append(word)
        else:
            commands[-1] += f" {word}"
    return commands
