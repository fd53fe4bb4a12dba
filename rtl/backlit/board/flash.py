"""Writes a bitstream to the iCEBreaker's flash, through iceprog or openFPGALoader."""

import codecs
import io
import shutil
import subprocess
import sys
from pathlib import Path

from ..errors import ToolError
from .usb import console_ports

__all__ = ["PROGRAMMERS", "flash"]

#: Each programmer's options, in order of preference.
PROGRAMMERS = {"iceprog": [], "openFPGALoader": ["--board", "ice40_generic", "--write-flash"]}

_SYNC_WORD = bytes.fromhex("7eaa997e")
_CANNOT_OPEN = ("Can't find iCE FTDI USB device", "unable to open ftdi device")
_UDEV_RULE = 'ATTRS{idVendor}=="0403", ATTRS{idProduct}=="6010", MODE="0660", GROUP="plugdev", TAG+="uaccess"'


def flash(bitstream: Path, *, programmer: str | None = None) -> None:
    """Run `programmer`, or the first that is installed. Its progress goes to standard error."""
    _check_bitstream(bitstream)
    wanted = [programmer] if programmer else list(PROGRAMMERS)
    name = next((name for name in wanted if shutil.which(name)), None)
    if name is None:
        raise ToolError(
            f"no programmer: {' or '.join(wanted)} must be on PATH. iceprog comes with "
            "`apt-get install fpga-icestorm`, openFPGALoader with `brew install openfpgaloader`"
        )

    status, said = _run([name, *PROGRAMMERS[name], str(bitstream.absolute())])  # never read as an option
    if not status:
        return
    if not any(message in said for message in _CANNOT_OPEN):
        raise ToolError(f"{name} failed with status {status}, for the reason it gives above")
    # iceprog says the same of a board that is missing and of one that it may not open.
    if console_ports() or "usb_open() failed" in said:
        raise ToolError(
            f"the board is there, but {name} has no permission to open it, or another program holds it. "
            "On Linux, put this line in /etc/udev/rules.d/53-icebreaker.rules and plug the board in again:\n"
            f"{_UDEV_RULE}\nOn Windows, give the board's interface 0 the libusbK driver, with Zadig."
        )
    raise ToolError("no iCEBreaker found on USB: plug it in, with a cable that carries data")


def _check_bitstream(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise ToolError(f"{path}: cannot read: {error.strerror}; `backlit build` makes a bitstream") from None
    if _SYNC_WORD not in start:
        raise ToolError(f"{path}: not an iCE40 bitstream; `backlit build` makes one")


def _run(command: list[str]) -> tuple[int, str]:
    """Its status and its output, which is shown as it comes: a progress bar ends no line."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    said = ""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert isinstance(process.stdout, io.BufferedReader)
        for text in map(decoder.decode, iter(process.stdout.read1, b"")):
            print(text, end="", file=sys.stderr, flush=True)
            said += text
    return process.returncode, said
