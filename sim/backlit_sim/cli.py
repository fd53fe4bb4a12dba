"""The `backlit` command: finds the subcommand and turns errors into one line and a status."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from backlit.errors import ToolError

from .commands import EXAMPLES
from .errors import InputError
from .terminal import spell_what_cannot_be_encoded

__all__ = ["main"]

#: Each is a module in `commands`.
_COMMANDS = {
    "check": "say what the chip will do with a capture, and why",
    "run": "simulate the RTL on a capture or scenario, against the model",
    "plan": "print the pulses that take a chip from one level to another",
    "export": "write a core as one Verilog file",
    "build": "make the iCEBreaker bitstream",
    "flash": "load a bitstream onto the iCEBreaker",
    "board": "talk to the bitstream's console",
}


class _Parser(argparse.ArgumentParser):
    example = ""

    def format_help(self) -> str:
        # An epilog would be wrapped, and could not be pasted.
        text = super().format_help()
        return f"{text}\nexample:\n  {self.example}\n" if self.example else text

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


class _PrintVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # this takes longer than the rest of the parser

        print(f"backlit {version('backlit')}")
        parser.exit()


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="backlit", description="Cycle-accurate models of LED backlight drivers.")
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if words and words[0] == name:  # only the chosen command pays for its imports
            module = import_module(f"{__package__}.commands.{name}")
            module.add_arguments(command)
            command.example = EXAMPLES[name]
            command.set_defaults(main=module.main)
            rest = _with_negative_values_attached(words[1:])
            command.parse_known_args(rest)  # for --help, which the call below would garble
            return command.parse_intermixed_args(rest)
    return parser.parse_args(words)


def _with_negative_values_attached(words: Sequence[str]) -> list[str]:
    """argparse would take the `-1ms` of `--from -1ms` for an option."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def main(words: Sequence[str] | None = None) -> int:
    """Run the command in `words`, or else the one in `sys.argv`, and return its exit status."""
    spell_what_cannot_be_encoded(sys.stdout, sys.stderr)
    try:
        arguments = _parse(sys.argv[1:] if words is None else words)
        status: int = arguments.main(arguments)
        sys.stdout.flush()
        return status
    except (InputError, ToolError) as error:
        print(f"backlit: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # `backlit ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"backlit: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
