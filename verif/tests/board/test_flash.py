"""`backlit flash`, with stand-ins for the programmers as the only programs on PATH."""

import shlex

import pytest

OPENFPGALOADER_CALL = "[openFPGALoader][--board][ice40_generic][--write-flash]"
ICEPROG_CANNOT_OPEN = "Can't find iCE FTDI USB device (vendor_id 0x0403, device_id 0x6010 or 0x6014)."


@pytest.fixture(autouse=True)
def install(tmp_path, monkeypatch):
    """Install a program that prints its name, its arguments and a message."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my board.bin").write_bytes(b"\xff\x00\x00\xff\x7e\xaa\x99\x7e")

    def add(name, says="", status=0):
        script = f"#!/bin/sh\nprintf '[%s]' {name} \"$@\"\necho {shlex.quote(says)} >&2\nexit {status}\n"
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)

    return add


@pytest.mark.parametrize(
    ("installed", "options", "called"),
    [
        (["iceprog", "openFPGALoader"], [], "[iceprog]"),
        (["openFPGALoader"], [], OPENFPGALOADER_CALL),
        (
            ["iceprog", "openFPGALoader"],
            ["--programmer", "openFPGALoader"],
            OPENFPGALOADER_CALL,
        ),
    ],
)
def test_it_calls_the_programmer_and_shows_its_output(backlit, install, tmp_path, installed, options, called):
    for name in installed:
        install(name, "VERIFY OK")
    outcome = backlit("flash", "my board.bin", *options)
    assert outcome.status == 0
    assert outcome.err == f"{called}[{tmp_path / 'my board.bin'}]VERIFY OK\n"


def test_a_missing_programmer_is_explained(backlit):
    outcome = backlit("flash", "my board.bin")
    assert outcome.status == 2
    assert "iceprog or openFPGALoader must be on PATH" in outcome.err and "apt-get install" in outcome.err


@pytest.mark.parametrize(
    ("name", "says", "plugged_in", "explanation"),
    [
        ("iceprog", ICEPROG_CANNOT_OPEN, False, "no iCEBreaker found"),
        ("iceprog", ICEPROG_CANNOT_OPEN, True, "no permission"),
        ("iceprog", "Found difference between flash and file!", True, "iceprog failed with status 2"),
        ("openFPGALoader", "unable to open ftdi device: -3 (device not found)", False, "no iCEBreaker found"),
        ("openFPGALoader", "unable to open ftdi device: -4 (usb_open() failed)", False, "/etc/udev/rules.d"),
    ],
)
def test_a_failure_is_explained(backlit, install, plug_in, name, says, plugged_in, explanation):
    install(name, says, status=2)
    if plugged_in:
        plug_in("a made-up port")
    outcome = backlit("flash", "my board.bin")
    assert outcome.status == 2
    assert says in outcome.err and explanation in outcome.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [([], "icebreaker.bin: cannot read"), (["."], "cannot read"), (["iceprog"], "not an iCE40 bitstream")],
)
def test_only_a_bitstream_is_flashed(backlit, install, words, cause):
    install("iceprog")
    outcome = backlit("flash", *words)
    assert outcome.status == 2
    assert cause in outcome.err and "[iceprog]" not in outcome.err
