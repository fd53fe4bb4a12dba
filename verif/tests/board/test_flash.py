"""`backlit flash`, with made-up USB ports, and stand-ins for the programmers as the only programs on PATH."""

import os
import sys

import pytest

from tests.board.manual import manual
from tests.board.transcripts import ICEPROG_2023, LOADER_0_10, LOADER_1_1

ICEPROG, LOADER = "iceprog", "openFPGALoader"
LOADER_OPTIONS = "--board ice40_generic --write-flash --verify"

SUCCESS = {ICEPROG: ICEPROG_2023["success"].output, LOADER: LOADER_1_1["success"].output}
#: A negative status is a signal. Lines go to standard output and error by turns: both must be read.
STAND_IN = """
import os, sys
with open("calls", "a") as calls:
    print({name!r}, *sys.argv[1:-1], repr(sys.argv[-1]), file=calls)
for number, line in enumerate({output!r}.encode().splitlines(keepends=True)):
    os.write(1 + number % 2, line)
if {status} < 0:
    os.kill(os.getpid(), -({status}))
sys.exit({status})
"""


@pytest.fixture(autouse=True)
def install(tmp_path, monkeypatch):
    """Install a program that notes its call in the file `calls`, and prints a message."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my board.bin").write_bytes(b"\xff\x00\x00\xff\x7e\xaa\x99\x7e")

    def add(name, says=None, status=0):
        output = SUCCESS[name] if says is None else says
        (tmp_path / f"{name}.py").write_text(STAND_IN.format(name=name, output=output, status=status))
        python = f'"{sys.executable}" -S {name}.py'
        launcher = tmp_path / (f"{name}.cmd" if os.name == "nt" else name)
        launcher.write_text(f"@{python} %*" if os.name == "nt" else f'#!/bin/sh\nexec {python} "$@"')
        launcher.chmod(0o755)

    return add


@pytest.fixture
def flash(backlit, tmp_path):
    """The command's outcome, with the programmer's name and options as `call`."""

    def run(*options):
        outcome = backlit("flash", "my board.bin", *options)
        calls = tmp_path / "calls"
        said = calls.read_text() if calls.exists() else ""
        outcome.call = said.removesuffix(f" {str(tmp_path / 'my board.bin')!r}\n")
        assert ("flashed" in outcome.out) == (outcome.status == 0)
        return outcome

    return run


@pytest.fixture
def connect(plug_in, tmp_path):
    """Plug in a board with the ports NAME0 and NAME1, as one operating system lists them."""

    def add(system, name, product="iCEBreaker V1.0e", serial_number=None, number=9):
        serial_number = serial_number or f"sn{name}"
        folder = tmp_path / f"usb {name}"
        folder.mkdir()
        (folder / "busnum").write_text("3\n")
        (folder / "devnum").write_text(f"{number}\n")
        for port in (0, 1):
            named = {"product": product, "serial_number": serial_number}
            details = {
                "linux": {**named, "location": f"3-{name}:1.{port}", "usb_device_path": str(folder)},
                "macos": {**named, "location": f"20-{name}"},
                "windows": {"serial_number": serial_number.upper() + "AB"[port]},
            }
            plug_in(f"{name}{port}", **details[system])

    return add


@pytest.mark.parametrize(
    ("installed", "options", "called"),
    [([ICEPROG, LOADER], [], ICEPROG), ([LOADER], [], LOADER), (SUCCESS, ["--programmer", LOADER], LOADER)],
)
def test_it_calls_the_programmer_and_shows_its_output(flash, install, connect, installed, options, called):
    connect("linux", "ice")
    for name in installed:
        install(name)
    outcome = flash(*options)
    assert (outcome.status, outcome.call.split()[0], outcome.err) == (0, called, SUCCESS[called])
    assert "`backlit board --port ice1`" in outcome.out


VERSIONS = {
    "iceprog": (ICEPROG, ICEPROG_2023),
    "openFPGALoader 0.10": (LOADER, LOADER_0_10),
    "openFPGALoader 1.1": (LOADER, LOADER_1_1),
}
#: What befell the board, and what backlit must then say.
CAUSES = {
    "a bit reads back wrong": "the write failed",
    "the flash does not answer": "the write failed",
    "the programmer aborts": "was ended by signal 6",
    "CDONE stays low": "the FPGA did not start",
    "unplugged while writing": "lost the USB connection",
    "unplugged while reading": "lost the USB connection",
    "no permission": "has no permission to open",
    "held by another program": "another program or driver holds it",
    "gone from USB": "did not find the board",
    "any failure to open": "could not open the board, and does not say why",
}


def message(outcome):
    """backlit's own words, which follow the programmer's."""
    return outcome.err.partition("backlit: ")[2]


@pytest.mark.parametrize(
    ("name", "says"),
    [
        *((name, transcripts["success"].output) for name, transcripts in VERSIONS.values()),
        (LOADER, LOADER_0_10["success"].output.replace("CDONE DONE", "CDONE\nDone")),  # just before 1.0
        (LOADER, SUCCESS[LOADER].replace("\n", "\r\n")),
        (LOADER, SUCCESS[LOADER].replace("Done", "\x1b[32mDone\x1b[0m")),
        (LOADER, f"{SUCCESS[LOADER]}release interface failed -4\n"),
        (ICEPROG, SUCCESS[ICEPROG].replace("cdone: high", "cdone: low", 1)),  # the flash was empty before
    ],
    ids=range(8),
)
def test_a_good_write_is_a_success(flash, install, connect, name, says):
    connect("linux", "ice")
    install(name, says)
    assert flash().status == 0


@pytest.mark.parametrize(
    ("version", "fault"),
    [(version, fault) for version in VERSIONS for fault in VERSIONS[version][1] if fault != "success"],
)
def test_a_failure_gets_its_own_cause(flash, install, connect, version, fault):
    name, transcripts = VERSIONS[version]
    status, says = transcripts[fault]
    connect("linux", "ice")
    install(name, says, status)
    outcome = flash()
    assert outcome.status == 2 and outcome.err.startswith(says)
    assert {cause for cause in CAUSES.values() if cause in message(outcome)} == {CAUSES[fault]}


def cut_before(text, word):
    return text[: text.rindex(word)]


@pytest.mark.parametrize(
    ("name", "says", "status", "explanation"),
    [
        (ICEPROG, "", 0, "cannot tell whether the flash was written"),
        (ICEPROG, SUCCESS[ICEPROG].replace("VERIFY OK", ""), 0, "cannot tell whether the flash was written"),
        (ICEPROG, cut_before(SUCCESS[ICEPROG], "cdone"), 0, "did not say whether the FPGA started"),
        (ICEPROG, SUCCESS[ICEPROG], 1, "failed with status 1"),
        (LOADER, "Parse file FAIL\n", 0, "cannot tell whether the flash was written"),
        (LOADER, "Writing: 100.00%\nDone\nWait for CDONE DONE\n", 0, "cannot tell whether"),
        (LOADER, "Verifying write\nWait for CDONE\nDone\n", 0, "cannot tell whether"),
        (
            LOADER,
            "Verifying write\nFail\nFailed to read flash\nWait for CDONE\nDone\n",
            0,
            "the write failed",
        ),
        (LOADER, cut_before(SUCCESS[LOADER], "Done"), 0, "did not say whether the FPGA started"),
        (LOADER, "unable to open ftdi device: -6 (ftdi_usb_reset failed)\n", 1, "failed with status 1"),
    ],
    ids=range(10),
)
def test_only_a_verified_write_and_cdone_are_success(
    flash, install, connect, name, says, status, explanation
):
    connect("linux", "ice")
    install(name, says, status)
    outcome = flash()
    assert outcome.status == 2
    assert says in outcome.err and explanation in message(outcome)


def test_the_udev_rule_needs_no_group_and_is_the_manuals(flash, install, connect):
    connect("linux", "ice")
    install(LOADER, LOADER_1_1["no permission"].output, 1)
    (rule,) = [line for line in flash().err.splitlines() if "idVendor" in line]
    assert "GROUP" not in rule and 'TAG+="uaccess"' in rule and f"\n{rule}\n" in manual()


@pytest.mark.parametrize(
    ("system", "name", "options"),
    [
        ("linux", ICEPROG, "-d d:003/009"),
        ("linux", LOADER, f"{LOADER_OPTIONS} --busdev-num 3:9"),
        ("macos", ICEPROG, "-d s:0x0403:0x6010:snice"),
        ("macos", LOADER, LOADER_OPTIONS),
        ("windows", ICEPROG, "-d i:0x0403:0x6010"),
        ("windows", LOADER, LOADER_OPTIONS),
    ],
)
def test_a_lone_board_is_named_as_closely_as_can_be(flash, install, connect, system, name, options):
    connect(system, "ice")
    install(name)
    assert flash().call == f"{name} {options}"


@pytest.mark.parametrize(
    ("system", "name", "others_serial_number", "option"),
    [
        ("linux", ICEPROG, "snice", "d:003/009"),
        ("linux", LOADER, "snice", "3:9"),
        ("macos", ICEPROG, "other", "s:0x0403:0x6010:snice"),
        ("macos", ICEPROG, "snice", None),
        ("macos", LOADER, "other", None),
        ("windows", ICEPROG, "other", None),
        ("windows", LOADER, "other", None),
    ],
)
def test_another_board_is_never_written(flash, install, connect, system, name, others_serial_number, option):
    connect(system, "arty", "Digilent USB Device", others_serial_number, number=4)
    connect(system, "ice")
    install(name)
    outcome = flash("--port", "ICE1") if system == "windows" else flash()  # there, neither has a name
    if option:
        assert (outcome.status, outcome.call.split()[-1]) == (0, option)
    else:
        assert (outcome.status, outcome.call) == (2, "") and "unplug arty1" in outcome.err


@pytest.mark.parametrize(
    ("products", "options", "cause"),
    [
        ([], [], "no iCEBreaker found"),
        (["iCEBreaker V1.0e", "iCEBreaker V1.1"], [], "choose from a1, b1 with --port"),
        (["Dual RS232-HS", None], [], "choose from a1, b1 with --port"),
        (["Digilent USB Device"], [], "only 'Digilent USB Device': to overwrite its flash all the same"),
        (["iCEBreaker V1.0e"], ["--port", "z1"], "z1: not the port of an FTDI board: choose from a1"),
    ],
)
def test_it_refuses_when_the_board_is_in_doubt(flash, install, connect, products, options, cause):
    for name, product in zip("ab", products, strict=False):
        connect("linux", name, product)
    install(ICEPROG)
    outcome = flash(*options)
    assert (outcome.status, outcome.call) == (2, "") and cause in outcome.err


@pytest.mark.parametrize("port", ["clone0", "clone1"])
def test_either_of_its_ports_settles_it(flash, install, connect, port):
    connect("linux", "ice")
    connect("linux", "clone", "Another maker's", number=12)
    install(ICEPROG)
    assert flash("--port", port).call == "iceprog -d d:003/012"


def test_a_board_with_no_serial_number_is_not_taken_together_with_another(flash, install, plug_in):
    for port in "COM9", "COM10", "COM11", "COM12":
        plug_in(port, serial_number="5")
    install(ICEPROG)
    assert "choose from COM10, COM12 with --port" in flash().err
    outcome = flash("--port", "COM10")
    assert (outcome.status, outcome.call) == (2, "") and "unplug COM12" in outcome.err


def test_a_missing_programmer_is_explained(flash):
    outcome = flash()
    assert outcome.status == 2
    assert "iceprog or openFPGALoader must be on PATH" in outcome.err and "apt-get install" in outcome.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [([], "icebreaker.bin: cannot read"), (["."], "cannot read"), (["iceprog.py"], "not an iCE40 bitstream")],
)
def test_only_a_bitstream_is_flashed(backlit, install, connect, tmp_path, words, cause):
    connect("linux", "ice")
    install(ICEPROG)
    outcome = backlit("flash", *words)
    assert outcome.status == 2
    assert cause in outcome.err and not (tmp_path / "calls").exists()
