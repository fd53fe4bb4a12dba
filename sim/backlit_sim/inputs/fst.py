"""FST, through pywellen.

On a damaged file pywellen may panic, print, hang or abort, so it runs in a process of its own: this module
as a program. The header and the chain of blocks are read here, for the end time and for a cut's place.
"""

import gzip
import pickle
import struct
import subprocess
import sys
import zlib
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from backlit_model.waveform import SECOND, Stimulus

from ..errors import InputError
from . import limits
from .arrays import LEVELS, scaled, scaled_once
from .channels import declared
from .recording import Recording
from .request import Request
from .source import Source

_BLOCK = struct.Struct(">BQ")  # its kind, and its length from the length field on
_HEADER = struct.Struct(">9xQQ48xb248xq")
_WRAPPER = struct.Struct(">BQQ")
_WRAPPED, _UNFINISHED = 254, 255
_HIERARCHIES = {4, 6, 7}
_CHANGES_AT_ONCE = 1 << 16


class _Header(NamedTuple):
    start: int
    end: int
    #: A tick is ten to this power, in seconds.
    exponent: int
    timezero: int


def read(source: Source, request: Request) -> Stimulus:
    path = source.file()
    job = pickle.dumps((source.name, path, request, _header(source, path)))
    patience = 20 + path.stat().st_size / 100_000
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__], input=job, capture_output=True, timeout=patience
        )
    except subprocess.TimeoutExpired:
        raise source.error(f"it is damaged: the FST reader was still busy after {patience:.0f} s") from None
    _, marked, answer = child.stdout.partition(job)
    if child.returncode or not marked:
        last_words = child.stderr.decode(errors="replace").strip().split("\n")[-1]
        raise source.error(f"it is damaged: the FST reader stopped ({last_words[:200]})")
    outcome: Stimulus | InputError = pickle.loads(answer)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _header(source: Source, path: Path) -> _Header:
    size, kinds = path.stat().st_size, set()
    with path.open("rb") as file:
        while (offset := file.tell()) < size:
            kind, length = _BLOCK.unpack(file.read(_BLOCK.size).ljust(_BLOCK.size, b"\xff"))
            if kind == _UNFINISHED or not _BLOCK.size - 1 <= length < size - offset:
                raise source.error(
                    f"it is cut short, or is no FST file: the block at byte {offset} is not whole"
                )
            kinds.add(kind)
            file.seek(offset + 1 + length)
        head = source.head
        if head[0] == _WRAPPED and len(head) > _WRAPPER.size:
            if _WRAPPER.unpack_from(head)[2] > limits.BYTES:
                raise source.error(f"unpacked, it is {limits.too_big(limits.BYTES)}")
            file.seek(_WRAPPER.size)
            try:
                with gzip.open(file) as unpacked:
                    head = unpacked.read(_HEADER.size)
            except (OSError, EOFError, zlib.error):
                head = b""
        elif not kinds & _HIERARCHIES:
            raise source.error(f"it is cut short at byte {size}, before its list of signals")
    if len(head) < _HEADER.size:
        raise source.error("its header is damaged")
    return _Header(*_HEADER.unpack_from(head))


def _convert(source: Source, request: Request, header: _Header) -> Stimulus:
    import pywellen

    tick = (request.time_unit or Fraction(10) ** header.exponent) * SECOND
    start, end = (scaled_once(ticks + header.timezero, tick) for ticks in (header.start, header.end))
    if not -limits.TIME <= start <= end <= limits.TIME or header.end >= 1 << 62:
        raise source.error(f"its header is damaged, or its times are {limits.TOO_LATE}")
    waves = pywellen.Waveform(str(source.file()), multi_threaded=False)
    variables = {str(each.signal_id): each for each in waves.all_vars()}
    channels = [
        declared(each.full_name, str(each.signal_id), 1 if each.is_real else each.bitwidth)
        for each in waves.all_vars()
        if each.is_real or (each.is_bit_vector and each.bitwidth)
    ]
    recording = Recording(source, request, channels)
    for channel in recording.channels:
        signal, latest = iter(variables[channel.key].signal), header.start
        while batch := list(islice(signal, _CHANGES_AT_ONCE)):
            ticks = np.array([time for time, _ in batch], np.int64)
            if (np.diff(ticks, prepend=latest, append=header.end) < 0).any():
                raise source.error(f"it is damaged: time runs backwards on {channel.name}")
            values = np.array([_level(value, channel.offset) for _, value in batch], np.float32)
            recording.add(channel, scaled(ticks + header.timezero, tick), values)
            latest = ticks[-1]
    return recording.finish(start, end)


def _level(value: Any, offset: int) -> float:
    """pywellen gives a number, or letters where any bit is X or Z."""
    if isinstance(value, int):
        return value >> offset & 1
    if isinstance(value, float):
        return value if abs(value) < limits.VOLTS else np.nan
    return float(LEVELS[ord(value[-1 - offset])])


def _main() -> None:
    job = sys.stdin.buffer.read()
    name, path, request, header = pickle.loads(job)
    outcome: Stimulus | InputError
    try:
        with path.open("rb") as stream:
            outcome = _convert(Source(name, stream, path), request, header)
    except InputError as error:
        outcome = error
    sys.stdout.buffer.write(job + pickle.dumps(outcome))  # the job marks the end of whatever pywellen printed


if __name__ == "__main__":
    _main()
