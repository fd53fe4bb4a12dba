"""Finds iCEBreakers among the serial ports."""

import os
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
    """Where a serial port is. On macOS, only `device` tells a board's two ports apart."""

    board: str
    interface: str
    device: str


def plugged_in() -> list[UsbBoard]:
    """Every FT2232H that has a serial port."""
    ports_by_board = defaultdict(list)
    for port in sorted(list_ports.comports(), key=_place):
        if (port.vid, port.pid) == USB_ID:
            ports_by_board[_place(port).board].append(port)
    return [_board(ports) for ports in ports_by_board.values()]


def choose(boards: list[UsbBoard], port: str | None = None) -> UsbBoard | None:
    """The board that `port` belongs to, or else the only one that may be an iCEBreaker."""
    if port:
        return next((board for board in boards if board.has_port(port)), None)
    candidates = [board for board in boards if board.named_icebreaker] or boards
    if len(candidates) > 1:
        ports = ", ".join(board.console for board in candidates)
        raise ToolError(f"more than one board is plugged in: choose from {ports} with --port")
    return candidates[0] if candidates else None


def _place(port: ListPortInfo) -> _Place:
    if port.location:
        socket, _, interface = port.location.partition(":")
        return _Place(socket, interface, port.device)
    serial_number = port.serial_number or ""  # FTDI's Windows driver ends it with A or B
    return _Place(serial_number[:-1], serial_number[-1:], port.device)


def _board(ports: Sequence[ListPortInfo]) -> UsbBoard:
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
    )
