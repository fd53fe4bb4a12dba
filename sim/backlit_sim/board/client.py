"""Sends commands to the console and picks out its replies."""

import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Protocol, TypeVar

from tqdm import tqdm

from backlit.board.protocol import CANCEL, LONGEST_LINE, NUMBERS, PROMPT, SOURCES, TRANSFERS
from backlit.errors import ToolError

from ..errors import InputError
from ..units import parse_time, parse_volts
from .script import OWN_HELP, WAIT

__all__ = ["Client", "Garbled", "Link", "progress"]

T = TypeVar("T")

_LONGEST_WAIT = "1h"
_PROGRESS_AFTER_S = 1.0

#: For each command that takes an argument, what to say when it has none.
_MISSING = {
    **{verb: f"a number is missing, from {low} to {high}" for verb, (low, high) in NUMBERS.items()},
    "source": f"a name is missing: {', '.join(SOURCES)}",
    WAIT: "a number is missing, with its unit, as in `wait 20ms`",
}
#: Typed by hand, one of these could lose a recording.
_NOT_FOR_PEOPLE = {command.split()[0] for command in TRANSFERS}


class Garbled(ToolError):
    """The board's answer is missing or damaged."""


class Link(Protocol):
    """A serial line to the console."""

    name: str
    #: The picoseconds that `wait` lets pass in a moment of the user's time.
    longest_wait: int

    def write(self, data: bytes) -> None: ...

    def read_until(self, ending: bytes) -> bytes:
        """What arrives up to and including `ending`, or all that came before the link gave up."""

    def wait(self, picoseconds: int) -> None: ...


class Client:
    """Talks to the console over a `Link`, and itself carries out `wait`, which Ctrl-C cuts short."""

    def __init__(self, link: Link) -> None:
        self.name = link.name
        self._link = link

    def ask(self, line: str) -> str:
        """The reply to one command, which is not blank. An error reply is raised as `InputError`."""
        verb, _, rest = line.partition(" ")
        verb = verb.lower()
        if verb in _MISSING and not rest:
            raise InputError(f"{line!r}: {_MISSING[verb]}")
        if verb == WAIT:
            self.wait(_duration(rest), "waiting")
            return "ok"
        command = f"{verb} {_without_unit(verb, rest)}" if verb in NUMBERS else line
        is_typable = command.isascii() and command.isprintable() and len(command) <= LONGEST_LINE
        if verb in _NOT_FOR_PEOPLE or not is_typable:
            raise InputError(f"{line!r}: not a command, try help")
        reply = self.exchange(command)
        if reply.startswith("error: "):
            raise InputError(f"{line!r}: {reply.removeprefix('error: ')}")
        return f"{reply}\n{OWN_HELP}" if verb == "help" else reply

    def exchange(self, line: str) -> str:
        """The board's reply to a line."""
        with _uninterrupted():
            self.send(line)
            reply = self.read_to(PROMPT).replace("\r\n", "\n")
        return "".join(each if each == "\n" or each.isprintable() else "?" for each in reply)

    def send(self, line: str) -> None:
        """Type a line, and see by its echo that the board took just that."""
        with _uninterrupted():
            self.write(f"{CANCEL}{line}\r")  # someone may have left half a line, or a transfer
            echo = f"{PROMPT}{line}\r\n".encode()
            answer = self._link.read_until(echo)  # it comes after whatever the board was still saying
        if not answer.endswith(echo):
            problem = "the answer is not the console's, or was damaged" if answer else "no answer"
            raise Garbled(
                f"{self.name}: {problem}. The console is on the second of the board's two ports, "
                "once `backlit flash` has loaded it"
            )

    def write(self, text: str) -> None:
        with _uninterrupted():
            self._link.write(text.encode())

    def read_to(self, ending: str) -> str:
        """What comes before `ending`."""
        with _uninterrupted():
            text = self._link.read_until(ending.encode()).decode("ascii", "replace")
        if not text.endswith(ending):
            raise Garbled(f"{self.name}: the answer broke off")
        return text.removesuffix(ending)

    def wait(self, picoseconds: int, doing: str) -> None:
        stride = self._link.longest_wait
        for start in progress(range(0, picoseconds, stride), doing):
            with _uninterrupted():
                self._link.wait(min(stride, picoseconds - start))


def progress(items: Iterable[T], doing: str) -> Iterable[T]:
    """The same items, with a bar on standard error if they take long."""
    return tqdm(
        items,
        bar_format=doing + " {percentage:3.0f}%|{bar}| {remaining} to go",
        delay=_PROGRESS_AFTER_S,
        mininterval=0.1 if sys.stderr.isatty() else 2,  # seldom where it would fill a log
        leave=False,
    )


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back, so that it leaves no reply for the next command and no simulated clock half done."""
    if threading.current_thread() is not threading.main_thread():  # no other gets signals
        yield
        return
    interrupted = threading.Event()
    usual_handler = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual_handler)
    if interrupted.is_set():
        signal.raise_signal(signal.SIGINT)


def _without_unit(verb: str, number: str) -> str:
    """The console takes whole numbers: per cent, and millivolts."""
    if verb in ("main", "sub"):
        return number.removesuffix("%").strip()
    if verb == "vcc" and not number.isdecimal():
        with suppress(ValueError):  # the console says what is wrong with it
            return str(round(parse_volts(number) * 1000))
    return number


def _duration(text: str) -> int:
    try:
        picoseconds = parse_time(text)
    except ValueError as error:
        raise InputError(f"{WAIT}: {error}") from None
    if not 0 <= picoseconds <= parse_time(_LONGEST_WAIT):
        raise InputError(f"{WAIT}: {text!r} is not from 0 to {_LONGEST_WAIT}")
    return picoseconds
