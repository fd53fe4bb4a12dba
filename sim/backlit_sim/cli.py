"""The `backlit` command: finds the subcommand and turns errors into one line and a status."""

import argparse
import re
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from backlit.errors import ToolError

from .commands import EXAMPLES
from .errors import InputError
from .process import Stopped, drop_unwritten_output, is_out_of_memory, stand_in_for_closed_streams, stoppable
from .terminal import spell_what_cannot_be_encoded

__all__ = ["main"]

_SIGPIPE = 13  # which Windows has no name for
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
    stand_in_for_closed_streams()
    spell_what_cannot_be_encoded(sys.stdout, sys.stderr)
    try:
        with stoppable():
            arguments = _parse(sys.argv[1:] if words is None else words)
            status: int = arguments.main(arguments)
            sys.stdout.flush()
            return status
    except BrokenPipeError:  # `backlit ... | head`
        drop_unwritten_output()
        return _killed_by(_SIGPIPE)
    except Stopped as stop:
        return _killed_by(stop.signal_number)
    except KeyboardInterrupt:
        return _killed_by(signal.SIGINT)
    except Exception as error:
        if is_out_of_memory(error):
            cause = "the machine ran out of memory: free some, or try a shorter input"
        elif isinstance(error, InputError | ToolError | OSError):
            cause = str(error)
        else:
            raise
    drop_unwritten_output()
    print(f"backlit: {cause}", file=sys.stderr)
    return 2


def _killed_by(signal_number: int) -> int:
    """The status that a shell gives."""
    return 128 + signal_number
