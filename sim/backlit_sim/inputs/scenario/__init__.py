"""Scenario files: a short command on each line. docs/scenarios.md describes the language."""

import re
import unicodedata
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial

from backlit_model.timing import StartState
from backlit_model.waveform import Stimulus

from ...arguments import as_input_error, require
from ...chips import CHIPS, AnyChip, chip_named, names_of
from ...chips.chip import Chip
from ...chips.levels import LevelChip
from ...units import parse_hertz, parse_millivolts, parse_time
from .. import limits
from ..request import Request
from ..source import Source, error_in, quoted
from ..text import blocks, decoded
from .player import Player

#: Each command, and how it is written.
_FOR_ALL = {
    "high": "high [PIN] [TIME]",
    "low": "low [PIN] [TIME]",
    "pwm": "pwm [PIN] FREQUENCY DUTY% [TIME]",
    "supply": "supply VOLTS",
    "wait": "wait TIME",
    "repeat": "repeat COUNT",
    "end": "end",
}


def _own_commands(chip: Chip) -> dict[str, str]:
    if not isinstance(chip, LevelChip):
        return {}
    return {usage.split()[0]: usage for usage in (*chip.commands, "shutdown")}


COMMANDS = {verb: usage for chip in CHIPS.values() for verb, usage in _own_commands(chip).items()} | _FOR_ALL
_GAP_BEFORE_UNIT = re.compile(r"(?<!\S)([-+]?[\d.,]+(?:e[-+]?\d+)?)\s+(?=[^\d\s.+-])")
_DEEPEST_REPEAT = 16

Action = Callable[[], None]


@dataclass
class _Repeat:
    line: int
    count: int
    body: list[tuple[int, "Action | _Repeat"]] = field(default_factory=list)
    #: Commands in one pass, with inner repeats written out.
    length: int = 0


class _Forecast:
    """Foresees the pulses of a repeat, so that one with too many is refused long before it has sent them.

    Once a pass leaves the host as an earlier one did, the passes between them come round again and again.
    """

    def __init__(self, player: Player, passes: int) -> None:
        self._player = player
        self._passes_left = passes
        #: For each state of the host, the passes left and the pulses sent when a pass first ended in it.
        self._seen: dict[Hashable, tuple[int, int]] = {}

    def after_pass(self) -> int:
        """The fewest pulses that the scenario can have sent by the end of the repeat."""
        self._passes_left -= 1
        left, sent = self._passes_left, self._player.pulses
        left_then, sent_then = self._seen.setdefault(self._player.host_state, (left, sent))
        rounds = left // (left_then - left) if left_then > left else 0
        return sent + rounds * (sent - sent_then)


def read_scenario(chip: Chip, source: Source, request: Request, start: StartState | None) -> Stimulus:
    if request != Request.checked(chip):
        raise source.error("this is a scenario, so --map and the other flags for captures do not apply")
    text = bytearray()
    for _, block in blocks(source):
        text += block
        if len(text) > limits.SCENARIO_BYTES:
            raise source.error(f"the scenario is {limits.too_big(limits.SCENARIO_BYTES)}")
    return parse_scenario(chip, decoded(bytes(text)), source.name, start=start)


def parse_scenario(
    chip: AnyChip, text: str, name: str = "scenario", *, start: StartState | None = None
) -> Stimulus:
    """Give what a scenario does to a chip's pins, or raise `InputError`.

    `chip` is the chip's name or record, and `text` is the scenario. `name` stands for the file in messages.
    `start` is the state of a chip that is already on. Its pin then begins high.
    """
    described = chip_named(chip)
    require("a scenario's text", text, str)
    with as_input_error():
        script = _Script(described, described.part.checked_start(start))
    try:
        script.play(script.parse(text))
        return script.player.finish()
    except ValueError as error:
        raise error_in(name, str(error), script.line) from None


def words_of(line: str) -> list[str]:
    """A line without its comment, in lower case, with each number joined to its unit."""
    plain = unicodedata.normalize("NFKC", line.partition("#")[0]).lower()
    plain = re.sub("[\u200b\ufeff]", "", plain)  # spaces of no width, from a web page or a second file
    plain = re.sub(r"\bone\W?_?step", "one-step", plain)
    return _GAP_BEFORE_UNIT.sub(r"\1", plain).split()


class _Script:
    def __init__(self, chip: Chip, start: StartState | None) -> None:
        self._chip = chip
        self.player = Player(chip, start)
        self._commands = _own_commands(chip) | _FOR_ALL
        #: The line to blame for an error.
        self.line: int | None = None

    def parse(self, text: str) -> _Repeat:
        nest = [_Repeat(0, 1)]
        # A scenario that a program wrote has the same lines again and again.
        split, action = lru_cache(words_of), lru_cache(self._action)
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
            self.line = number
            match split(line):
                case []:
                    continue
                case ["repeat", count]:
                    if len(nest) > _DEEPEST_REPEAT:
                        raise ValueError(f"repeats nest no deeper than {_DEEPEST_REPEAT}")
                    nest.append(_Repeat(number, _whole(count)))
                case ["end"]:
                    if len(nest) == 1:
                        raise ValueError("this 'end' closes no 'repeat'")
                    inner = nest.pop()
                    self.line = inner.line
                    nest[-1].body.append((inner.line, inner))
                    nest[-1].length += inner.count * max(inner.length, 1)
                case [command, *words]:
                    nest[-1].body.append((number, action(command, *words)))
                    nest[-1].length += 1
            if nest[-1].length > limits.SCENARIO_STEPS:
                raise ValueError(limits.TOO_MANY_STEPS)
        if len(nest) > 1:
            self.line = nest[-1].line
            raise ValueError("this 'repeat' has no 'end'")
        return nest[0]

    def play(self, repeat: _Repeat) -> None:
        forecast = _Forecast(self.player, repeat.count)
        for _ in range(repeat.count):
            for line, step in repeat.body:
                self.line = line
                if isinstance(step, _Repeat):
                    self.play(step)
                else:
                    step()
            if forecast.after_pass() > limits.SCENARIO_STEPS:
                self.line = repeat.line
                raise ValueError(limits.TOO_MANY_STEPS)
        self.line = None

    def _action(self, command: str, *given: str) -> Action:
        player, words = self.player, list(given)
        if command not in COMMANDS:
            raise ValueError(f"{quoted(command)} is no command: choose from {', '.join(self._commands)}")
        if command not in self._commands:
            names = names_of(lambda chip: command in _own_commands(chip))
            raise ValueError(f"'{command}' is for the {names}: this chip takes {', '.join(self._commands)}")
        usage, chip = self._commands[command], self._chip
        if isinstance(chip, LevelChip) and usage in chip.commands:
            return partial(player.send, chip.commands[usage], *_values(usage, words))
        pins, words = self._pins(words) if command in ("high", "low", "pwm") else ((), words)
        match command, words:
            case "shutdown", []:
                return player.shut_down
            case "high" | "low", [] | [_]:
                return partial(player.hold, pins, command == "high", _length(*words))
            case "pwm", [hertz, duty, *rest] if len(rest) <= 1:
                return partial(player.pwm, pins, _frequency(hertz), _duty(duty), _length(*rest))
            case "supply", [volts]:
                return partial(player.supply, parse_millivolts(volts[:100]))
            case "wait", [time]:
                return partial(player.wait, _length(time))
        raise ValueError(f"write this as '{usage}'")

    def _pins(self, words: list[str]) -> tuple[tuple[str, ...], list[str]]:
        """The pins that a command names, and its other words."""
        own = self._chip.part.pins
        names = {pin: (pin,) for pin in own} | dict(self._chip.aliases)
        if words and words[0] in names:
            return names[words[0]], words[1:]
        if words and words[0][0].isalpha():
            raise ValueError(f"{quoted(words[0])} is no pin of this chip: choose from {', '.join(names)}")
        if len(own) > 1:
            raise ValueError(f"name the pin first: {', '.join(names)}")
        return own, words


def _values(usage: str, words: list[str]) -> list[int]:
    """What a chip's own command is given. Of two choices, the first is true."""
    match usage.split()[1:], words:
        case ["LEVEL"] | ["[COUNT]"], [number]:
            if "COUNT" in usage and 2 * _whole(number) > limits.SCENARIO_STEPS:
                raise ValueError(limits.TOO_MANY_STEPS)
            return [_whole(number)]
        case ["[COUNT]"], []:
            return [1]
        case [choices], [word] if word in choices.split("|"):
            return [choices.startswith(word)]
    raise ValueError(f"write this as '{usage}'")


def _whole(word: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise ValueError(f"{quoted(word)} is not a whole number")
    return int(word)


@lru_cache  # a long scenario repeats a few widths
def _length(word: str = "0") -> int:
    time = parse_time(word[:100])
    if time < 0:
        raise ValueError(f"{quoted(word)} is a negative time")
    return time


def _frequency(word: str) -> Fraction:
    hertz = parse_hertz(word[:100])
    if not Fraction(1, 1000) <= hertz <= 10**9:
        raise ValueError(f"a frequency is from 0.001 Hz to 1 GHz, not {quoted(word)}")
    return hertz


def _duty(word: str) -> Fraction:
    if not re.fullmatch(r"[0-9]{0,3}\.?[0-9]{1,9}%", word) or Fraction(word[:-1]) > 100:
        raise ValueError(f"{quoted(word)} is not a duty from 0% to 100%")
    return Fraction(word[:-1]) / 100
