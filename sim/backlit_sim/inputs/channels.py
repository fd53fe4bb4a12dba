"""Decides which channel of a capture drives each pin."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ..terminal import printable
from .request import Request
from .source import Source, quoted

Key = TypeVar("Key", bound=Hashable)

_LISTED = 24
_RANGE = re.compile(r"(.+?)\s*\[(-?\d{1,9}):(-?\d{1,9})\]")
_INDEXED = re.compile(r"(.+?)\s*\[(-?\d{1,9})\]")
_VOLTS = re.compile(r"[(\[](m?v|volts?)[)\]]$")


@dataclass(frozen=True)
class Channel(Generic[Key]):
    """A signal in a capture. `key` is how its reader finds it, and is shared by two names for one signal."""

    name: str
    key: Key
    #: A bus's bit numbers, from its right-hand end.
    bits: range | None = None
    #: For one bit chosen from a bus, its distance from that end.
    offset: int | None = None
    #: What else it may be called, such as its heading without the unit.
    aliases: tuple[str, ...] = ()
    #: A table's column may be read whole, though it has bits.
    is_number: bool = False
    #: A simulator's string. Most name a state and hold no level, so it is chosen only if nothing else fits.
    is_string: bool = False

    @property
    def is_bus(self) -> bool:
        return self.bits is not None and not self.is_number

    @property
    def label(self) -> str:
        return f"{self.name}[{self.bits[-1]}:{self.bits[0]}]" if self.bits and self.is_bus else self.name


def bit_numbers(left: int, right: int) -> range:
    """Those of a bus that is declared `[left:right]`, from its right-hand end."""
    return range(right, left + 1) if left >= right else range(right, left - 1, -1)


def declared(name: str, key: Key, width: int) -> Channel[Key]:
    """A simulator's variable, whose name may end in a range such as `[7:0]`."""
    name = re.sub(r"\s+(?=\[)", "", name)
    bits = range(width)
    if found := _RANGE.fullmatch(name):
        stated = bit_numbers(int(found[2]), int(found[3]))
        if len(stated) == width:
            name, bits = found[1], stated
    if width > 1:
        return Channel(name, key, bits)
    return Channel(f"{name}[{bits[0]}]" if bits[0] else name, key)


def choose(source: Source, request: Request, channels: Sequence[Channel[Key]]) -> dict[str, Channel[Key]]:
    """The channel for each pin that has one."""
    if not channels:
        raise source.error("the file has no channel")
    pins, chosen = request.pins, {}
    channels = sorted(channels, key=lambda channel: channel.is_string)  # so that they shift no `@N`
    for pin in pins:
        wanted = request.channels.get(pin)
        found = _strings_last(wanted, channels) if wanted else _unasked(pin, len(pins) == 1, channels)
        if found:
            chosen[pin] = _only_wire(source, pin, wanted or pin, found)
        elif wanted:
            raise source.error(f"no channel is named {quoted(wanted)}. The channels are {labels(channels)}")
    if not chosen:
        flags = " or ".join(f"--map {pin}=CHANNEL" for pin in pins)
        names = " or ".join(pins)
        raise source.error(f"no channel is named {names}: give {flags}. The channels are {labels(channels)}")
    return chosen


def labels(channels: Sequence[Channel[Key]]) -> str:
    """The channels as a message lists them."""
    wires_first = sorted(channels, key=lambda channel: (channel.is_string, channel.is_bus))
    return _listed([quoted(channel.label) for channel in wires_first])


def _unasked(pin: str, is_only_pin: bool, channels: Sequence[Channel[Key]]) -> dict[int, Channel[Key]]:
    """Without --map, a pin takes the wires of its own name. A chip's only pin also takes the only wire."""
    named = {place: each for place, each in _strings_last(pin, channels).items() if not each.is_bus}
    others = _without_strings(channels) or channels
    wires = {place: channel for place, channel in enumerate(others, 1) if not channel.is_bus}
    return wires if not named and is_only_pin and _are_one_signal(wires) else named


def _strings_last(wanted: str, channels: Sequence[Channel[Key]]) -> dict[int, Channel[Key]]:
    return _matches(wanted, _without_strings(channels)) or _matches(wanted, channels)


def _without_strings(channels: Sequence[Channel[Key]]) -> list[Channel[Key]]:
    return [channel for channel in channels if not channel.is_string]


def _matches(wanted: str, channels: Sequence[Channel[Key]]) -> dict[int, Channel[Key]]:
    """The channels that fit best, by their place in the file."""
    wanted = wanted.strip()
    if found := _named(wanted, channels):
        return found
    if re.fullmatch(r"@\d{1,9}", wanted) and 1 <= (place := int(wanted[1:])) <= len(channels):
        return {place: channels[place - 1]}
    if indexed := _INDEXED.fullmatch(wanted):
        bit = int(indexed[2])
        for place, bus in _matches(indexed[1], channels).items():
            if bus.bits is not None and bit in bus.bits:
                found[place] = replace(bus, name=f"{bus.name}[{bit}]", bits=None, offset=bus.bits.index(bit))
    return found


def _named(wanted: str, channels: Sequence[Channel[Key]]) -> dict[int, Channel[Key]]:
    """Exact spelling beats loose, a whole name beats a last part, and any of them beats an alias."""
    for spell, by_alias in ((str, False), (_loosely, False), (_loosely, True)):
        name = spell(wanted)
        names = [
            (place, spell(each))
            for place, channel in enumerate(channels, 1)
            for each in (channel.aliases if by_alias else [channel.name])
        ]
        whole = [place for place, each in names if each == name]
        last = [place for place, each in names if each.endswith((f".{name}", f"/{name}", f"|{name}"))]
        if whole or last:
            return {place: channels[place - 1] for place in whole or last}
    return {}


def _loosely(name: str) -> str:
    return _VOLTS.sub("", "".join(name.casefold().replace("_", " ").replace("\\", " ").split()))


def _are_one_signal(found: dict[int, Channel[Key]]) -> bool:
    return len({(channel.key, channel.offset) for channel in found.values()}) == 1


def _only_wire(source: Source, pin: str, name: str, found: dict[int, Channel[Key]]) -> Channel[Key]:
    """Refuses a name that fits several signals, or a whole bus."""
    if not _are_one_signal(found):
        places = _listed([f"@{place} ({channel.label})" for place, channel in found.items()])
        example = f"--map {pin}=@{min(found)}"
        raise source.error(
            f"{len(found)} channels are named {quoted(name)}: {places}. Choose one, as in {example}"
        )
    channel = next(iter(found.values()))
    if channel.bits and channel.is_bus:
        example = f"--map '{pin}={channel.name}[{channel.bits[0]}]'"
        raise source.error(f"{channel.label} is {len(channel.bits)} bits wide: choose one, as in {example}")
    return replace(channel, name=printable(channel.name))


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more
