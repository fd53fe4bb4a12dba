"""The declarations at the top of a VCD file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from ...units import parse_hertz, parse_time_unit
from .. import limits
from ..channels import Channel, declared
from ..source import Source, quoted
from ..text import decoded

_COMMAND = re.compile(rb"\s*(\$\w+)\b(.*?)\$(?i:end)\b", re.S)
_FIRST_COMMAND = re.compile(rb"^[ \t]*\$", re.M)
#: A number is taken with its commas, so that `2,5 MHz` cannot pass for 2 Hz.
_RATE = re.compile(
    r"(?:Acquisition with \d+/\d+ \w+ at|sampl(?:e|ing) ?rate:?) ([\d.]+(?:,\d+)*(?:e[-+]?\d+)? ?\w*)", re.I
)
_REALS = {"real", "realtime", "shortreal", "real_parameter"}
_NOT_SIGNALS = {"event", "port"}


@dataclass
class Header:
    #: Keyed by identifier code.
    channels: list[Channel[bytes]] = field(default_factory=list)
    codes: set[bytes] = field(default_factory=set)
    #: The line and the text of each malformed `$var`, by its channel's key. It matters only if it is chosen.
    faults: dict[bytes, tuple[int, str]] = field(default_factory=dict)
    #: The codes of variables with no width, which may stand on a line with no value.
    valueless: set[bytes] = field(default_factory=set)
    #: Seconds in a tick.
    timescale: Fraction | None = None
    #: Ticks to add to every time.
    timezero: int = 0
    sample_rate: Fraction | None = None
    scopes: list[str] = field(default_factory=list)

    def declare(self, keyword: bytes, body: bytes, line: int) -> None:
        """Take in one command, or raise ValueError."""
        text = " ".join(decoded(body).split())
        if keyword == b"$var":
            self._variable(body.split(), line)
        elif keyword == b"$scope":
            self.scopes.append(text.partition(" ")[2])
        elif keyword == b"$upscope":
            self.scopes = self.scopes[:-1]
        elif keyword == b"$timescale" and re.search(r"[^\d\s.]", text):
            self.timescale = parse_time_unit(text[:40])
            if not 0 < self.timescale <= 3600:
                raise ValueError(f"{quoted(text)} is no usable $timescale")
        elif keyword == b"$timezero":
            if not re.fullmatch(r"-?[0-9]{1,18}", text):
                raise ValueError(f"{quoted(text)} is no usable $timezero")
            self.timezero = int(text)
        elif keyword == b"$comment" and re.fullmatch(r"timezero -[0-9]{1,18}", text):  # from `backlit run`
            self.timezero = int(text.split()[1])
        elif keyword == b"$comment":
            self.take_rate_from(text)

    def take_rate_from(self, remark: str) -> None:
        with suppress(ValueError):  # it is only a remark
            if (found := _RATE.search(remark)) and limits.is_sample_rate(rate := parse_hertz(found[1])):
                self.sample_rate = rate

    def _variable(self, words: list[bytes], line: int) -> None:
        is_swallowing = b"$var" in words[3:]  # without its $end, it has run into the next one
        if len(words) >= 4 and re.fullmatch(rb"\d{1,9}", words[1]) and not is_swallowing:
            kind, width, code, name = decoded(words[0]).lower(), int(words[1]), words[2], words[3:]
            self.codes.add(code)
            if not width:
                self.valueless.add(code)
        else:
            fault = f"$var needs a type, a width, a code, a name and $end: {quoted(b' '.join(words))}"
            if is_swallowing:
                raise ValueError(fault)
            name = words[-2:] if words and words[-1].startswith(b"[") else words[-1:]
            kind, width, code = "", 1, b"fault %d" % len(self.faults)
            self.faults[code] = line, fault
            self.codes.update(words)  # any of them may be its code
            self.valueless.update(words)
        path = ".".join([*filter(None, self.scopes), decoded(b" ".join(name))])
        if kind == "string":
            self.channels.append(Channel(path, code, is_string=True))
        elif kind not in _NOT_SIGNALS and width:
            self.channels.append(declared(path, code, 1 if kind in _REALS else width))


def read_header(source: Source, blocks: Iterator[tuple[int, bytes]]) -> tuple[Header, tuple[int, bytes]]:
    """The header, and what is left of the block in which it ends."""
    header = Header()
    line, text, begun = 1, b"", False
    for _, block in blocks:
        text += block
        position = 0
        if not begun:  # sigrok-cli, for one, prints remarks ahead of the file
            opening = _FIRST_COMMAND.search(text)
            position, begun = opening.start() if opening else len(text), opening is not None
            line += text.count(b"\n", 0, position)
            header.take_rate_from(decoded(text[:position]))
        while command := _COMMAND.match(text, position):
            keyword = command[1].lower()
            place = line + text.count(b"\n", position, command.start(1))
            try:
                header.declare(keyword, command[2], place)
            except ValueError as error:
                raise source.error(str(error), place) from None
            line += text.count(b"\n", position, command.end())
            position = command.end()
            if keyword == b"$enddefinitions":
                return header, (line, text[position:])
        rest = text[position:].lstrip()
        line += text.count(b"\n", position, len(text) - len(rest))
        text = rest
        if text and not text.startswith(b"$"):
            raise source.error(
                f"expected a declaration or $enddefinitions, not {quoted(text.split()[0])}", line
            )
        if len(text) > limits.LINE_BYTES:
            raise source.error(f"this declaration is {limits.too_big(limits.LINE_BYTES)}", line)
    if not begun:
        raise source.error("this is not a VCD file: it has no declarations")
    raise source.error("the file is cut short: it ends before $enddefinitions", line)
