"""Writes a bitstream to the iCEBreaker's flash, through iceprog or openFPGALoader.

Both take the first FTDI chip unless told which, and both can exit with 0 after a failure. So the board is
named to them, and only their own words count as success.
"""

import codecs
import io
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from backlit.errors import ToolError

from .usb import USB_ID, UsbBoard, choose, plugged_in

__all__ = ["PROGRAMMERS", "flash"]

_SYNC_WORD = bytes.fromhex("7eaa997e")
_CANNOT_OPEN = ("Can't find iCE FTDI USB device", "unable to open ftdi device")
#: It names no group, since udev drops a whole rule whose group does not exist.
_UDEV_RULE = 'ATTRS{idVendor}=="0403", ATTRS{idProduct}=="6010", MODE="0660", TAG+="uaccess"'
#: An FT2232H's name when the board's maker gave it none.
_NAMELESS = ("", "n/a", "Dual RS232-HS")


@dataclass(frozen=True)
class _Programmer:
    #: For one board among all that are plugged in; None if it could take another in its place.
    options: Callable[[UsbBoard, list[UsbBoard]], list[str] | None]
    #: What it prints once the flash has read back right, and then once the FPGA has loaded it.
    verified: str
    configured: str


def _iceprog_options(board: UsbBoard, boards: list[UsbBoard]) -> list[str] | None:
    chip = "{:#06x}:{:#06x}".format(*USB_ID)
    if board.address:
        return ["-d", "d:{}/{}".format(*board.address)]
    if board.serial_number and [each.serial_number for each in boards].count(board.serial_number) == 1:
        return ["-d", f"s:{chip}:{board.serial_number}"]
    return ["-d", f"i:{chip}"] if len(boards) == 1 else None  # with no -d it would go on to an FT232H


def _openfpgaloader_options(board: UsbBoard, boards: list[UsbBoard]) -> list[str] | None:
    options = ["--board", "ice40_generic", "--write-flash", "--verify"]
    if board.address:  # it accepts --ftdi-serial too, but ignores that for an iCE40
        return [*options, "--busdev-num", "{}:{}".format(*board.address)]
    return options if len(boards) == 1 else None


#: In order of preference.
PROGRAMMERS = {
    "iceprog": _Programmer(_iceprog_options, r"VERIFY OK", r"cdone: high(?!.*cdone: low)"),
    "openFPGALoader": _Programmer(
        _openfpgaloader_options, r"Verifying write(?:(?!fail|CDONE).)*\bDone\b", r"Wait for CDONE\s+Done\b"
    ),
}


def flash(bitstream: Path, *, programmer: str | None = None, port: str | None = None) -> UsbBoard:
    """Run `programmer`, or the first that is installed, on the board of `port` or the only one.

    Its progress goes to standard error. Returns the board once that runs the bitstream.
    """
    _check_bitstream(bitstream)
    name, program = _find_programmer(programmer)
    boards = plugged_in()
    board = _find_board(boards, port)
    options = PROGRAMMERS[name].options(board, boards)
    if options is None:
        raise ToolError(
            f"on this system {name} cannot tell {board.console} from another FTDI board, and could overwrite "
            f"its flash: unplug {', '.join(each.console for each in boards if each is not board)}"
        )
    _check_outcome(name, *_run([program, *options, str(bitstream.absolute())]))  # never read as an option
    return board


def _check_bitstream(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise ToolError(f"{path}: cannot read: {error.strerror}; `backlit build` makes a bitstream") from None
    if _SYNC_WORD not in start:
        raise ToolError(f"{path}: not an iCE40 bitstream; `backlit build` makes one")


def _find_programmer(programmer: str | None) -> tuple[str, str]:
    wanted = [programmer] if programmer else list(PROGRAMMERS)
    for name in wanted:
        if program := shutil.which(name):
            return name, program
    raise ToolError(
        f"no programmer: {' or '.join(wanted)} must be on PATH. iceprog comes with "
        "`apt-get install fpga-icestorm`, openFPGALoader with `brew install openfpgaloader`"
    )


def _find_board(boards: list[UsbBoard], port: str | None) -> UsbBoard:
    board = choose(boards, port)
    if not boards:
        raise ToolError(
            "no iCEBreaker found on USB: plug it in, with a cable that carries data. "
            "It is known by its serial port, so that needs a driver"
        )
    if board is None:
        ports = ", ".join(each.console for each in boards)
        raise ToolError(f"{port}: not the port of an FTDI board: choose from {ports}")
    if not (port or board.named_icebreaker or board.product in _NAMELESS):
        raise ToolError(
            f"no iCEBreaker found on USB, only {board.product!r}: "
            f"to overwrite its flash all the same, give --port {board.console}"
        )
    return board


def _run(command: list[str]) -> tuple[int, str]:
    """Its status and its output, which is shown as it comes: a progress bar ends no line."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    said = ""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert isinstance(process.stdout, io.BufferedReader)
        for text in map(decoder.decode, iter(process.stdout.read1, b"")):
            print(text, end="", file=sys.stderr, flush=True)
            said += text
    return process.returncode, re.sub(r"\x1b\[[\d;]*m", "", said)


def _check_outcome(name: str, status: int, said: str) -> None:
    if any(message in said for message in _CANNOT_OPEN):
        raise ToolError(
            f"the board is there, but {name} has no permission to open it, or another program holds it. "
            "On Linux, put this line in /etc/udev/rules.d/53-icebreaker.rules and plug the board in again:\n"
            f"{_UDEV_RULE}\nOn Windows, give the board's interface 0 the libusbK driver, with Zadig."
        )
    if status:
        raise ToolError(f"{name} failed with status {status}, for the reason it gives above")
    programmer, flags = PROGRAMMERS[name], re.DOTALL | re.IGNORECASE
    verified = re.search(programmer.verified, said, flags)
    if not verified:
        raise ToolError(f"the write failed: {name} did not read the bitstream back from the flash")
    if not re.search(programmer.configured, said[verified.end() :], flags):
        raise ToolError(
            f"the flash holds the bitstream, but the FPGA did not start: {name} did not see CDONE go high. "
            "The file may be cut short, or made for another FPGA"
        )
