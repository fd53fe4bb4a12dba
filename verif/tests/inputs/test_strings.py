"""A simulator's string variables, in VCD and in FST."""

from pathlib import Path

import pytest

from backlit_model.waveform import US
from backlit_sim.errors import InputError
from backlit_sim.inputs import read
from tests.inputs.writers import dc, read_content

BOTH = [Path(__file__).with_name(f"strings.{extension}") for extension in ("vcd", "fst")]


def dump(declarations, body):
    variables = "".join(f"$var {declaration} $end\n" for declaration in declarations)
    return f"$timescale 1us $end\n{variables}$enddefinitions $end\n{body}\n"


@pytest.mark.parametrize("path", BOTH, ids=lambda path: path.suffix)
def test_a_boolean_of_the_pins_name_wins_over_the_only_wire(path):
    assert dc(read("mic2844a", path)) == (False, [10 * US, 30 * US])


@pytest.mark.parametrize("path", BOTH, ids=lambda path: path.suffix)
def test_a_string_that_holds_no_level_is_refused_as_one(path):
    with pytest.raises(InputError, match=r"idle.* is no logic level: tb\.state is a string"):
        read("mic2844a", path, channels={"dc": "state"})


@pytest.mark.parametrize("path", BOTH, ids=lambda path: path.suffix)
def test_a_still_pin_names_only_the_strings_that_could_drive_it(path):
    ((_, warning),) = read("mic2844a", path, channels={"dc": "@1"}).unread
    assert warning.startswith("tb.rst never changes")
    assert warning.endswith("Channels that do change: 'tb.dc'")


@pytest.mark.parametrize(
    ("unknown", "low", "high"),
    [("", "FALSE", "TRUE"), ("x", "0", "1"), ("'U'", "'0'", "'1'"), (r"\'Z\'", "low", "High")],
)
def test_each_spelling_of_a_level(tmp_path, unknown, low, high):
    text = dump(["string 1 ! pin"], f"#0 s{low} !\n#5 s{high} !\n#7 s{unknown} !\n#9")
    stimulus = read_content(tmp_path, text)
    assert (dc(stimulus), stimulus.pins["dc"].floating) == ((False, [5 * US]), ((7 * US, 9 * US),))


@pytest.mark.parametrize(
    ("string", "wire", "channels"),
    [("state", "pin", {}), ("dc", "DC", {}), ("dc", "tb.dc", {"dc": "dc"}), ("state", "pin", {"dc": "@1"})],
)
def test_a_string_takes_nothing_from_a_wire_that_fits(tmp_path, string, wire, channels):
    text = dump([f"string 0 ! {string}", f"wire 1 % {wire}"], "#0 sidle ! 0%\n#5 1%\n#9")
    assert dc(read_content(tmp_path, text, channels=channels)) == (False, [5 * US])


def test_a_string_beside_a_bus_is_not_taken_for_the_only_wire(tmp_path):
    text = dump(["string 0 ! state", "wire 4 % bus"], "#0 sidle ! b0 %\n#9")
    with pytest.raises(InputError, match=r"no channel is named dc.* are 'bus\[3:0\]', 'state'"):
        read_content(tmp_path, text)


@pytest.mark.parametrize("declaration", ["event 1 ! dc", "port 1 <0 dc", "wire 0 ! dc"])
def test_other_variables_with_no_level_are_named(tmp_path, declaration):
    with pytest.raises(InputError, match="it has only events, ports or variables of no width"):
        read_content(tmp_path, dump([declaration], "#0\n#9"))
