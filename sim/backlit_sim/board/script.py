"""Cuts what the user typed into commands."""

import shlex
from collections import deque
from collections.abc import Iterable, Iterator

from backlit.board.protocol import COMMANDS

from ..errors import InputError

__all__ = ["OWN_HELP", "PLAY", "QUIT", "RECORD", "WAIT", "commands_in", "words_of"]

#: The commands that the client carries out itself.
WAIT, RECORD, PLAY = "wait", "record", "play"
QUIT = "quit", "exit"
OWN_HELP = """\
This client adds:
wait TIME        let time pass, as in `wait 20ms`
record FILE.vcd  save the edges since power-up or the last record
play CHIP INPUT  play a capture or a scenario, with the flags of `check` for reading it
quit             or exit"""

_VERBS = {WAIT, RECORD, PLAY, *QUIT, *(command.split()[0] for command in COMMANDS)}
#: Which word of these commands is the name of a file.
_FILE_AT = {RECORD: 1, PLAY: 2}


def words_of(line: str) -> list[str]:
    """Quotes keep spaces in a word. A backslash is left alone, for the sake of paths on Windows."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    try:
        return list(lexer)
    except ValueError:
        raise InputError(f"{line.strip()!r}: a quote is not closed") from None


def commands_in(words: Iterable[str]) -> Iterator[list[str]]:
    """The words of each command. A word may hold several, unless it is a file's name or a flag's value."""
    waiting = deque(words)
    command: list[str] = []
    while waiting:
        word = waiting.popleft()
        if command and (_FILE_AT.get(command[0].lower()) == len(command) or _awaits_value(command[-1])):
            command.append(word)
        elif word.split() != [word] and not word.startswith("--"):
            waiting.extendleft(reversed(words_of(word)))
        elif word.lower() in _VERBS and command:
            yield command
            command = [word]
        else:
            command.append(word)
    if command:
        yield command


def _awaits_value(word: str) -> bool:
    return word.startswith("--") and "=" not in word
