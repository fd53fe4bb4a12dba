"""Sends commands to the console and picks out its replies."""

from typing import Protocol

from backlit.board.protocol import CANCEL, LONGEST_LINE, PROMPT
from backlit.errors import ToolError

from ..errors import InputError
from ..units import parse_time

__all__ = ["WAIT", "Client", "Link"]

#: The one command that the client carries out itself.
WAIT = "wait"
_WAIT_HELP = "wait TIME        let time pass, as in `wait 20ms` (this client only)"
_LONGEST_WAIT = "1h"


class Link(Protocol):
    """A serial line to the console."""

    name: str

    def write(self, data: bytes) -> None: ...

    def read_until(self, ending: bytes) -> bytes:
        """What arrives up to and including `ending`, or all that came before the link gave up."""

    def wait(self, picoseconds: int) -> None: ...


class Client:
    def __init__(self, link: Link) -> None:
        self._link = link

    def ask(self, line: str) -> str:
        """The reply to one command, which is not blank. An error reply is raised as `InputError`."""
        verb, _, rest = line.partition(" ")
        if verb.lower() == WAIT:
            self._link.wait(_duration(rest))
            return "ok"
        if not (line.isascii() and line.isprintable() and len(line) <= LONGEST_LINE):
            raise InputError(f"{line!r}: not a command, try help")

        self._link.write(f"{CANCEL}{line}\r".encode())  # someone may have left half a line
        self._expect(f"{PROMPT}{line}\r\n")  # the echo, after whatever the board was still saying
        reply = self._expect(PROMPT).replace("\r\n", "\n")
        reply = "".join(each if each == "\n" or each.isprintable() else "?" for each in reply)
        if reply.startswith("error: "):
            raise InputError(f"{line!r}: {reply.removeprefix('error: ')}")
        return f"{reply}\n{_WAIT_HELP}" if line.lower() == "help" else reply

    def _expect(self, ending: str) -> str:
        """What comes before `ending`."""
        text = self._link.read_until(ending.encode()).decode("ascii", "replace")
        if not text.endswith(ending):
            problem = "the answer is not the console's" if text else "no answer"
            raise ToolError(
                f"{self._link.name}: {problem}. The console is on the second of the board's two ports, "
                "once `backlit flash` has loaded it"
            )
        return text.removesuffix(ending)


def _duration(text: str) -> int:
    try:
        picoseconds = parse_time(text)
    except ValueError as error:
        raise InputError(f"{WAIT}: {error}") from None
    if not 0 <= picoseconds <= parse_time(_LONGEST_WAIT):
        raise InputError(f"{WAIT}: {text!r} is not from 0 to {_LONGEST_WAIT}")
    return picoseconds
