"""Finds iCEBreakers among the serial ports."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from backlit.errors import ToolError

__all__ = ["USB_ID", "UsbBoard", "choose", "plugged_in"]

#: The FT2232H, which many other boards and cables carry too.
USB_ID = (0x0403, 0x6010)


@dataclass(frozen=True)
class UsbBoard:
    """One FT2232H. A detail that the operating system does not give is empty."""

    ports: tuple[str, ...]
    product: str
    serial_number: str
    #: Its bus, and its number on that bus.
    address: tuple[int, ...]
    #: Only the numbers of its ports say that they belong together.
    guessed: bool = False

    @property
    def console(self) -> str:
        """The chip's first interface is the programmer, and its second the console."""
        return self.ports[-1]

    @property
    def named_icebreaker(self) -> bool:
        return "icebreaker" in self.product.lower()

    def has_port(self, port: str) -> bool:
        """`port` may be a symbolic link, and its letter case does not matter."""
        spellings = {port.lower(), os.path.realpath(port).lower()}
        return any(own.lower() in spellings for own in self.ports)


class _Place(NamedTuple):
    """Where a serial port is. On macOS, only their names tell a board's two ports apart."""

    board: str
    interface: str


def plugged_in() -> list[UsbBoard]:
    """Every FT2232H that has a serial port."""
    ports = sorted(port for port in list_ports.comports() if (port.vid, port.pid) == USB_ID)  # COM9, COM10
    ports_by_board = defaultdict(list)
    for port in sorted(ports, key=_place):
        ports_by_board[_place(port).board].append(port)

    boards = []
    for alike in ports_by_board.values():
        interfaces = {_place(port).interface for port in alike}
        if alike[0].location or len(interfaces) == len(alike):
            boards.append(_board(alike))
        else:
            boards += [_board(pair, guessed=True) for pair in _paired_by_number(alike)]
    return boards


def choose(boards: list[UsbBoard], port: str | None = None) -> UsbBoard | None:
    """The board that `port` belongs to, or else the only one that may be an iCEBreaker."""
    if port:
        return next((board for board in boards if board.has_port(port)), None)
    candidates = [board for board in boards if board.named_icebreaker] or boards
    if len(candidates) > 1:
        ports = ", ".join(board.console for board in candidates)
        cause = "more than one board is plugged in"
        if any(board.guessed for board in candidates):
            cause += ", or one with no serial number has ports that are numbered apart"
        raise ToolError(f"{cause}: choose from {ports} with --port")
    return candidates[0] if candidates else None


def _place(port: ListPortInfo) -> _Place:
    if port.location:
        socket, _, interface = port.location.partition(":")
        return _Place(socket, interface)
    serial_number = port.serial_number or ""
    if serial_number.endswith(("A", "B")):  # FTDI's Windows driver adds the interface's letter
        return _Place(serial_number[:-1], serial_number[-1])
    return _Place(serial_number, "")


def _paired_by_number(ports: Sequence[ListPortInfo]) -> list[list[ListPortInfo]]:
    """Share out ports that look alike among boards. Windows usually gives a board two numbers in a row.

    If a chip has no serial number, Windows makes up a name for each port, such as `5&2EC48346&0&1&2`.
    pyserial gives only what comes before the first `&`, which other ports and other boards have too.
    """
    pairs: list[list[ListPortInfo]] = []
    for port in ports:
        if pairs and len(pairs[-1]) == 1 and _number(port) == _number(pairs[-1][0]) + 1:
            pairs[-1].append(port)
        else:
            pairs.append([port])
    return pairs


def _number(port: ListPortInfo) -> int:
    return int(re.sub(r"\D", "", port.device) or 0)


def _board(ports: Sequence[ListPortInfo], guessed: bool = False) -> UsbBoard:
    port = ports[-1]
    address: tuple[int, ...] = ()
    if folder := getattr(port, "usb_device_path", None):  # only Linux has it
        address = tuple(int(Path(folder, name).read_text()) for name in ("busnum", "devnum"))
    # FTDI's Windows driver, which gives no location, does not give the serial number as the board spells it.
    serial_number = port.serial_number if port.location else None
    return UsbBoard(
        ports=tuple(each.device for each in ports),
        product=port.product or "",
        serial_number=serial_number or "",
        address=address,
        guessed=guessed,
    )
