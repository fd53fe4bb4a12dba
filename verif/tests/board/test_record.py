"""`record`, from the simulated board's pins to the file."""

import numpy as np
import pytest
from amaranth.sim import Simulator

from backlit.board.protocol import BAUD, ENTRIES, ENTRY_BITS
from backlit.board.recorder import Recorder
from backlit.errors import ToolError
from backlit_model.layout import Layout
from backlit_model.waveform import MS, SECOND, US
from backlit_sim import check
from backlit_sim.board.client import Client
from backlit_sim.board.record import record
from backlit_sim.board.recording import Recording
from backlit_sim.board.transfers import fetch
from backlit_sim.chips import CHIPS
from backlit_sim.inputs import read
from tests.board.inputs import CLOCK_PS, changes_in, edges_in, end_of, widths, within_a_clock, write_capture
from tests.board.noise import NoisyLink
from tests.board.pins import CLOCK_HZ

pytestmark = pytest.mark.needs("c++")

DAY = 24 * 3600
#: A preset to 39, and then three steps down, of which a low of 60 µs costs one.
SLIP = (
    "preset 39\nwait 1ms\nlow 10us\nhigh 10us\nlow 60us\nhigh 10us\nlow 10us\nhigh 10us\nlow 10us\nhigh 2ms"
)


@pytest.fixture
def vcd(tmp_path):
    return tmp_path / "recorded.vcd"


def flip(board, clocks, *pins):
    """Flip the pins after each of these counts of clocks."""
    for count in clocks:
        board.run(count)
        for pin in pins:
            board.pins[pin] = 1 - board.pins.get(pin, 0)


def clocks_between(edges):
    return [round(width / CLOCK_PS) for width in widths(edges)]


@pytest.mark.parametrize("delay", ["", "wait 20.03us\n"])
def test_a_slip_at_boot_gives_the_findings_and_level_of_the_capture(backlit, tmp_path, vcd, delay):
    (capture := tmp_path / "boot.scn").write_text(delay + SLIP)
    outcome = backlit("board", "--sim", "--source", "dc", "--inputs", capture, "wait 5ms state record", vcd)
    assert "level=37 active=1 " in outcome.out and f"wrote {vcd}: 27 edges in " in outcome.out

    recorded, direct = (backlit("check", "mic2844a", path, "--json").json for path in (vcd, capture))
    assert recorded["final"] == direct["final"] and direct["final"]["level"] == 37
    assert [finding["rule"] for finding in direct["findings"]] == ["t_PROG_LOW"]
    for ours, theirs in zip(recorded["findings"], direct["findings"], strict=True):
        assert ours == theirs | {"t_s": pytest.approx(theirs["t_s"], abs=2 / CLOCK_HZ)}


def test_a_pin_that_is_high_at_power_up_has_no_edge(backlit, tmp_path, vcd):
    capture = write_capture(tmp_path / "high.vcd", MS, high_at_first=["dc"], dc=[])
    assert (
        "level=48 active=1"
        in backlit("board", "--sim", "--source=dc", "--inputs", capture, "state record", vcd).out
    )
    assert changes_in(vcd, "dc") == [(0, "1")]


def test_every_clock_and_every_pin_is_noted_and_any_chip_reads_the_file(board, ask, vcd):
    ask("source external")
    flip(board, [5, 1, 1, 2, 1, 70_000], "dc", "ctrl1", "ctrl2")
    flip(board, [1, 1], "ctrl2")
    record(Client(board), vcd)
    for pin, more in ("dc", []), ("ctrl1", []), ("ctrl2", [1, 1]):
        assert clocks_between(edges_in(vcd, pin)) == [1, 1, 2, 1, 70_000, *more]
        assert edges_in(vcd, pin)[0] == edges_in(vcd, "dc")[0]
    for chip in CHIPS:
        stimulus = read(chip, vcd)
        assert stimulus.sample_period == round(CLOCK_PS) and not stimulus.notes
        assert all(len(line.edges) >= 6 for line in stimulus.pins.values())


def test_an_unselected_pin_and_the_boards_own_drivers_take_no_room(board, ask, vcd):
    ask("level 5")
    flip(board, [9] * 10, "dc", "ctrl1", "ctrl2")
    _, entries = fetch(Client(board))
    assert len(entries) == 2, "one to begin, and one to end"
    assert "No pin was selected" in record(Client(board), vcd)


def test_where_the_board_stops_listening_the_pin_does_not_seem_to_rest(board, ask, vcd):
    board.pins["dc"] = 1
    for source in "dc", "internal", "dc", "internal":
        ask(f"source {source}")
    stopped = board.clock * CLOCK_PS
    board.wait(5 * MS)
    said = record(Client(board), vcd)
    assert [value for _, value in changes_in(vcd, "dc")] == ["0", "1", "x", "1"]
    assert end_of(vcd) < stopped
    assert "ends where the board stopped listening" in said and "is X where" in said


def test_edges_during_a_fetch_reach_the_core_and_the_next_file(backlit, tmp_path):
    edges = [MS + count * 301 * US for count in range(41)]
    capture = write_capture(tmp_path / "busy.vcd", 20 * MS, dc=edges)
    first, second = tmp_path / "first.vcd", tmp_path / "second.vcd"
    words = "wait 5ms record", first, "record", second, "state"
    assert "active=1" in backlit("board", "--sim", "--source=dc", "--inputs", capture, *words).out
    assert edges_in(first, "dc") and edges_in(second, "dc")
    shift = end_of(first) - CLOCK_PS  # the first file's last clock is also the second's first
    joined = [*edges_in(first, "dc"), *(shift + time for time in edges_in(second, "dc"))]
    assert widths(joined) == within_a_clock(widths(edges))


def test_an_edge_on_every_clock_does_not_disturb_a_fetch(board, ask):
    ask("source dc")
    flip(board, range(1, 9), "dc")
    client = Client(board)
    _, quiet = fetch(client)
    usual = board.read_until

    def read_amid_edges(ending):
        if ending == b" ":  # the fetch has begun, and this lasts for several of its words
            board.read_until = usual
            flip(board, [1] * 7000, "dc")
        return usual(ending)

    board.read_until = read_amid_edges
    assert fetch(client)[1][:-1] == quiet


def survives(board, vcd, direction, fault, place):
    """Whether the fault was met. Either way, the file must be right, and the board must start afresh."""
    flip(board, [3, 700, 16], "dc")
    link = NoisyLink(board, direction, fault, [place])
    record(Client(link), vcd)
    assert clocks_between(edges_in(vcd, "dc")) == [700, 16], (direction, fault, place)
    return link.spoiled


@pytest.mark.parametrize(
    ("direction", "fault", "place"),
    [("from", "damaged", 14), ("from", "lost", 24), ("from", "doubled", 30), ("to", "damaged", 15)],
)
def test_a_spoiled_byte_never_becomes_a_wrong_width(board, ask, vcd, short_timeout, direction, fault, place):
    ask("source dc")
    assert survives(board, vcd, direction, fault, place)
    assert survives(board, vcd, direction, fault, place=None) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("direction", "fault"),
    [("to", "damaged"), ("to", "after a Ctrl-C"), ("from", "damaged"), ("from", "lost")],
)
def test_nor_does_it_at_any_place_in_the_exchange(board, ask, vcd, short_timeout, direction, fault):
    ask("source dc")
    place = 0
    while survives(board, vcd, direction, fault, place):
        place += 1
    assert place > len("fetch forget 1")


def test_a_failed_record_loses_nothing(board, ask, vcd, short_timeout):
    ask("source dc")
    flip(board, [3, 700, 16], "dc")
    vcd.write_text("old")
    with pytest.raises(ToolError, match=r"damaged or lost.*can be tried again"):
        record(Client(NoisyLink(board, "from", "damaged", range(15, 1000, 19))), vcd)
    assert vcd.read_text() == "old"
    with pytest.raises(ToolError, match="cannot write"):
        record(Client(board), vcd.parent / "absent" / "folder.vcd")
    record(Client(board), vcd)
    assert clocks_between(edges_in(vcd, "dc")) == [700, 16]


def test_the_board_forgets_only_what_it_last_sent_and_only_once(board, ask):
    ask("source dc")
    client = Client(board)
    earlier, later = (fetch(client)[0]["mark"] for _ in range(2))
    flip(board, [5, 5], "dc")
    replies = [client.exchange(f"forget {mark}") for mark in (earlier, later, later)]
    assert replies == ["error: fetch again", "ok", "ok"]
    assert len(fetch(client)[1]) == 1 + 2 + 1


@pytest.mark.slow
@pytest.mark.parametrize("fills_during_the_fetch", [False, True])
def test_a_full_memory_is_reported_and_ends_the_file(board, ask, vcd, fills_during_the_fetch):
    client = Client(board)
    ask("source dc")
    flip(board, [7] * 50, "dc")
    record(client, vcd)  # so that the ring has to wrap round
    usual = board.read_until

    def overfill(*ending):
        board.read_until = usual
        flip(board, [2] * 9000, "dc")
        return ending and usual(*ending)

    if fills_during_the_fetch:
        board.read_until = lambda ending: overfill(ending) if ending == b" " else usual(ending)
    else:
        overfill()
    began = board.clock
    assert "The memory was full" in record(client, vcd)
    edges = edges_in(vcd, "dc")
    assert len(edges) > 8000 and set(clocks_between(edges)) == {2}
    assert end_of(vcd) == within_a_clock(edges[-1] + CLOCK_PS / 2)

    # These entries took three bytes each, and the longest takes thirteen.
    byte_s = (board.clock - began) / CLOCK_HZ / (3 * len(edges))
    assert 10 / BAUD * 0.99 < byte_s < 10 / (13 * ENTRIES)

    flip(board, [3, 700, 16], "dc")
    assert "full" not in record(client, vcd).replace(str(vcd), "")
    assert clocks_between(edges_in(vcd, "dc")) == [700, 16]


def test_days_of_idle_are_counted_to_the_clock(vcd):
    """The test winds the recorder's count on, to a day and then to just short of its overflow."""
    recorder, entries = Recorder(), []
    rests = DAY * CLOCK_HZ, (1 << len(recorder.idle_clocks)) - 3

    async def bench(context):
        context.set(recorder.sample, {"has_dc": 1})
        await context.tick().repeat(5)
        for rest in rests:
            context.set(recorder.idle_clocks, rest)
            await context.tick().repeat(8)
            context.set(recorder.sample.dc, ~context.get(recorder.sample.dc))
            await context.tick().repeat(3)
        context.set(recorder.fetch, 1)
        await context.tick()
        context.set(recorder.fetch, 0)
        context.set(recorder.words.ready, 1)
        while not entries or not entries[-1].last:
            entries.extend(await context.tick().sample(recorder.words.payload).until(recorder.words.valid))

    simulator = Simulator(recorder)
    simulator.add_clock(1 / CLOCK_HZ)
    simulator.add_testbench(bench)
    simulator.run()
    Recording([entry.value for entry in entries[1:]], is_full=False).write(vcd)
    ten_clocks_later = [(rest + 10) * SECOND // CLOCK_HZ for rest in rests]
    assert np.abs(np.diff([0, *edges_in(vcd, "dc")]) - ten_clocks_later).max() <= 1


def test_a_recording_that_is_too_long_for_check_has_its_rests_cut_and_says_so(vcd):
    pack = Layout(**ENTRY_BITS).pack
    low_of_60_us = [pack(has_dc=1, clocks=DAY * CLOCK_HZ), pack(has_dc=1, dc=1, clocks=720)]
    recording = Recording([pack(has_dc=1, dc=1), *low_of_60_us * 4000], is_full=False)
    recording.write(vcd)
    assert "each rest of over a minute is cut" in recording.notes[0]
    assert set(widths(edges_in(vcd, "dc"))) == {60 * US, 60 * SECOND}
    assert check("mic2844a", vcd).findings[0].rule == "t_PROG_LOW"
