"""An FST file's chain of blocks: the header, the list of signals, and when the dump was switched."""

import gzip
import re
import shutil
import struct
import zlib
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO, NamedTuple

import lz4.block

from .. import limits
from ..channels import Channel, declared
from ..source import Source
from ..text import decoded

_BLOCK = struct.Struct(">BQ")  # its kind, and its length from the length field on
_PACKED = struct.Struct(">BQQ")  # and then its length when unpacked
_HEADER = struct.Struct(">9xQQ48xb248xq")
_SWITCHES, _GZIP_LIST, _LZ4_LIST, _LZ4_TWICE_LIST, _WRAPPED, _UNFINISHED = 2, 4, 6, 7, 254, 255
_VARINT = rb"[\x80-\xff]{0,9}[\0-\x7f]"
_ENTRY = re.compile(
    rb"\xfe.(?P<scope>[^\0]*)\0[^\0]*\0|(?P<upscope>\xff)|\xfc..[^\0]*\0%b|\xfd"
    rb"|(?P<kind>[\0-\x1d]).(?P<name>[^\0]*)\0(?P<width>%b)(?P<alias>%b)" % ((_VARINT,) * 3),
    re.S,
)
_REALS = {3, 4, 20, 29}
_STRING = 21
_NOT_SIGNALS = {0, 18}  # events and ports
_DAMAGE = (
    ValueError,
    OverflowError,
    EOFError,
    struct.error,
    zlib.error,
    gzip.BadGzipFile,
    lz4.block.LZ4BlockError,
)


class FstOutline(NamedTuple):
    start: int
    end: int
    #: A tick is ten to this power, in seconds.
    exponent: int
    timezero: int
    #: Keyed by their names in the copy.
    channels: list[Channel[str]]
    #: When the dump is switched, and whether on.
    switches: list[tuple[int, bool]]


def plain_copy(source: Source, copy: Path) -> FstOutline:
    """Copy the file, unwrapped, with one plainly named variable for each signal."""
    with copy.open("w+b") as file:
        try:
            _unwrap(source, file)
            return _renamed(source, file)
        except _DAMAGE:
            raise source.error(
                "it is damaged: its header or its list of signals cannot be unpacked"
            ) from None


def _unwrap(source: Source, copy: BinaryIO) -> None:
    with source.file().open("rb") as file:
        if source.head[0] != _WRAPPED:
            shutil.copyfileobj(file, copy)
            return
        list(_blocks(source, file))
        size = _unpacked_size(source, source.head)
        file.seek(_PACKED.size)
        with gzip.open(file) as unpacked:
            while copy.tell() < size and (piece := unpacked.read(1 << 20)):
                copy.write(piece)


def _blocks(source: Source, file: BinaryIO) -> Iterator[tuple[int, int, int]]:
    """The kind, the start and the end of each block."""
    start, size = 0, file.seek(0, 2)
    while start < size:
        file.seek(start)
        kind, length = _BLOCK.unpack(file.read(_BLOCK.size).ljust(_BLOCK.size, b"\xff"))
        if kind == _UNFINISHED or not _BLOCK.size - 1 <= length < size - start:
            raise source.error(f"it is cut short, or is no FST file: the block at byte {start} is not whole")
        yield kind, start, start + 1 + length
        start += 1 + length


def _renamed(source: Source, file: BinaryIO) -> FstOutline:
    blocks = {kind: (start, end) for kind, start, end in _blocks(source, file)}

    def read(start: int, end: int | None = None) -> bytes:
        file.seek(start)
        return file.read(-1 if end is None else end - start)

    lists = [blocks[kind] for kind in (_GZIP_LIST, _LZ4_LIST, _LZ4_TWICE_LIST) if kind in blocks]
    if not lists:
        raise source.error(f"it is cut short at byte {file.seek(0, 2)}, before its list of signals")
    (start, end), header = lists[0], _HEADER.unpack(read(0, _HEADER.size))
    channels, plain = _signals(_unpacked(source, read(start, end)))
    switches = _switches(read(*blocks[_SWITCHES])[_BLOCK.size :]) if _SWITCHES in blocks else []
    packed, rest = gzip.compress(plain, 1), read(end)
    file.truncate(file.seek(start))
    file.write(_PACKED.pack(_GZIP_LIST, _PACKED.size - 1 + len(packed), len(plain)) + packed + rest)
    return FstOutline._make((*header, channels, switches))


def _unpacked_size(source: Source, block: bytes) -> int:
    size: int = _PACKED.unpack_from(block)[2]
    if size > limits.BYTES:
        raise source.error(f"unpacked, it is {limits.too_big(limits.BYTES)}")
    return size


def _unpacked(source: Source, block: bytes) -> bytes:
    size, data = _unpacked_size(source, block), block[_PACKED.size :]
    if block[0] == _GZIP_LIST:
        return zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(data, size + 1)
    if block[0] == _LZ4_TWICE_LIST and (halfway := re.match(_VARINT, data)):
        data = lz4.block.decompress(data[halfway.end() :], _number(halfway[0]))
    return bytes(lz4.block.decompress(data, size))


def _signals(entries: bytes) -> tuple[list[Channel[str]], bytes]:
    """The channels that a list declares, and a list that gives each signal its number for a name."""
    channels, plain, position = [], list[bytes](), 0
    scopes: list[str] = []
    while position < len(entries):
        if not (entry := _ENTRY.match(entries, position)):
            raise ValueError
        position = entry.end()
        if entry["scope"] is not None:
            scopes.append(decoded(entry["scope"]))
        elif entry["upscope"]:
            scopes = scopes[:-1]
        elif entry["kind"]:
            kind, width, signal = entry["kind"][0], _number(entry["width"]), _number(entry["alias"])
            if not signal:
                signal = len(plain) + 1
                plain.append(b"%c\0s%d\0%b\0" % (kind, signal, entry["width"]))
            name = ".".join([*filter(None, scopes), decoded(entry["name"])])
            if kind == _STRING:
                channels.append(Channel(name, f"s{signal}", is_string=True))
            elif kind not in _NOT_SIGNALS and 0 < width < 1 << 32:
                channels.append(declared(name, f"s{signal}", 1 if kind in _REALS else width))
    return channels, b"".join(plain)


def _switches(data: bytes) -> list[tuple[int, bool]]:
    """After their count, each is a byte for on or off, and the time since the last."""
    numbers = list(map(_number, re.findall(_VARINT, data)))
    return list(zip(accumulate(numbers[2::2]), map(bool, numbers[1::2]), strict=True))


def _number(varint: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(varint))
