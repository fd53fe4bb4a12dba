"""A capture in which no pin changes says so, and names the channels that do change."""

import io
import subprocess
import sys

import numpy as np
import pytest

from backlit_sim import check
from backlit_sim.errors import InputError
from backlit_sim.inputs import limits, read
from tests.inputs.writers import read_content, saved, session

VCD = """$timescale 1us $end
$var wire 1 ! still $end $var wire 1 " busy $end $var wire 1 # idle $end $var wire 4 % port [3:0] $end
$var real 64 & noise $end $var real 64 ' ramp $end $var string 1 ( state $end $var wire 2 ) late $end
$enddefinitions $end
#0 0! 0" 1# b0 % r3.30 & r0 ' sa ( bxx )
#5 0! 1# b0000 % r3.31 & r0.3 ' sb ( b0 )
#9 1" b100 % r0.6 '
#20
"""
CSV = """Time [us],still,busy,idle,noise (mV),ramp (V),remark,port[Hex]
0,0,0,1,3300,0,begin,00
5,0,0,1,3310,0.3,,00
9,0,1,1,3290,0.6,end,A0
"""
SIGROK = session(
    "samplerate=1 MHz\nunitsize=2\nprobe1=still\nprobe10=busy\nprobe3=idle\nanalog11=noise\nanalog12=ramp",
    {
        "logic-1-1": b"\4\0\4\0",
        "logic-1-2": b"\4\2",
        "analog-1-11-1": np.array([3.3, 3.31, 3.29], "<f4").tobytes(),
        "analog-1-12-1": np.array([0, 0.3, 0.6], "<f4").tobytes(),
    },
)
CAPTURES = {
    "vcd": (VCD, "'busy', 'ramp', 'port[3:0]'"),
    "csv": (CSV, "'busy', 'ramp (V)', 'port[Hex]'"),
    "sr": (SIGROK, "'busy', 'ramp'"),
}


def unread(stimulus):
    return [what for _, what in stimulus.unread]


@pytest.mark.parametrize("format", CAPTURES)
@pytest.mark.parametrize("channel", ["still", "idle"])
def test_the_channels_that_change_are_named(tmp_path, format, channel):
    content, names = CAPTURES[format]
    assert unread(read_content(tmp_path, content, channels={"dc": channel})) == [
        f"{channel} never changes, so --map may be wrong. Channels that do change: {names}"
    ]


@pytest.mark.needs("icarus")
def test_the_channels_that_change_in_an_fst_file_are_named(tmp_path):
    (tmp_path / "tb.v").write_text(
        "module tb; reg still = 0, busy = 0, late; reg [3:0] port = 0; real noise = 3.3; initial begin "
        '$dumpfile("a.fst"); $dumpvars; #5 busy = 1; late = 0; port = 4; noise = 3.31;'
        " #5 $finish; end endmodule"
    )
    for command in (["iverilog", "tb.v"], ["vvp", "a.out", "-fst"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    (what,) = unread(read("mic2844a", tmp_path / "a.fst", channels={"dc": "still"}))
    assert what.endswith("Channels that do change: 'tb.busy', 'tb.port[3:0]'")


@pytest.mark.parametrize("format", CAPTURES)
def test_one_pin_that_changes_is_enough(tmp_path, format):
    content, _ = CAPTURES[format]
    assert unread(read_content(tmp_path, content, "adm8843", channels=["ctrl1=still", "ctrl2=busy"])) == []
    (what,) = unread(read_content(tmp_path, content, "adm8843", channels=["ctrl1=still", "ctrl2=idle"]))
    assert what.startswith("still never changes and idle never changes")


def test_a_scenario_may_leave_its_pins_alone(tmp_path):
    assert unread(read_content(tmp_path, "wait 1ms\n")) == []


def test_it_is_a_warning_even_if_nothing_changes(tmp_path):
    (finding,) = check("mic2844a", saved(tmp_path, "Time [s],dc,other\n0,1,0\n1,1,0\n")).findings
    assert (finding.rule, finding.severity) == ("unchecked", "warning")
    assert "dc never changes. No other channel changes" in finding.message


def test_a_pin_that_is_never_known_gets_one_warning(tmp_path):
    (what,) = unread(read_content(tmp_path, "Time [s],dc,other\n0,X,0\n1,X,1\n"))
    assert what == "dc is X or Z throughout, so --map may be wrong. Channels that do change: 'other'"


def test_a_flat_trace_names_the_channels_that_change(tmp_path):
    with pytest.raises(InputError, match=r"no two logic levels: give --threshold. .*change: 'busy', 'ramp"):
        read_content(tmp_path, CSV, channels={"dc": "noise"})


def test_a_threshold_that_is_never_crossed_is_the_cause(tmp_path):
    (what,) = unread(read_content(tmp_path, "Time [s],dc\n0,0.1\n1,3.3\n", threshold=5))
    assert what == "dc never crosses the threshold. No other channel changes"


def test_a_still_bit_names_the_bits_that_change(tmp_path):
    text = "Time [s],D0-D3\n0,0000\n1,0010\n"
    (what,) = unread(read_content(tmp_path, text, channels={"dc": "D1"}))
    assert what.endswith("change: 'D0-D3', 'D2'")


@pytest.mark.parametrize(("kept", "ending"), [(1 << 20, "change: 'other'"), (10, "which channels change")])
def test_a_pipe_is_looked_through_again_unless_it_is_long(monkeypatch, kept, ending):
    text = "Time [us],dc,other\n" + "".join(f"{time},0,{time // 19_999}\n" for time in range(20_000))
    monkeypatch.setattr(limits, "KEPT_OF_A_PIPE", kept, raising=False)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    (what,) = unread(read("mic2844a", "-"))
    assert what.endswith(ending)
