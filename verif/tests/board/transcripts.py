"""What the programmers print and return, on a good write and on each kind of bad one.

These come from the real programs, run with libftdi replaced by an emulation of the board's FT2232H and flash.
Progress bars, the flash's details and lines that repeat are shortened.
"""

from typing import NamedTuple


class Transcript(NamedTuple):
    status: int
    output: str


def iceprog_2023():
    """IceStorm of February 2023, as in Debian 12. It writes everything to standard error."""
    progress = "   \raddr 0x000000   0%\r   \raddr 0x000100  24%\r"
    writing = (
        "init..\ncdone: high\nreset..\ncdone: low\nflash ID: 0xEF 0x40 0x18 0x00\nfile size: 1032\n"
        f"erase 64kB sector at 0x000000..\nprogramming..\n{progress}"
    )
    reading = f"{writing}   \rdone.\nreading..\n{progress}"
    return {
        "success": Transcript(0, f"{reading}   \rVERIFY OK\ncdone: high\nBye.\n"),
        "a bit reads back wrong": Transcript(
            3, f"{reading}Found difference between flash and file!\nABORT.\n"
        ),
        "CDONE stays low": Transcript(0, f"{reading}   \rVERIFY OK\ncdone: low\nBye.\n"),
        "unplugged while writing": Transcript(
            2, f"{writing}Write error (single byte, rc=-1, expected 1).\nABORT.\n"
        ),
        "unplugged while reading": Transcript(2, f"{reading}Read error.\nABORT.\n"),
        "any failure to open": Transcript(
            2, "init..\nCan't find iCE FTDI USB device (device string d:003/009).\nABORT.\n"
        ),
    }


USB_ERROR = "mpsse_write: fail to write with error -1 (usb bulk write failed)\n"
NO_FLASH = (
    "Jedec ID          : ff\nflash chip unknown: use basic protection detection\nunlock blocks\n"
    "Error: block protection is set\n       can't unlock without --unprotect-flash\n"
)


def failures_to_open(greeting, address):
    reasons = {
        "gone from USB": "-3 (device not found)",
        "no permission": "-4 (libusb_open() failed)",
        "held by another program": (
            "-5 (unable to claim usb device. Make sure the default FTDI driver is not in use)"
        ),
    }
    return {
        fault: Transcript(
            1, f"{greeting}unable to open ftdi device: {reason}{address}\nError: Failed to claim cable\n"
        )
        for fault, reason in reasons.items()
    }


def loader_0_10():
    """openFPGALoader 0.10.0, as in Debian 12. It does print those null characters."""
    greeting = "write to flash\n"
    opened = f"{greeting}Jtag frequency : requested 6.00MHz\0   -> real 6.00MHz\0  \nParse file DONE\n"
    written = (
        f"{opened}Detected: Winbond W25Q128 256 sectors size: 128Mb\n"
        "\rErasing: [=====] 100.00%\nDone\n\rWriting: [=====] 100.00%\nDone\n"
    )
    verifying = "Verifying write (May take time)\n"
    read = f"{verifying}\rRead flash : [=====] 100.00%\n"
    wrong = f"{read}Fail\nVerification failed at 300\nWait for CDONE DONE\n"
    return {
        "success": Transcript(0, f"{written}{read}Done\nWait for CDONE DONE\n"),
        "a bit reads back wrong": Transcript(0, f"{written}{wrong}"),
        "the flash does not answer": Transcript(0, f"{opened}{NO_FLASH}{wrong}"),
        "CDONE stays low": Transcript(0, f"{written}{read}Done\nWait for CDONE FAIL\n"),
        "unplugged while reading": Transcript(
            0, f"{written}{verifying}Error: ftdi_read_data in mpsse_readget_buf failed: -1\n{USB_ERROR}FAIL\n"
        ),
        **failures_to_open(greeting, ""),
    }


def loader_1_1():
    """openFPGALoader 1.1.1."""
    greeting = "empty\nwrite to flash\n"
    opened = f"{greeting}Jtag frequency : requested 6.00MHz    -> real 6.00MHz   \nParse file DONE"
    written = (
        f"{opened}\nJEDEC ID: 0xef4018\nDetected: Winbond W25Q128 256 sectors size: 128Mb\n"
        "\rErasing: [=====] 100.00%\n\nDone\n\rWriting: [=====] 100.00%\n\nDone\n"
    )
    read = "Verifying write (May take time)\n\rReading: [=====] 100.00%\n\n"
    wrong = f"{read}Fail\nVerification failed at 300\n"
    waiting = "Reset and Wait for CDONE:\n"
    abort = "terminate called after throwing an instance of 'std::runtime_error'\n  what():  Read ID failed\n"
    return {
        "success": Transcript(0, f"{written}{read}Done\n{waiting}Done\n"),
        "a bit reads back wrong": Transcript(0, f"{written}{wrong}{waiting}Done\n"),
        "the flash does not answer": Transcript(0, f"{opened}\n{NO_FLASH}{wrong}{waiting}Done\n"),
        "the programmer aborts": Transcript(-6, f"{opened}{abort}"),  # when the flash gives only zeros
        "CDONE stays low": Transcript(0, f"{written}{read}Done\n{waiting}Fail\n"),
        "unplugged while reading": Transcript(0, f"{written}{wrong}{USB_ERROR}{waiting}{USB_ERROR}Fail\n"),
        **failures_to_open(greeting, " (USB bus 3 addr 9)"),
    }


ICEPROG_2023 = iceprog_2023()
LOADER_0_10 = loader_0_10()
LOADER_1_1 = loader_1_1()
