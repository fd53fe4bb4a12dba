"""`backlit board`: on the simulated gateware, and on pseudo-terminals that stand in for the serial port."""

import errno
import io
import os
import select
import signal
import sys
import termios
import threading
import tty
from contextlib import contextmanager
from importlib.metadata import version

import pytest
import serial

from backlit_sim.board.simulated import SimulatedBoard
from backlit_sim.board.usb import choose, plugged_in

needs_compiler = pytest.mark.needs("c++")


@contextmanager
def serial_port(answer):
    """The name of a port at whose other end `answer` turns each line into the bytes to send back."""
    far_end, port = os.openpty()
    tty.setraw(port)
    closing = threading.Event()

    def serve():
        line = b""
        while not closing.is_set():
            if select.select([far_end], [], [], 0.02)[0]:
                line += os.read(far_end, 1)
                if line.endswith(b"\r"):
                    assert termios.tcgetattr(port)[5] == termios.B115200
                    os.write(far_end, answer(line))
                    line = b""

    server = threading.Thread(target=serve)
    server.start()
    try:
        yield os.ttyname(port)
    finally:
        closing.set()
        server.join()
        os.close(far_end)
        os.close(port)


class Keyboard(io.TextIOWrapper):
    def isatty(self):
        return True


@needs_compiler
def test_commands_on_the_command_line(backlit):
    outcome = backlit("board", "--sim", "level", "12", "main 0 sub 0", "wait", "16ms", "STATE")
    assert outcome.status == 0
    assert outcome.out.splitlines() == [
        *["ok"] * 4,
        "level=12 active=1 mode=up main=0 sub=0 vcc=3600 gain=1.5 pump=0 source=internal part=adm8846"
        " view=mic2844a",
    ]


@needs_compiler
@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("level 49", "'level 49': out of range"),
        ("level 1 2", "'level 1 2': not a command"),
        ("level 1\x1b", r"'level 1\x1b': not a command"),
        ("level ４", "not a command"),
        (f"level {'0' * 40}", "not a command"),
        ("level", "'level': a number is missing, from 0 to 48"),
        ("VCC", "a number is missing, from 2600 to 5500"),
        ("wait", "a number is missing"),
        ("source", "a name is missing: internal, dc"),
        ("level 50%", "'level 50%': not a command"),
        ("main 101%", "'main 101%': out of range"),
        ("vcc 6V", "'vcc 6V': out of range"),
        ("vcc 3.3A", "'vcc 3.3A': not a command"),
        ("wait 5", "'5' is not a time with its unit"),
        ("wait 2h", "'2h' is not from 0 to 1h"),
    ],
)
def test_the_first_error_ends_the_run(backlit, command, cause):
    outcome = backlit("board", "--sim", "off", command, "state")
    assert (outcome.status, outcome.out) == (2, "ok\n")
    assert cause in outcome.err


@needs_compiler
def test_a_script_on_standard_input_stops_at_its_bad_line(backlit, monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(b"\xef\xbb\xbfoff\r\n\r\n\xff\r\nstate\r\n"))
    )
    outcome = backlit("board", "--sim")
    assert (outcome.status, outcome.out) == (2, "ok\n")
    assert "standard input, line 3" in outcome.err


@needs_compiler
def test_at_a_terminal_it_goes_on_after_an_error(backlit, monkeypatch):
    monkeypatch.setattr(sys, "stdin", Keyboard(io.BytesIO(b"dim\nhelp\n")))
    outcome = backlit("board", "--sim")
    assert outcome.status == 0
    assert "error: 'dim': not a command" in outcome.out
    assert "level 0..48" in outcome.out and "wait TIME" in outcome.out


@needs_compiler
@pytest.mark.parametrize("supply", ["3.3V", "3.3 v", "3.3", "3300mV", "3300"])
def test_numbers_may_have_their_units(backlit, supply):
    outcome = backlit("board", "--sim", f"main 25% sub 75 % vcc {supply} state")
    assert " main=25 sub=75 vcc=3300 " in outcome.out


@needs_compiler
@pytest.mark.parametrize("stream", [Keyboard, io.TextIOWrapper])
@pytest.mark.parametrize("word", ["quit", "EXIT"])
def test_quit_and_exit_leave(backlit, monkeypatch, stream, word):
    monkeypatch.setattr(sys, "stdin", stream(io.BytesIO(f"off {word} state\nstate\n".encode())))
    outcome = backlit("board", "--sim")
    assert outcome.status == 0 and outcome.out.endswith("ok\n")


@pytest.fixture
def keyboard_interrupts():
    """A shell starts its background jobs with SIGINT ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@needs_compiler
@pytest.mark.usefixtures("keyboard_interrupts")
@pytest.mark.parametrize(("line", "during"), [(None, "write"), ("STATE", "write"), ("wait 9s off", "wait")])
def test_ctrl_c_drops_the_line_and_the_next_reply_is_right(backlit, monkeypatch, line, during):
    lines = iter(["level 7", line, "level 9", "state", "quit"])
    usual = getattr(SimulatedBoard, during)

    def interrupted(board, argument):
        monkeypatch.setattr(SimulatedBoard, during, usual)
        signal.raise_signal(signal.SIGINT)
        usual(board, argument)

    def typed(prompt):
        if (text := next(lines)) is None:
            signal.raise_signal(signal.SIGINT)
        if text == line:
            monkeypatch.setattr(SimulatedBoard, during, interrupted)
        return text

    monkeypatch.setattr(sys, "stdin", Keyboard(io.BytesIO()))
    monkeypatch.setattr("builtins.input", typed)
    outcome = backlit("board", "--sim")
    assert outcome.status == 0
    assert [reply[:16] for reply in outcome.out.splitlines()[1:]] == ["ok", "", "ok", "level=9 active=1"]


@pytest.mark.slow
def test_only_a_long_wait_shows_progress(backlit, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with serial_port(bytes) as port:
        assert backlit("board", "--port", port, "wait 1ms").err == ""
        assert "%|" in backlit("board", "--port", port, "wait 1.3s").err


@pytest.mark.slow
def test_without_a_compiler_it_says_so_and_uses_amaranth(backlit, monkeypatch, tmp_path):
    monkeypatch.setenv("CXX", str(tmp_path / "absent"))
    outcome = backlit("board", "--sim", "--part", "ADM8843", "off")
    assert (outcome.status, outcome.out) == (0, "ok\n")
    assert "no C++ compiler" in outcome.err


@needs_compiler
def test_it_finds_the_board_and_talks_through_its_port(backlit, board, plug_in, monkeypatch):
    monkeypatch.setattr("backlit_sim.board.port.TIMEOUT_S", 60)  # this board is slower than a real one

    def answer(line):
        board.write(line)
        return board.read_until(b"\r\n> ") + board.read_until(b"\r\n> ")

    board.write(b"half a li")
    with serial_port(answer) as port:
        plug_in(port)
        outcome = backlit("board", "level 3 wait 1ms state")
    assert outcome.status == 0
    assert outcome.out.startswith("ok\nok\nlevel=3 active=1 ")


@pytest.mark.parametrize(
    ("reply", "cause"), [(b"", "no answer"), (b"login: ", "the answer is not the console's")]
)
def test_a_port_that_is_not_the_console_is_explained(backlit, monkeypatch, reply, cause):
    monkeypatch.setattr("backlit_sim.board.port.TIMEOUT_S", 0.5)
    with serial_port(lambda line: reply) as port:
        outcome = backlit("board", "--port", port, "state")
    assert outcome.status == 2
    assert f"{port}: {cause}" in outcome.err


def test_a_bitstream_from_before_the_recorder_is_named_as_the_cause(backlit, tmp_path):
    with serial_port(lambda line: b"\r\n> fetch\r\nerror: not a command, try help\r\n> ") as port:
        assert (
            "build and flash it again" in backlit("board", "--port", port, "record", tmp_path / "a.vcd").err
        )


@needs_compiler
def test_it_plays_and_records_through_a_port(backlit, board, monkeypatch, tmp_path):
    monkeypatch.setattr("backlit_sim.board.port.TIMEOUT_S", 60)

    def answer(line):
        board.write(line)
        if line.endswith(b"load\r"):
            return board.read_until(b"load\r\n")
        echo = board.read_until(b"\r\n> ") if line.startswith(b"\x03") else b""
        return echo + board.read_until(b"\r\n> ")

    with serial_port(answer) as port:
        words = "play mic2844a example:mic2844a_choice_delay record", tmp_path / "a.vcd"
        assert backlit("board", "--port", port, *words).status == 0
    assert backlit("check", "mic2844a", tmp_path / "a.vcd", "--json").json["final"]["level"] == 16


def test_control_codes_from_the_port_do_not_reach_the_terminal(backlit):
    with serial_port(lambda line: b"\r\n> state\r\n\x1b[2Jhello\r\n> ") as port:
        assert backlit("board", "--port", port, "state").out == "?[2Jhello\n"


def test_a_port_that_cannot_be_opened_is_explained(backlit, tmp_path, monkeypatch):
    def cause(port):
        outcome = backlit("board", "--port", port, "state")
        assert outcome.status == 2
        return outcome.err

    def refuse(*arguments, **options):
        raise serial.SerialException(errno.EACCES, "Permission denied")

    assert "no such port" in cause(tmp_path / "absent")
    with serial_port(bytes) as port, serial.Serial(port, exclusive=True):
        assert "another program has it open" in cause(port)
    monkeypatch.setattr(serial, "Serial", refuse)  # file modes would not stop root
    assert "dialout" in cause(tmp_path / "forbidden")


def test_no_board_and_two_boards_are_explained(backlit, plug_in):
    assert "no iCEBreaker found" in backlit("board", "state").err
    plug_in("first", location="1-1:1.1")
    plug_in("second", location="1-2:1.1")
    assert "choose from first, second with --port" in backlit("board", "state").err


@pytest.mark.parametrize(
    "ports",
    [
        {"ttyUSB9": {"location": "1-2:1.0"}, "ttyUSB10": {"location": "1-2:1.1"}},
        {"cu.usbserial-ib0": {"location": "20-1"}, "cu.usbserial-ib1": {"location": "20-1"}},
        {"COM9": {"serial_number": "IB12A"}, "COM10": {"serial_number": "IB12B"}},
        {"arduino": {"vid": 0x2341}, "ttyUSB1": {}},
        {"jtag": {"location": "1-1:1.1"}, "ttyUSB3": {"location": "1-2:1.1", "product": "iCEBreaker V1.0e"}},
    ],
)
def test_the_console_is_the_boards_second_interface(plug_in, ports):
    for device, details in reversed(ports.items()):
        plug_in(device, **details)
    assert choose(plugged_in()).console == list(ports)[-1]


def test_the_version_is_offered_and_given(backlit):
    assert "--version" in backlit("--help").out
    assert backlit("--version").out == f"backlit {version('backlit')}\n"
