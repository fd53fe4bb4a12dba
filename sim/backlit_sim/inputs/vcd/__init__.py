"""Value change dumps, from any simulator or analyser.

pywellen, which reads FST for us, does not serve here. Version 0.25 skips changes whose time runs backwards,
panics on an undeclared code, gives no line numbers, does not tell when the dump ends, and with its threads
on can lose the changes after an indented time. The tests use it as an independent oracle.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain

import numpy as np

from backlit_model.waveform import SECOND, Stimulus

from ...errors import InputError
from .. import limits
from ..arrays import LEVELS, NO_LEVEL, Integers, Values, byte_set, first, number_of, scaled, scaled_once
from ..channels import Channel
from ..recording import Recording
from ..request import Request
from ..source import Source, quoted
from ..strings import level_in, no_level
from ..survey import Swing
from ..text import blocks, decoded
from .header import Header, read_header
from .words import Codes, Words

_KEYWORDS = {b"$dumpvars", b"$dumpall", b"$dumpon", b"$dumpoff", b"$end"}
_VECTOR = byte_set(b"bB")
_ODD_TIME = re.compile(rb"#(-?\d{1,30}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,2})?)")


def read(source: Source, request: Request) -> Stimulus:
    return _Dump(source, request).stimulus()


def _parts(source: Source) -> tuple[Header, Iterator[Words]]:
    """The header, and the words of the body, a block at a time."""
    text = blocks(source)
    header, rest = read_header(source, text)
    return header, _words(source, header, chain([rest], text))


def _words(source: Source, header: Header, body: Iterator[tuple[int, bytes]]) -> Iterator[Words]:
    line, block, rest = 0, b"", b""
    valueless = b"|".join(map(re.escape, header.valueless))
    for line, block in body:
        text = re.sub(rb"(?m)^[ \t]*(?:%b)[ \t]*$" % valueless, b"", block) if valueless else block
        words = Words(line - rest.count(b"\n"), rest + text)
        yield words
        rest = words.rest
        if len(rest) > limits.LINE_BYTES:
            raise source.error(
                f"this comment is {limits.too_big(limits.LINE_BYTES)}", _line_of(rest, block, line)
            )
    if rest:
        raise source.error(
            f"the file is cut short after {quoted(rest.split()[0])}", _line_of(rest, block, line)
        )


def _line_of(rest: bytes, block: bytes, first_line: int) -> int:
    """The line on which `rest` begins. It ends where `block` does."""
    return first_line + block.count(b"\n") - rest.count(b"\n")


def _changing(source: Source) -> list[Channel[bytes]]:
    """The channels that change. Each is followed only until it has."""
    header, body = _parts(source)
    codes = Codes(header.codes)
    still = {codes.number(channel.key): Swing() for channel in header.channels}
    for words in body:
        values = np.flatnonzero((words.initial != ord("#")) & (words.initial != ord("$")))
        numbers = words.codes(values, codes)
        wanted = np.isin(numbers, list(still))
        for index, code in zip(values[wanted].tolist(), numbers[wanted].tolist(), strict=True):
            if code in still:
                with suppress(ValueError):  # a fault in a variable that is not asked for does not matter
                    still[code].add_one(_number(words.value(index)))
                if still[code].is_change:
                    del still[code]
    return [channel for channel in header.channels if codes.number(channel.key) not in still]


def _number(value: bytes) -> float:
    """Raises ValueError if it is none."""
    if value.startswith((b"s", b"S")):
        return level_in(decoded(value[1:]))
    if value.startswith((b"r", b"R")):
        return float(value[1:])
    return number_of(value.lstrip(b"bB"))


class _Dump:
    def __init__(self, source: Source, request: Request) -> None:
        self._source = source
        self._header, self._body = _parts(source)
        unit = request.time_unit or self._header.timescale
        if unit is None:
            raise source.error("no $timescale gives the unit of its times: give --time-unit, such as 1ns")
        self._tick: Fraction = unit * SECOND
        if self._header.codes and not self._header.channels:
            raise source.error("it has only events, ports or variables of no width: dump the pin as a wire")
        self._recording = Recording(source, request, self._header.channels)
        chosen = {channel.key for channel in self._recording.channels}
        if faulty := chosen & self._header.faults.keys():
            line, fault = self._header.faults[min(faulty)]
            raise source.error(fault, line)
        self._codes = Codes(self._header.codes)
        #: A fault in the value of one of these does not matter.
        self._unchosen = self._header.codes - chosen
        self._start: int | None = None
        self._now = scaled_once(self._header.timezero, self._tick)
        if abs(self._now) > limits.TIME:
            raise source.error(f"$timezero is {limits.TOO_LATE}")
        #: The line of a `$dumpvars` or the like that still awaits its `$end`.
        self._open_section: int | None = None

    def stimulus(self) -> Stimulus:
        for words in self._body:
            self._take(words)
        if self._open_section:
            raise self._source.error("the file is cut short: this section has no $end", self._open_section)
        if self._start is None:
            raise self._source.error(
                "the file is cut short: no value follows the declarations", words.last_line
            )
        survey = partial(_changing, self._source)
        return self._recording.finish(self._start, self._now, self._header.sample_rate, survey)

    def _take(self, words: Words) -> None:
        is_stamp, is_keyword = words.initial == ord("#"), words.initial == ord("$")
        stamps, values = np.flatnonzero(is_stamp), np.flatnonzero(~(is_stamp | is_keyword))
        keywords = self._checked_keywords(words, np.flatnonzero(is_keyword), stamps)
        codes = self._checked_codes(words, values)
        if self._start is None and len(values) and not (len(stamps) and stamps[0] < values[0]):
            self._start = self._now  # values ahead of the first time are at time zero
        times = self._times(words, stamps)
        stamps_before = np.cumsum(is_stamp)
        for index, keyword in keywords.items():
            if keyword in (b"$dumpoff", b"$dumpon"):
                self._recording.switch(int(times[stamps_before[index]]), keyword == b"$dumpon")
        for channel in self._recording.channels:
            own = values[codes == self._codes.number(channel.key)]
            self._recording.add(channel, times[stamps_before[own]], self._values(words, own, channel))

    def _checked_keywords(self, words: Words, places: Integers, stamps: Integers) -> dict[int, bytes]:
        keywords = {index: words.word(index).lower() for index in places.tolist()}
        for index, keyword in keywords.items():
            if keyword not in _KEYWORDS:
                raise self._error(words, index, "does not belong among the value changes")
        # A time ends a section too, as some writers leave the `$end` out.
        last = max(keywords, default=-1)
        if len(stamps) and stamps[-1] > last:
            self._open_section = None
        elif keywords:
            self._open_section = None if keywords[last] == b"$end" else words.line_of(last)
        return keywords

    def _checked_codes(self, words: Words, values: Integers) -> Integers:
        codes = words.codes(values, self._codes)
        nonsense = (LEVELS.take(words.initial[values]) == NO_LEVEL) & ~words.is_long[values]
        for bad in np.flatnonzero(nonsense | self._codes.undeclared(codes)):
            if words.word(values[bad])[1:] not in self._unchosen:
                is_none = "is neither a time nor a value change"
                cause = is_none if nonsense[bad] else "changes no declared variable"
                raise self._error(words, values[bad], cause)
        return codes

    def _times(self, words: Words, stamps: Integers) -> Integers:
        """The time before this block, and then that of each stamp."""
        ticks = words.numbers(stamps)
        odd = ticks < 0
        ticks += self._header.timezero
        odd |= np.abs(ticks) > min(limits.TIME // self._tick, 1 << 62)
        times = np.concatenate(([self._now], scaled(np.where(odd, 0, ticks), self._tick)))
        for index in np.flatnonzero(odd):
            times[index + 1] = self._odd_time(words, stamps[index])
        if self._start is None and len(stamps):
            self._start = times[0] = int(times[1])
        if (bad := first(times[1:] < times[:-1])) is not None:
            before = f"{float(int(times[bad]) / self._tick - self._header.timezero):.15g}"
            raise self._error(words, stamps[bad], f"makes time run backwards from #{before}")
        self._now = int(times[-1])
        return times

    def _odd_time(self, words: Words, index: int) -> int:
        """A negative time, one of very many digits, or a fraction such as `#2.02`."""
        found = _ODD_TIME.fullmatch(words.word(index))
        if not found:
            raise self._error(words, index, "is not a time: a number must follow the #")
        ticks, parts = Decimal(found[1].decode()).as_integer_ratio()
        time = scaled_once(ticks + self._header.timezero * parts, self._tick / parts)
        if abs(time) > limits.TIME:
            raise self._error(words, index, f"is {limits.TOO_LATE}")
        return time

    def _values(self, words: Words, own: Integers, channel: Channel[bytes]) -> Values:
        start, is_long = words.start[own], words.is_long[own]
        if is_long.any():  # but for a lone level with a space before its code
            is_long &= LEVELS.take(words.initial[own]) == NO_LEVEL
        leftmost = start + is_long
        wanted = np.where(is_long, words.end[own] - 1, start) - (channel.offset or 0)
        values: Values = LEVELS.take(words.bytes.take(np.maximum(wanted, leftmost)))
        values[(wanted < leftmost) & (values == 1)] = 0  # a short vector extends with 0, or with its X or Z
        wrong = values == NO_LEVEL
        for index in np.flatnonzero(is_long & ~_VECTOR.take(words.initial[own])):
            try:
                number = _number(words.value(own[index]))
                values[index], wrong[index] = number if abs(number) < limits.VOLTS else np.nan, False
            except ValueError:
                wrong[index] = True
        if (bad := first(wrong)) is not None:
            cause = no_level(channel.name) if channel.is_string else f"is no value for {channel.name}"
            raise self._error(words, own[bad], cause)
        return values

    def _error(self, words: Words, index: int, cause: str) -> InputError:
        if words.code_end[index] == len(words.text):  # not even a newline follows
            cause += ": the file is cut short"
        return self._source.error(f"{quoted(words.word(index))} {cause}", words.line_of(index))
