"""Which channel drives which pin."""

import pytest

from backlit_sim.errors import InputError
from tests.inputs.writers import read_content


def chosen(folder, names, chip="mic2844a", **channels):
    """The channel that each pin got, from 1, told by when it rises. `name=2` is an alias of the second."""
    text = "$timescale 1ps $end\n"
    for place, name in enumerate(names, 1):
        name, _, alias = name.partition("=")
        text += f"$var wire {8 if ':' in name else 1} c{alias or place} {name} $end\n"
    text += "$enddefinitions $end\n#0\n"
    text += "".join(f"#{place} 1c{place}\n" for place, name in enumerate(names, 1) if "=" not in name)
    stimulus = read_content(folder, text, chip, channels=channels)
    return [line.edges[0] if len(line.edges) else None for line in stimulus.pins.values()]


@pytest.mark.parametrize(
    ("names", "wanted", "place"),
    [
        (["clk", "tb.DC"], None, 2),
        (["bus[7:0]", "D3"], None, 2),
        (["clk", "tb.dc", "tb.dut.dc=2"], None, 2),
        (["tb.dc", "dc"], None, 2),
        (["dc", "tb.pin"], "pin", 2),
        (["a.pin", "b.pin"], "b.pin", 2),
        (["top.a.pin", "top.b.pin"], "b.pin", 2),
        (["top.spin", "top.u0/pin"], "pin", 2),
        (["PIN", "pin"], "pin", 2),
        (["Channel 0", "Channel 1"], "channel_1", 2),
        (["CH1 (V)", "CH2 (V)"], "ch2", 2),
        (["gpio [0]", "gpio [1]"], "gpio[1]", 2),
        (["2", "1"], "1", 2),
        (["pin", "pin"], "@2", 2),
        (["pin", "pin"], "@1", 1),
    ],
)
def test_the_channel_for_dc(tmp_path, names, wanted, place):
    assert chosen(tmp_path, names, **({"dc": wanted} if wanted else {})) == [place]


def test_ctrl_pins_are_found_by_name_or_map_and_are_otherwise_low(tmp_path):
    assert chosen(tmp_path, ["CTRL2", "CTRL1"], "adm8843") == [2, 1]
    assert chosen(tmp_path, ["ctrl1", "Red"], "adm8843", CTRL2="Red") == [1, 2]
    assert chosen(tmp_path, ["Blue", "Red"], "ADM8846", ctrl2="Red") == [None, 2]
    assert chosen(tmp_path, ["Blue", "Red"], "adm8846", ctrl1="Red", ctrl2="Red") == [2, 2]


@pytest.mark.parametrize(
    ("names", "chip", "channels", "message"),
    [
        (["a", "b"], "mic2844a", {}, "give --map dc=CHANNEL. The channels are 'a', 'b'$"),
        (["a"], "adm8843", {}, "--map ctrl1=CHANNEL or --map ctrl2=CHANNEL. The channels are 'a'$"),
        (["a"], "mic2844a", {"dc": "b"}, "no channel is named 'b'. The channels are 'a'$"),
        (["a"], "mic2844a", {"dc": "@2"}, "no channel is named '@2'"),
        (
            ["x", "a.dc", "b.dc"],
            "mic2844a",
            {},
            r"2 channels are named 'dc': @2 \(a.dc\), @3 \(b.dc\).*dc=@2",
        ),
        (["p[7:0]"], "mic2844a", {"dc": "p"}, r"8 bits wide: choose one, as in --map 'dc=p\[0\]'"),
        (["p[7:0]"], "mic2844a", {"dc": "p[8]"}, r"no channel is named 'p\[8\]'"),
        (["a"], "mic2844a", {"ctrl1": "a"}, "the MIC2844A has no pin 'ctrl1', only dc"),
        (["a", "b"], "mic2844a", {"dc": "a", "DC": "b"}, "dc is tied to both 'a' and 'b'"),
        (["\x1b[2J", "b"], "mic2844a", {}, r"'\\x1b\[2J', 'b'"),
        ([f"n{index}" for index in range(30)], "mic2844a", {}, "'n23' and 6 more$"),
    ],
)
def test_a_choice_that_cannot_be_made(tmp_path, names, chip, channels, message):
    with pytest.raises(InputError, match=message):
        chosen(tmp_path, names, chip, **channels)
