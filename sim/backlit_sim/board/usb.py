"""Finds iCEBreakers among the serial ports."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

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


def plugged_in() -> list[UsbBoard]:
    boards = defaultdict(list)
    for port in sorted(list_ports.comports(), key=_place):
        if (port.vid, port.pid) == USB_ID:
            boards[_place(port)[0]].append(port)
    return [_board(ports) for ports in boards.values()]


def choose(boards: list[UsbBoard], port: str | None = None) -> UsbBoard | None:
    """The board that `port` belongs to, or else the only one that may be an iCEBreaker."""
    if port:
        spellings = {port.lower(), os.path.realpath(port).lower()}
        return next((board for board in boards if spellings & set(map(str.lower, board.ports))), None)
    if len(boards := _likeliest(boards)) > 1:
        ports = ", ".join(board.console for board in boards)
        raise ToolError(f"more than one board is plugged in: choose from {ports} with --port")
    return boards[0] if boards else None


def _likeliest(boards: list[UsbBoard]) -> list[UsbBoard]:
    return [board for board in boards if board.named_icebreaker] or boards


def _place(port: ListPortInfo) -> tuple[str, str, str]:
    """Which board, which of its interfaces, and the device. On macOS only the last tells them apart."""
    if port.location:
        socket, _, interface = port.location.partition(":")
        return socket, interface, port.device
    serial_number = port.serial_number or ""  # FTDI's Windows driver ends it with A or B
    return serial_number[:-1], serial_number[-1:], port.device


def _board(ports: Sequence[ListPortInfo]) -> UsbBoard:
    port = ports[-1]
    address: tuple[int, ...] = ()
    if folder := getattr(port, "usb_device_path", None):  # only Linux has it
        address = tuple(int(Path(folder, name).read_text()) for name in ("busnum", "devnum"))
    # FTDI's Windows driver, which gives no location, does not give the serial number as the board spells it.
    serial_number = port.serial_number if port.location else None
    return UsbBoard(tuple(each.device for each in ports), port.product or "", serial_number or "", address)
