"""Writes a bitstream to the iCEBreaker's flash, and says whether the board then runs it."""

import codecs
import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

from backlit.errors import ToolError

from .programmers import PROGRAMMERS, Programmer
from .usb import UsbBoard, choose, plugged_in

__all__ = ["flash"]

#: Every iCE40 bitstream has this near its start.
_SYNC_WORD = bytes.fromhex("7eaa997e")
#: An FT2232H's name when the board's maker gave it none.
_NAMELESS = ("", "n/a", "Dual RS232-HS")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def flash(bitstream: Path, *, programmer_name: str | None = None, port: str | None = None) -> UsbBoard:
    """Run the named programmer, or the first that is installed, on the board of `port` or the only one.

    Its progress goes to standard error. Returns the board once that runs the bitstream.

    On Windows, and with openFPGALoader on macOS, the programmer cannot tell FTDI boards apart. The others
    must be unplugged there.
    """
    _check_bitstream(bitstream)
    programmer, program = _find_programmer(programmer_name)
    boards = plugged_in()
    board = _find_board(boards, port)
    options = programmer.options(board, boards)
    if options is None:
        others = ", ".join(each.console for each in boards if each is not board)
        raise ToolError(
            f"on this system {programmer.name} cannot tell {board.console} from another FTDI board, "
            f"and could overwrite its flash: unplug {others}"
        )
    status, output = _run([program, *options, str(bitstream.absolute())])  # never read as an option
    if not (status == 0 and programmer.verified(output) and programmer.started(output)):
        raise ToolError(_cause_of_failure(programmer, status, output))
    return board


def _check_bitstream(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise ToolError(f"{path}: cannot read: {error.strerror}; `backlit build` makes a bitstream") from None
    if _SYNC_WORD not in start:
        raise ToolError(f"{path}: not an iCE40 bitstream; `backlit build` makes one")


def _find_programmer(name: str | None) -> tuple[Programmer, str]:
    """The programmer, and the path of its program."""
    names = [name] if name else list(PROGRAMMERS)
    for candidate in names:
        if path := shutil.which(candidate):
            return PROGRAMMERS[candidate], path
    raise ToolError(
        f"no programmer: {' or '.join(names)} must be on PATH. iceprog comes with "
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
    pieces = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert isinstance(process.stdout, io.BufferedReader)
        while data := process.stdout.read1():
            text = decoder.decode(data)
            print(text, end="", file=sys.stderr, flush=True)
            pieces.append(text)
    return process.returncode, _COLOUR_CODE.sub("", "".join(pieces))


def _cause_of_failure(programmer: Programmer, status: int, output: str) -> str:
    """The earliest thing that went wrong, since a later step fails because of it."""
    name = programmer.name
    if fault := programmer.usb_fault(output):
        return fault
    verified = programmer.verified(output)
    if verified is False:
        return f"the write failed: when {name} read the flash back, it did not get the bitstream"
    if status < 0:
        return f"{name} was ended by signal {-status}, so the flash may be only partly written"
    if status > 0:
        return f"{name} failed with status {status}, for the reason it gives above"
    if verified is None:
        return f"cannot tell whether the flash was written: {name} did not say that it read it back"
    if programmer.started(output) is None:
        return f"the flash holds the bitstream, but {name} did not say whether the FPGA started"
    return (
        f"the flash holds the bitstream, but the FPGA did not start: {name} did not see CDONE go high. "
        "The file may be cut short, or made for another FPGA"
    )
