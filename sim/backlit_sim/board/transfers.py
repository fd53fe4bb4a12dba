"""The client's end of `fetch` and `load`: lists of words, which a checksum guards."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar
from zlib import crc32

from backlit.board.protocol import ENTRIES, HEADER_BITS, PROMPT
from backlit.errors import ToolError
from backlit_model.layout import Layout

from .client import Client, Garbled, progress

__all__ = ["fetch", "load", "retried"]

T = TypeVar("T")

_ATTEMPTS = 3
#: Few enough to leave the port well within its timeout.
_WORDS_AT_A_TIME = 128


def retried(exchange: Callable[[], T]) -> T:
    """For an exchange that does no harm if the board has already carried it out."""
    for _ in range(_ATTEMPTS - 1):
        try:
            return exchange()
        except Garbled:
            continue
    return exchange()


def fetch(client: Client) -> tuple[dict[str, int], list[int]]:
    """The recorder's header, by its fields, and its entries."""
    client.send("fetch")
    words = [_read_word(client)]
    header = Layout(**HEADER_BITS).unpack(int(words[0], 16))
    count = (header["mark"] - header["oldest"]) % ENTRIES + 1
    words += [_read_word(client) for _ in progress(range(count), "fetching")]
    _expect_checksum(client, "".join(words))
    return header, [int(word, 16) for word in words[1:]]


def load(client: Client, steps: Sequence[int]) -> None:
    """Fill the player's memory, and make sure that it got just these steps."""
    words = [f"{step:x} " for step in steps]
    client.send("load")
    for first in progress(range(0, len(words), _WORDS_AT_A_TIME), "loading"):
        client.write("".join(words[first : first + _WORDS_AT_A_TIME]))
    client.write("\r")
    _expect_checksum(client, "".join(words))


def _read_word(client: Client) -> str:
    """With its space."""
    word = client.read_to(" ")
    if word.endswith("error:"):
        raise ToolError(f"{client.name}: its bitstream cannot record or play: build and flash it again")
    if not re.fullmatch("[0-9a-f]+", word):
        raise _damaged(client)
    return f"{word} "


def _expect_checksum(client: Client, text: str) -> None:
    if _read_word(client) != f"{crc32(text.encode()):x} ":
        raise _damaged(client)
    client.read_to(PROMPT)


def _damaged(client: Client) -> Garbled:
    return Garbled(f"{client.name}: bytes were damaged or lost on the serial line")
