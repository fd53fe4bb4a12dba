"""The console's gateware, byte by byte as a terminal program meets it."""

import random

import pytest

from backlit_model.waveform import MS
from tests.board.manual import manual_help

pytestmark = pytest.mark.needs("c++")

UNKNOWN = "error: not a command, try help"
OUT_OF_RANGE = "error: out of range, try help"
FIRST_STATE = (
    "level=39 active=1 mode=down main=50 sub=10 vcc=3600 gain=1.5 pump=1 source=internal part=adm8846"
    " view=mic2844a"
)


def screen(board):
    """What the terminal gets, up to the next prompt."""
    text = board.read_until(b"\r\n> ").decode()
    assert text.endswith("\r\n> ")
    return text.removesuffix("\r\n> ")


def typed(board, keys):
    board.write(keys)
    return screen(board)


def test_state_and_help_are_as_in_the_manual(board):
    assert typed(board, b"state\r") == f"state\r\n{FIRST_STATE}"
    assert typed(board, b"help\r").split("\r\n") == ["help", *manual_help()]


def test_cr_lf_and_both_each_end_one_line(board):
    board.write(b"off\roff\noff\r\n\r\n\n  \roff\r")
    assert [screen(board) for _ in range(7)] == [*["off\r\nok"] * 3, "", "", "  ", "off\r\nok"]


def test_letter_case_spaces_and_leading_zeros_do_not_matter(board, state):
    for line in b"  LeVeL   007  ", b"SOURCE  ctrl ":
        assert typed(board, line + b"\r") == f"{line.decode()}\r\nok"
    assert state("level", "source") == "7 ctrl"


def test_backspace_and_delete_rub_out_and_ctrl_c_cancels(board, state):
    assert typed(board, b"\bsub 9x\x7f\b12\r") == "sub 9x\b \b\b \b12\r\nok"
    assert typed(board, b"sub 99\x03") == "sub 99"
    assert state("sub") == "12"


def test_each_number_is_taken_at_both_ends_of_its_range(ask, state):
    for numbers in (0, 0, 100, 2600), (48, 100, 0, 5500), (10, 9, 99, 4987):
        names = "level", "main", "sub", "vcc"
        assert [ask(f"{name} {number}") for name, number in zip(names, numbers, strict=True)] == ["ok"] * 4
        assert state(*names).split() == [str(number) for number in numbers]


def test_a_bad_line_gets_an_error_and_changes_nothing(board, ask):
    unknown = ["level", "level ", "level39", "level -1", "level 1 2", "level 1x", "level 0x10", "lev 1", "39"]
    unknown += ["off 1", "o ff", "offf", "of", "source", "source x", "sourcedc", "vcc 3.6", "sub :", "s{ate"]
    # The last three are 5 when cut to 13, 14 and 32 bits.
    too_far = ["level 49", "main 101", "sub 101", "vcc 2599", "vcc 5501", "level 8197", "level 16389"]
    too_far += ["level 4294967301"]
    for lines, error in (unknown, UNKNOWN), (too_far, OUT_OF_RANGE):
        for line in lines:
            assert typed(board, f"{line}\r".encode()) == f"{line}\r\n{error}"
    assert ask("state") == FIRST_STATE


def test_bytes_that_do_not_print_are_echoed_as_question_marks(board):
    assert typed(board, b"off\x1b[A\x00\xe6\t\r") == f"off?[A???\r\n{UNKNOWN}"


def test_a_line_past_30_characters_is_never_cut_into_a_command(board):
    line = "level 4".rjust(30)
    assert typed(board, f"{line}\r".encode()) == f"{line}\r\nok"
    assert typed(board, f"{line}8888\r".encode()) == f"{line}?\r\n{UNKNOWN}"


def test_a_glitch_is_ignored_and_a_break_spoils_only_its_line(board):
    for low_clocks, expected in (30, "off\r\nok"), (24_000, f"?off\r\n{UNKNOWN}"), (0, "off\r\nok"):
        board.pins["rx"] = 0
        board.run(low_clocks)
        board.pins["rx"] = 1
        board.run(200)
        assert typed(board, b"off\r") == expected


def test_pasted_lines_are_all_answered_in_order(board):
    lines = [f"main {duty}" for duty in range(30)]
    board.write("".join(f"{line}\r" for line in lines).encode())
    assert [screen(board) for _ in lines] == [f"{line}\r\nok" for line in lines]


def test_bytes_lost_to_a_full_queue_never_make_another_command(board):
    board.write(b"help\r" * 2 + b"main 100\r" * 50)
    board.wait(60 * MS)
    board.write(b"\roff\r")
    replies = board.read_until(b"> off\r\nok").decode().split("\r\n> ")[2:-1]
    spoiled = [reply for reply in replies if reply not in ("main 100\r\nok", "")]
    assert spoiled, "the queue never filled"
    assert all("?" in reply and reply.endswith(UNKNOWN) for reply in spoiled), spoiled


def test_garbage_never_wedges_it(board, ask):
    seed = 3
    print(f"seed {seed}")
    generator = random.Random(seed)
    board.write(generator.randbytes(400))
    for _ in range(200):  # as from a terminal at the wrong baud rate
        board.pins["rx"] ^= 1
        board.run(generator.randrange(1, 700))
    board.run(1200)
    assert ask("state") == FIRST_STATE
