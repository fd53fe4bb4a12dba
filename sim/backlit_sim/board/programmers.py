"""iceprog and openFPGALoader: how to name one board to them, and what their output means.

Both take the first FTDI chip unless told which, and both can exit with 0 after a failure.
"""

import re
from abc import ABC, abstractmethod

from .usb import USB_ID, UsbBoard

__all__ = ["PROGRAMMERS", "Programmer"]

#: It names no group, since udev drops a whole rule whose group does not exist.
#: It serves whoever sits at the machine. A user who logs in remotely adds `GROUP=` with a group of theirs.
_UDEV_RULE = 'ATTRS{idVendor}=="0403", ATTRS{idProduct}=="6010", MODE="0660", TAG+="uaccess"'
_ON_LINUX = (
    "On Linux, put this line in /etc/udev/rules.d/53-icebreaker.rules and plug the board in again:\n"
    f"{_UDEV_RULE}"
)
_ON_WINDOWS = "On Windows, give the board's interface 0 the libusbK driver, with Zadig."
_CONNECTION_LOST = "lost the USB connection to the board: check the cable, and flash it again"


class Programmer(ABC):
    """A program that writes the board's flash. `output` is its standard output and error, as one text."""

    name: str
    #: Patterns of what it prints when USB fails, each with the cause: a sentence that follows its name.
    usb_faults: tuple[tuple[str, str], ...]

    @abstractmethod
    def options(self, board: UsbBoard, boards: list[UsbBoard]) -> list[str] | None:
        """The options that write `board`, one of `boards`. None if it could take another in its place."""

    @abstractmethod
    def verified(self, output: str) -> bool | None:
        """Whether the flash read back the same as the file. None if the output does not say."""

    @abstractmethod
    def started(self, output: str) -> bool | None:
        """Whether the FPGA raised CDONE after the write. None if the output does not say."""

    def usb_fault(self, output: str) -> str | None:
        """Why it could not reach the board, if the output says so."""
        for pattern, cause in self.usb_faults:
            if re.search(pattern, output):
                return f"{self.name} {cause}"
        return None


class Iceprog(Programmer):
    """IceStorm's programmer."""

    name = "iceprog"
    usb_faults = (
        (
            "Can't find iCE FTDI USB device",  # whatever kept it from opening the device
            "could not open the board, and does not say why. Most often it has no permission, "
            f"or another program holds the board. {_ON_LINUX}\n{_ON_WINDOWS}",
        ),
        ("Read error|Write error", _CONNECTION_LOST),
    )

    def options(self, board: UsbBoard, boards: list[UsbBoard]) -> list[str] | None:
        vendor, product = USB_ID
        chip = f"{vendor:#06x}:{product:#06x}"
        if board.address:
            bus, device = board.address
            # libftdi 0, which Debian builds it with, compares these as text with the names in /dev/bus/usb.
            return ["-d", f"d:{bus:03}/{device:03}"]
        serial_numbers = [each.serial_number for each in boards]
        if board.serial_number and serial_numbers.count(board.serial_number) == 1:
            return ["-d", f"s:{chip}:{board.serial_number}"]
        if len(boards) == 1:
            return ["-d", f"i:{chip}"]  # with no -d it would go on to an FT232H
        return None

    def verified(self, output: str) -> bool | None:
        return _verdict(output, good="VERIFY OK", bad="Found difference between flash and file")

    def started(self, output: str) -> bool | None:
        after_verifying = output.partition("VERIFY OK")[2]  # it also reads CDONE twice before the write
        return _verdict(after_verifying, good="cdone: high", bad="cdone: low")


class OpenFpgaLoader(Programmer):
    """openFPGALoader 0.10 or later.

    It announces each step, and then ends it with "Done" or "Fail". Versions differ in their letter case, and
    in what comes between: 0.10 prints `Wait for CDONE DONE`, and 1.0 `Reset and Wait for CDONE:` with `Done`
    on the next line.
    """

    name = "openFPGALoader"
    # The numbers are libftdi's.
    usb_faults = (
        ("unable to open ftdi device: -3 ", "did not find the board on USB: plug it in again"),
        (
            "unable to open ftdi device: -4 ",
            f"has no permission to open the board. {_ON_LINUX}\n{_ON_WINDOWS}",
        ),
        (
            "unable to open ftdi device: -5 ",
            f"could not claim the board: another program or driver holds it. {_ON_WINDOWS}",
        ),
        ("usb bulk (read|write) failed", _CONNECTION_LOST),
    )

    def options(self, board: UsbBoard, boards: list[UsbBoard]) -> list[str] | None:
        options = ["--board", "ice40_generic", "--write-flash", "--verify"]
        if board.address:  # it accepts --ftdi-serial too, but ignores that for an iCE40
            bus, device = board.address
            return [*options, "--busdev-num", f"{bus}:{device}"]  # 0.10 reads a leading zero as octal
        return options if len(boards) == 1 else None

    def verified(self, output: str) -> bool | None:
        from_verifying = output.partition("Verifying write")[2]
        verifying = from_verifying.partition("Wait for CDONE")[0]
        return _verdict(verifying, good=r"\bdone\b", bad="fail")

    def started(self, output: str) -> bool | None:
        waiting = output.partition("Wait for CDONE")[2]
        return _verdict(waiting, good=r"\bdone\b", bad="fail")


def _verdict(text: str, *, good: str, bad: str) -> bool | None:
    """Whether `good` comes before `bad`, in any letter case. None if neither pattern is there."""
    found = re.search(f"(?P<good>{good})|{bad}", text, re.IGNORECASE)
    if found is None:
        return None
    return found["good"] is not None


#: By name, in order of preference.
PROGRAMMERS = {programmer.name: programmer for programmer in (Iceprog(), OpenFpgaLoader())}
