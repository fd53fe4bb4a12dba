"""sigrok session files (.sr): a zip of metadata and raw samples, in version 1 or 2."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from backlit_model.waveform import SECOND, Stimulus

from ..units import parse_hertz
from . import limits
from .arrays import Bytes, Values, changes, scaled, scaled_once
from .channels import Channel
from .detect import EXPORT
from .recording import Recording
from .request import Request
from .source import Source, quoted
from .survey import Swing
from .text import decoded

_SAMPLES_AT_ONCE = 1 << 18
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)


@dataclass(frozen=True)
class _Probe:
    """Where a channel's samples are: `bit` is None for an analog one."""

    stem: str
    sample_bytes: int
    bit: int | None

    def column(self, samples: Bytes) -> Bytes | Values:
        if self.bit is None:
            volts = samples.view("<f4")
            return np.where(np.abs(volts) < limits.VOLTS, volts, np.nan)
        return samples[self.bit // 8 :: self.sample_bytes] & np.uint8(1 << self.bit % 8)


def read(source: Source, request: Request) -> Stimulus:
    try:
        archive = zipfile.ZipFile(source.file())
    except _ZIP_ERRORS:
        size = source.file().stat().st_size
        raise source.error(
            f"it is cut short at byte {size}, or is no sigrok file: it has no zip directory"
        ) from None
    with archive:
        return _Session(source, archive).stimulus(request)


class _Session:
    def __init__(self, source: Source, archive: zipfile.ZipFile) -> None:
        self._source = source
        self._archive = archive
        # zipfile never gives more than the size that the directory states.
        if sum(member.file_size for member in archive.infolist()) > limits.BYTES:
            raise source.error(f"unpacked, it is {limits.too_big(limits.BYTES)}")
        if not {"version", "metadata"} <= set(archive.namelist()):
            raise source.error(
                f"this zip is no sigrok session. From Saleae Logic, DSView or the like, {EXPORT}"
            )
        if (version := self._text("version").strip()) not in ("1", "2"):
            raise source.error(f"sigrok file version {quoted(version)} is unknown: 1 and 2 can be read")
        metadata = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
        try:
            metadata.read_string(self._text("metadata"))
            self._device = metadata["device 1"]
        except (configparser.Error, KeyError):
            raise source.error("its metadata is damaged: it describes no [device 1]") from None

    def stimulus(self, request: Request) -> Stimulus:
        if request.time_unit:
            raise self._source.error("--time-unit does not apply, as it holds no times: give --sample-rate")
        rate = request.sample_rate or self._sample_rate()
        period = SECOND / rate
        recording = Recording(self._source, request, self._channels())
        for channel in recording.channels:
            if (channel.key.bit or 0) >= 8 * channel.key.sample_bytes:
                raise self._source.error(f"its samples are too narrow to hold {channel.name}")
        end = 0
        for probe in {channel.key.stem: channel.key for channel in recording.channels}.values():
            members = self._members(probe)
            samples = sum(member.file_size for member in members) // probe.sample_bytes
            end = max(end, scaled_once(samples, period))
            if end > limits.TIME:
                raise self._source.error(f"its end is {limits.TOO_LATE}")
            done = 0
            for block in self._samples(members, probe.sample_bytes):
                for channel in recording.channels:
                    if channel.key.stem == probe.stem:
                        column = channel.key.column(block)
                        where = np.flatnonzero(changes(column))
                        values = column[where] if probe.bit is None else column[where] != 0
                        recording.add(channel, scaled(where + done, period), values.astype(np.float32))
                done += len(block) // probe.sample_bytes
        return recording.finish(0, end, rate, self._changing)

    def _changing(self) -> list[Channel[_Probe]]:
        channels = self._channels()
        swings = {channel.key: Swing() for channel in channels}
        for stem, first in {probe.stem: probe for probe in swings}.items():
            for block in self._samples(self._members(first), first.sample_bytes):
                for probe, swing in swings.items():
                    if probe.stem == stem and not swing.is_change:
                        swing.add(probe.column(block).astype(np.float32))
        return [channel for channel in channels if swings[channel.key].is_change]

    def _sample_rate(self) -> Fraction:
        try:
            rate = parse_hertz(self._device.get("samplerate", ""))
        except ValueError:
            rate = Fraction(0)
        if not limits.is_sample_rate(rate):
            raise self._source.error("its metadata gives no usable sample rate: give --sample-rate")
        return rate

    def _channels(self) -> list[Channel[_Probe]]:
        channels = []
        for key, name in self._device.items():
            if found := re.fullmatch(r"(probe|analog)([0-9]{1,4})", key):
                number = int(found[2])
                probe = self._logic(number) if found[1] == "probe" else _Probe(f"analog-1-{number}", 4, None)
                channels.append(Channel(name.replace("\\s", " ").replace("\\\\", "\\"), probe))
        return channels

    def _logic(self, number: int) -> _Probe:
        size = self._device.get("unitsize", "")
        if not re.fullmatch(r"[0-9]{1,2}", size) or not int(size) or not number:
            raise self._source.error(f"its metadata is damaged: probe{number} with unitsize {quoted(size)}")
        return _Probe(self._device.get("capturefile", "logic-1"), int(size), number - 1)

    def _members(self, probe: _Probe) -> list[zipfile.ZipInfo]:
        """A probe's samples are in one member, or in chunks that are numbered from 1."""
        chunk = re.compile(rf"{re.escape(probe.stem)}-\d+")
        names = set(self._archive.namelist())
        count = sum(bool(chunk.fullmatch(name)) for name in names)
        wanted = [f"{probe.stem}-{number + 1}" for number in range(count)] or [probe.stem]
        for name in wanted:
            if name not in names:
                raise self._source.error(f"the samples in {quoted(name)} are missing from the zip")
        members = [self._archive.getinfo(name) for name in wanted]
        if sum(member.file_size for member in members) % probe.sample_bytes:
            raise self._source.error(f"{wanted[-1]} is cut short: it ends in the middle of a sample")
        return members

    def _samples(self, members: list[zipfile.ZipInfo], sample_bytes: int) -> Iterator[Bytes]:
        rest = b""
        for member in members:
            for piece in self._pieces(member, _SAMPLES_AT_ONCE * sample_bytes):
                data = rest + piece
                whole = len(data) - len(data) % sample_bytes
                rest = data[whole:]
                yield np.frombuffer(data, np.uint8, whole)

    def _text(self, name: str) -> str:
        member = self._archive.getinfo(name)
        if member.file_size > limits.LINE_BYTES:
            raise self._source.error(f"its {name} is {limits.too_big(limits.LINE_BYTES)}")
        return decoded(b"".join(self._pieces(member, limits.LINE_BYTES))).removeprefix("\ufeff")

    def _pieces(self, member: zipfile.ZipInfo, size: int) -> Iterator[bytes]:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self._source.error(f"{member.filename} is packed by a method that sigrok does not use")
        try:
            with self._archive.open(member) as stream:
                while piece := stream.read(size):
                    yield piece
                if stream.tell() < member.file_size:
                    raise EOFError
        except _ZIP_ERRORS as error:
            raise self._source.error(
                f"{member.filename} is damaged: {str(error)[:100] or 'it is cut short'}"
            ) from None
