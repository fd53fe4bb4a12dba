"""`play`, from an input to the simulated board's cores and pins."""

import pytest

from backlit.errors import ToolError
from backlit_model.waveform import MS, US
from backlit_sim import check
from backlit_sim.board.client import Client
from backlit_sim.board.play import play
from backlit_sim.board.record import record
from backlit_sim.chips import chip_named
from backlit_sim.errors import InputError
from backlit_sim.inputs import parse_scenario
from tests.board.inputs import (
    CLOCK_PS,
    changes_in,
    edges_in,
    random_edges,
    widths,
    within_a_clock,
    write_capture,
)
from tests.board.noise import NoisyLink

pytestmark = pytest.mark.needs("c++")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def perform(link, scenario, chip="mic2844a"):
    return play(Client(link), chip_named(chip), parse_scenario(chip, scenario), None, "it")


def real_chip(waves):
    """The level of a chip that is wired to `host_dc`, or None if it is off."""
    final = check("mic2844a", waves, map={"dc": "host_dc"}).final
    return final["level"] if final["active"] else None


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("chip", "outputs"), [("mic2844a", {"dc": "host_dc"}), ("adm8843", {"ctrl1": "sub", "ctrl2": "main"})]
)
def test_random_inputs_come_out_and_back_within_a_clock(backlit, tmp_path, seed, chip, outputs):
    edges = {pin: random_edges(f"{seed} {pin}", 60) for pin in outputs}
    write_capture(tmp_path / "in.vcd", max(map(max, edges.values())) + 1, **edges)
    outcome = backlit("board", "--sim", "--vcd=pins.vcd", f"main 0 sub 0 play {chip} in.vcd record out.vcd")
    assert outcome.status == 0
    for pin, output in outputs.items():
        assert widths(edges_in("out.vcd", pin)) == within_a_clock(widths(edges[pin]))
        assert widths(edges_in("pins.vcd", output)[-60:]) == within_a_clock(widths(edges[pin]))
    together = sorted(time for pin in outputs for time in edges_in("out.vcd", pin))
    assert widths(together) == within_a_clock(widths(sorted(time for pin in outputs for time in edges[pin])))


def test_widths_on_either_side_of_a_steps_limit_are_exact(backlit, tmp_path):
    clocks = [1, 1, 1, 2, 4095, 4096, 4097, 1, 8191, 8192, 8193, 1]
    edges = [(sum(clocks[:count]) + 0.5) * CLOCK_PS for count in range(len(clocks) + 1)]
    write_capture(tmp_path / "in.vcd", edges[-1] + 1, dc=edges)
    backlit("board", "--sim", "play mic2844a in.vcd record out.vcd")
    assert [round(width / CLOCK_PS) for width in widths(edges_in("out.vcd", "dc"))] == clocks


@pytest.mark.slow
def test_a_rest_of_more_than_one_long_step_is_exact(board, tmp_path):
    perform(board, "high 1500.001ms\nlow 1us")
    record(Client(board), tmp_path / "out.vcd")
    assert widths(edges_in("out.vcd", "dc")) == [1_500_001 * US]


def test_it_first_brings_the_chip_to_off(board, ask, state, tmp_path):
    ask("level 45")
    with board.waves(tmp_path / "pins.vcd"):
        perform(board, "preset 20")
        board.wait(2 * MS)
    assert state("level", "mode", "view") == "20 down mic2844a" and real_chip("pins.vcd") == 20

    perform(board, "wait 1us", "adm8846")
    assert state("pump", "view", "level") == "0 adm8846 20"


@pytest.mark.parametrize(
    ("flags", "expected"),
    [("", "level=47 active=1 mode=down"), ("--start-level 12 --start-mode up", "level=13 active=1 mode=up")],
)
def test_a_capture_of_a_chip_that_is_on_begins_where_check_does(backlit, tmp_path, flags, expected):
    write_capture(tmp_path / "in.vcd", MS, high_at_first=["dc"], dc=[20 * US, 30 * US, 40 * US, 50 * US])
    assert expected in backlit("board", "--sim", *flags.split(), "play mic2844a in.vcd state").out


@pytest.mark.parametrize(("chip", "is_said"), [("adm8843", True), ("adm8846", False), ("mic2844a", False)])
def test_play_says_if_the_board_holds_the_other_adm_part(board, chip, is_said):
    assert ("The board's core is the ADM8846" in perform(board, "wait 1us", chip)) == is_said


def test_a_supply_is_played_without_moving_an_edge_and_else_left_alone(board, ask, state, tmp_path):
    ask("vcc 3000")
    perform(board, "high both 1us", "adm8846")
    assert state("vcc", "gain") == "3000 2"
    record(Client(board), tmp_path / "out.vcd")
    perform(
        board, "supply 4V\nhigh main 1us\nsupply 2.7V\nwait 1us\nlow main\nsupply 5V\nwait 9us", "adm8846"
    )
    assert state("vcc", "gain") == "5000 1"
    record(Client(board), tmp_path / "out.vcd")
    assert widths(edges_in("out.vcd", "ctrl2"))[-1] == 2 * US


@pytest.mark.parametrize(
    ("before", "scenario", "after", "level"),
    [
        ("level 39", "preset 45\nmode up", "level 39", 39),
        ("level 39", "high 10us\nlow 10us", "level 38", 38),
        ("off", "preset 45", "off", None),
        ("off", "preset 45", "level 47", 47),
        ("level 30", "preset 45", "source internal", 30),
        ("level 30", "preset 45", "button_up", 31),
        ("level 30", "preset 45", "button_off", None),
    ],
)
def test_the_next_command_or_button_reaches_its_level(
    board, ask, state, tmp_path, before, scenario, after, level
):
    ask(before)
    with board.waves(tmp_path / "pins.vcd"):
        perform(board, scenario)
        if after.startswith("button"):
            board.pins[after] = 1
            board.wait(6 * MS)
        else:
            ask(after)
    assert real_chip("pins.vcd") == level
    assert state("level", "active") == ("48 0" if level is None else f"{level} 1")


def test_the_pins_hold_until_their_own_chip_is_set(board, ask, state, tmp_path):
    perform(board, "high sub 1us", "adm8846")
    perform(board, "preset 45")
    with board.waves(tmp_path / "pins.vcd"):
        ask("vcc 4000")
        record(Client(board), tmp_path / "out.vcd")
    held = [[value for _, value in changes_in("pins.vcd", pin)] for pin in ("host_dc", "sub", "main")]
    assert held == [["1"], ["1"], ["0"]]

    ask("main 100")
    with board.waves(tmp_path / "pins.vcd"):
        board.wait(2 * MS)
    assert not edges_in("pins.vcd", "main") and len(edges_in("pins.vcd", "sub")) == 4
    assert state("level") == "45"


def test_a_button_does_not_disturb_a_play(board, state):
    usual = board.wait

    def press_meanwhile(picoseconds):
        board.pins["button_off"] = 1
        usual(picoseconds - MS)
        board.pins["button_off"] = 0

    board.wait = press_meanwhile
    perform(board, "preset 45\nwait 6ms")
    assert state("level", "active") == "45 1"


def test_ctrl_c_stops_a_play_where_it_is(board, state):
    usual = board.wait

    def interrupted(_):
        usual(3 * MS)
        raise KeyboardInterrupt

    board.wait = interrupted
    with pytest.raises(KeyboardInterrupt):
        perform(board, "preset 45\nwait 5ms\nlevel 40")
    usual(10 * MS)
    assert state("level") == "45"


@pytest.mark.parametrize("scenario", ["pwm 100kHz 50% 82ms", "high 7h"])
def test_an_input_that_does_not_fit_is_refused_before_anything_is_sent(board, scenario):
    began = board.clock
    with pytest.raises(InputError, match="over the board's limit of 16,384 steps"):
        perform(board, scenario)
    assert board.clock == began


@pytest.mark.slow
def test_an_input_that_just_fits_is_played_to_its_end(board, state):
    """The low that brings the chip to off takes three steps."""
    filler = "repeat 8188\nhigh 250ns\nlow 250ns\nend\n"
    ending = "high 200us\nlow 10us\nhigh 10us\nlow 10us\nhigh 200us\n"
    with pytest.raises(InputError):
        perform(board, f"{filler}{ending}low 1us")
    perform(board, filler + ending)
    assert state("level", "active") == "47 1"


def test_it_says_which_widths_were_too_short_to_play(board):
    assert "on dc, 1 fell between two clocks" in perform(board, "high 10ns\nlow 10ns\nhigh 1us")


def survives(board, path, direction, fault, place):
    """Whether the fault was met. The play may fail, but must not come out wrong if it does not."""
    link = NoisyLink(board, direction, fault, [place])
    try:
        perform(link, "high 11us\nlow 60us\nhigh 1us")
    except ToolError:
        board.wait(2 * MS)
        expected = [], [11 * US, 60 * US]
    else:
        expected = ([11 * US, 60 * US],)
    record(Client(board), path)
    played = [width for width in widths(edges_in(path, "dc")) if width < MS]
    assert played in expected, (direction, fault, place)
    return link.spoiled


@pytest.mark.parametrize(("fault", "place"), [("damaged", 18), ("lost", 21), ("doubled", 22)])
def test_a_spoiled_step_is_sent_again(board, tmp_path, fault, place):
    link = NoisyLink(board, "to", fault, [place])
    perform(link, "high 11us\nlow 60us\nhigh 1us")
    record(Client(board), tmp_path / "out.vcd")
    assert link.spoiled and widths(edges_in("out.vcd", "dc")) == [11 * US, 60 * US]


@pytest.mark.slow
@pytest.mark.parametrize(("direction", "fault"), [("to", "damaged"), ("to", "after a CR"), ("from", "lost")])
def test_no_spoiled_byte_makes_a_wrong_width(board, tmp_path, short_timeout, direction, fault):
    place = 0
    while survives(board, tmp_path / "out.vcd", direction, fault, place):
        place += 1
    assert place > len("load replay dc")


def test_nothing_is_played_if_the_steps_never_arrive_whole(board, state):
    usual = board.write
    board.write = lambda data: usual(data.replace(b"1", b"7"))
    with pytest.raises(ToolError, match="damaged or lost"):
        perform(board, "high 11us")
    assert state("level", "active") == "39 1"
