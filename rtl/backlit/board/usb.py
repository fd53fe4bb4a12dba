"""Finds iCEBreakers among the serial ports."""

from serial.tools import list_ports

__all__ = ["console_ports"]

_FT2232H = (0x0403, 0x6010)


def console_ports() -> list[str]:
    """The console port of each board that may be an iCEBreaker.

    Many boards carry its USB chip, so those that give their name as iCEBreaker come before all others.
    """
    ports = [port for port in list_ports.comports() if (port.vid, port.pid) == _FT2232H]
    named = [port for port in ports if "icebreaker" in (port.product or "").lower()]
    # The chip's first interface is the programmer, and its second the console. A location is
    # "socket:configuration.interface", or only the socket where the names are in interface order.
    consoles = {}
    for port in sorted(named or ports, key=lambda port: (port.location or "", port.device)):
        socket = port.location.partition(":")[0] if port.location else (port.serial_number or "").rstrip("AB")
        consoles[socket] = port.device
    return list(consoles.values())
