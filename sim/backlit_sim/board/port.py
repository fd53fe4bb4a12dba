"""The serial port of a real board."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

import serial

from backlit.board.protocol import BAUD
from backlit.errors import ToolError
from backlit_model.waveform import MS, SECOND

from .usb import choose, plugged_in

__all__ = ["SerialLink", "opened"]

TIMEOUT_S = 1.0
_CAUSES = {
    errno.ENOENT: "there is no such port",
    errno.EACCES: "no permission; on Linux, join the port's group (often dialout) and log in again",
    errno.EBUSY: "another program has it open",
    errno.EAGAIN: "another program has it open",
}


class SerialLink:
    """The client's `Link` over an open port."""

    longest_wait = 100 * MS

    def __init__(self, port: serial.Serial) -> None:
        self.name = str(port.name)
        self._port = port

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read_until(self, ending: bytes) -> bytes:
        return self._port.read_until(ending)

    def wait(self, picoseconds: int) -> None:
        time.sleep(picoseconds / SECOND)


@contextmanager
def opened(device: str | None) -> Iterator[SerialLink]:
    """Open `device`, or else the console of the one board that is plugged in."""
    device = device or _only_board()
    try:
        with serial.Serial(device, BAUD, timeout=TIMEOUT_S, write_timeout=TIMEOUT_S, exclusive=True) as port:
            yield SerialLink(port)
    except serial.SerialException as error:
        raise ToolError(f"{device}: cannot use the serial port: {_cause(error)}") from None


def _cause(error: serial.SerialException) -> str:
    if not error.errno:
        return str(error)
    return _CAUSES.get(error.errno) or os.strerror(error.errno)


def _only_board() -> str:
    if board := choose(plugged_in()):
        return board.console
    raise ToolError("no iCEBreaker found on USB: plug it in, name its port with --port, or try --sim")
