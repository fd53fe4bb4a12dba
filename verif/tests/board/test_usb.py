"""Which of Windows's serial ports make up a board, from the little that pyserial says of them."""

import pytest

from backlit.errors import ToolError
from backlit_sim.board.usb import choose, plugged_in


@pytest.mark.parametrize(
    ("serial_numbers", "boards"),
    [
        pytest.param({9: "5", 10: "5"}, [(9, 10)], id="no serial number"),
        pytest.param({99: None, 100: None}, [(99, 100)], id="not even a stump of one"),
        pytest.param({9: "5", 10: "5", 11: "5", 12: "5"}, [(9, 10), (11, 12)], id="two such boards"),
        pytest.param({3: "6", 4: "6", 5: "5", 6: "5"}, [(3, 4), (5, 6)], id="one behind a hub"),
        pytest.param({4: "5", 5: "6"}, [(4,), (5,)], id="one port each, and one behind a hub"),
        pytest.param({4: "5", 6: "5"}, [(4,), (6,)], id="both programmers were given libusbK"),
        pytest.param({4: "5", 9: "5", 10: "5"}, [(4,), (9, 10)], id="one programmer was given libusbK"),
        pytest.param({9: "12A", 10: "12A", 11: "12A"}, [(9, 10), (11,)], id="12A-3, cut at its hyphen"),
        pytest.param({10: "IB1A", 4: "IB1B"}, [(10, 4)], id="letters count for more than numbers"),
        pytest.param({3: "IB1B", 4: "IB2B"}, [(3,), (4,)], id="serial numbers do too"),
    ],
)
def test_ports_are_shared_out_among_boards_with_the_console_last(plug_in, serial_numbers, boards):
    for number, serial_number in reversed(serial_numbers.items()):
        plug_in(f"COM{number}", serial_number=serial_number)
    expected = {tuple(f"COM{number}" for number in board) for board in boards}
    assert {board.ports for board in plugged_in()} == expected


@pytest.mark.parametrize(("serial_numbers", "in_doubt"), [(["5", "5"], True), (["IB1B", "IB2B"], False)])
def test_the_message_says_so_if_two_boards_may_be_one(plug_in, serial_numbers, in_doubt):
    for port, serial_number in zip(["COM4", "COM11"], serial_numbers, strict=True):
        plug_in(port, serial_number=serial_number)
    with pytest.raises(ToolError, match="choose from COM4, COM11 with --port") as caught:
        choose(plugged_in())
    assert ("numbered apart" in str(caught.value)) == in_doubt
    assert choose(plugged_in(), "com11").console == "COM11"
