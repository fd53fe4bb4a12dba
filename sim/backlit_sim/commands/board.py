"""`backlit board`: talk to the bitstream's console."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import NoReturn

from backlit.board.protocol import PARTS, SOURCES
from backlit.errors import ToolError
from backlit_model.waveform import Stimulus

from ..board.client import Client, Link
from ..board.play import play, source_of
from ..board.pmod import on_pmod, read_pins, ties_for
from ..board.port import opened
from ..board.record import record
from ..board.script import PLAY, QUIT, RECORD, commands_in, words_of
from ..board.simulated import SimulatedBoard
from ..board.waves import check_name
from ..chips import chip_named
from ..errors import InputError
from ..options import start_state
from ..outputs import refuse_overwriting_input, refuse_shared_output
from ..terminal import printable
from . import flags

#: The flags of `--sim`, and what serves in their place on a real board.
_ONLY_SIMULATED = {
    "part": "a real board's part is chosen by `backlit build --part`",
    "source": "a real board has `backlit build --source`, and the command `source`",
    "inputs": "a real board has the command `play`",
    "vcd": "a real board has the command `record`",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "words",
        nargs="*",
        metavar="COMMAND",
        help="such as `level 12 state`, `record FILE.vcd`, `play CHIP INPUT` or `help`; "
        "with none, they are read from standard input",
    )
    target = parser.add_mutually_exclusive_group()
    target.add_argument("--port", metavar="DEVICE", help="the serial port (default: find the board on USB)")
    target.add_argument("--sim", action="store_true", help="talk to the simulated gateware instead")
    add = parser.add_argument_group("the simulated board").add_argument
    add("--part", type=str.lower, choices=PARTS, help=f"the ADM part that it holds (default {PARTS[0]})")
    add("--source", type=str.lower, choices=SOURCES, help="the input pins in use from power-up")
    add("--inputs", metavar="CAPTURE", help="its dc, ctrl1 and ctrl2 drive PMOD1A from power-up")
    add("--vcd", type=Path, metavar="FILE", help="write the board's pins as waves")
    _add_capture_arguments(parser)


def _add_capture_arguments(parser: ArgumentParser) -> None:
    flags.add_reading_arguments(parser)
    add = parser.add_argument_group("for play").add_argument
    add("--start-level", metavar="N", help="first bring the chip to this level")
    add("--start-mode", type=str.lower, choices=("up", "down"), help="and have it count this way")


def main(arguments: Namespace) -> int:
    _refuse_stray_start(arguments)
    with _simulated(arguments) if arguments.sim else _real(arguments) as link, suppress(EOFError):
        session = _Session(Client(link), arguments)
        if arguments.words:
            session.carry_out(arguments.words)
        elif sys.stdin.isatty():
            _converse(session, link.name)
        else:
            _follow_script(session)
    return 0


def _refuse_stray_start(arguments: Namespace) -> None:
    """A flag among the arguments serves all the commands, wherever it stands."""
    plays = sum(verb.lower() == PLAY for verb, *_ in commands_in(arguments.words))
    for flag, value in ("--start-level", arguments.start_level), ("--start-mode", arguments.start_mode):
        if value is not None and arguments.words and plays != 1:
            raise InputError(
                f'{flag} goes with one {PLAY}: quote it with its own, as in "{PLAY} CHIP INPUT {flag} ..."'
            )


@contextmanager
def _real(arguments: Namespace) -> Iterator[Link]:
    for flag, instead in _ONLY_SIMULATED.items():
        if getattr(arguments, flag) is not None:
            raise InputError(f"--{flag} goes with --sim: {instead}")
    with opened(arguments.port) as link:
        yield link


@contextmanager
def _simulated(arguments: Namespace) -> Iterator[Link]:
    source, inputs = arguments.source or SOURCES[0], None
    if arguments.vcd:
        check_name(arguments.vcd)
    if arguments.inputs is not None:
        refuse_overwriting_input(arguments.inputs, arguments.vcd)

        def read(chip: str, ties: list[str]) -> Stimulus:
            return _read(chip, arguments, input=arguments.inputs, map=ties, start_level=None, start_mode=None)

        inputs = on_pmod(read_pins(read, arguments.map, source))
    board = SimulatedBoard(arguments.part or PARTS[0], source=source, inputs=inputs)
    with board.waves(arguments.vcd) if arguments.vcd else nullcontext():
        yield board
    if board.has_inputs_to_come:
        print(
            "backlit: the run ended before the last edge of --inputs; `wait` lets time pass", file=sys.stderr
        )


def _read(chip: str, arguments: Namespace, **changed: object) -> Stimulus:
    return flags.load(chip, Namespace(**vars(arguments) | changed))


class _PlayParser(ArgumentParser):
    """For flags that are typed with the command, at the prompt or in a script."""

    def __init__(self) -> None:
        super().__init__(add_help=False)
        self.add_argument("chip", metavar="CHIP")
        self.add_argument("input", metavar="INPUT")
        _add_capture_arguments(self)

    def error(self, message: str) -> NoReturn:
        raise InputError(printable(f"{PLAY}: {message}"))


class _Session:
    def __init__(self, client: Client, arguments: Namespace) -> None:
        self._client = client
        self._arguments = arguments
        self._inputs_read = [arguments.inputs] if arguments.inputs else []

    def carry_out(self, words: Sequence[str]) -> None:
        """Carry out the commands, and print the replies. `quit` ends the input, with `EOFError`."""
        for verb, *rest in commands_in(words):
            if verb.lower() in QUIT and not rest:
                raise EOFError
            if verb.lower() == RECORD:
                reply = self._record(rest)
            elif verb.lower() == PLAY:
                reply = self._play(rest)
            else:
                reply = self._client.ask(" ".join([verb, *rest]))
            print(reply, flush=True)

    def _record(self, words: list[str]) -> str:
        if len(words) != 1:
            raise InputError(f"{RECORD} takes the name of one file, as in `record boot.vcd`")
        path = Path(words[0])
        for name in self._inputs_read:
            refuse_overwriting_input(name, path)
        refuse_shared_output({"--vcd": self._arguments.vcd, RECORD: path})
        return record(self._client, path)

    def _play(self, words: list[str]) -> str:
        own = _PlayParser().parse_args(words, Namespace(**vars(self._arguments)))
        chip = chip_named(own.chip)
        ties = ties_for(source_of(chip), own.map)
        refuse_overwriting_input(own.input, own.vcd)
        stimulus = _read(chip.name, own, map=ties)
        self._inputs_read.append(own.input)
        start = start_state(chip, own.start_level, own.start_mode)
        return play(self._client, chip, stimulus, start, printable(own.input))


def _follow_script(session: _Session) -> None:
    for number, line in enumerate(sys.stdin.buffer, start=1):
        try:
            session.carry_out(words_of(line.decode("utf-8-sig", "replace")))
        except InputError as error:
            raise InputError(f"standard input, line {number}: {error}") from None


def _converse(session: _Session, name: str) -> None:
    with suppress(ImportError):
        import readline  # noqa: F401 (gives `input` history and editing)
    print(f"Talking to {name}. Try help; quit leaves.")
    while True:
        try:
            session.carry_out(words_of(_prompt()))
        except (InputError, ToolError) as error:
            print(f"error: {error}")
        except KeyboardInterrupt:
            print()


def _prompt() -> str:
    try:
        return input("> ")
    except EOFError:
        print()
        raise
