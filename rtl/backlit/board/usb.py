"""Finds iCEBreakers among the serial ports."""

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

__all__ = ["console_ports"]

_FT2232H = (0x0403, 0x6010)


def console_ports() -> list[str]:
    """The console port of each board that may be an iCEBreaker.

    Many boards carry its USB chip, so those that give their name as iCEBreaker come before all others.
    """
    ports = [port for port in list_ports.comports() if (port.vid, port.pid) == _FT2232H]
    named = [port for port in ports if "icebreaker" in (port.product or "").lower()]
    # The chip's first interface is the programmer and its second the console, so each board's last is kept.
    consoles = {board: device for board, _, device in sorted(map(_place, named or ports))}
    return list(consoles.values())


def _place(port: ListPortInfo) -> tuple[str, str, str]:
    """Which board, which of its interfaces, and the device. On macOS only the last tells them apart."""
    if port.location:
        socket, _, interface = port.location.partition(":")
        return socket, interface, port.device
    serial_number = port.serial_number or ""  # FTDI's Windows driver ends it with A or B
    return serial_number[:-1], serial_number[-1:], port.device
