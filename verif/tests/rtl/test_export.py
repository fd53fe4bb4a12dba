"""`backlit export`: one reproducible file that simulators and linters take as it is."""

import os
import re
import subprocess
import sys

import pytest

from backlit_sim.chips import GATEWARE
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.toolchain import find_verilator

PORTS = {
    "mic2844a": "clk, rst, dc, d, peak_full, level, count_up, active",
    "adm8843": "clk, rst, ctrl1, ctrl2, vcc_mv, fb, pump_en, pump_clk, pump_phase, gain, soft_start",
    "mic2844a_host": (
        "clk, rst, command__payload, command__ready, command__valid, dc, level, count_up, active"
    ),
}
PORTS["adm8846"] = PORTS["adm8843"]
PORTS |= dict.fromkeys(("aw9364", "cat4004", "cat4004a"), "clk, rst, en, level, active")
CORES = [
    *(Core(name) for name in GATEWARE),
    Core("mic2844a", 200_000_000, {"tolerance": 0.1}),
    Core("adm8846", 25_000_000),
    Core("adm8843", 6_030_000, {"soft_start_periods": 1}),
]


@pytest.mark.parametrize("name", GATEWARE)
def test_the_file_is_one_plain_module_with_its_ports_in_order(name):
    text = Core(name).verilog_file().read_text()
    assert re.findall(r"^module .*", text, re.MULTILINE) == [f"module {name}({PORTS[name]});"]
    assert "`timescale" in text
    assert not re.search(r"always @\*|\(\*|lint_off|assert|\.py", text)


def test_it_is_the_same_from_any_folder_and_hash_seed(tmp_path):
    command = [sys.executable, "-m", "backlit_sim", "export", "MIC2844A", "--clock", "12 MHz", "-o", "a b.v"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": "77"}, check=True)
    assert (tmp_path / "a b.v").read_text() == Core("mic2844a").verilog()


@pytest.mark.needs("verilator")
@pytest.mark.parametrize("core", CORES, ids=str)
def test_it_passes_verilators_lint_as_verilog_2005(core):
    tool = find_verilator()
    environment = os.environ | ({"VERILATOR_ROOT": str(tool.root)} if tool.root else {})
    command = [tool.program, "--lint-only", "--language", "1364-2005", core.verilog_file()]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.needs("icarus")
@pytest.mark.parametrize("standard", ["-g2005", "-g2012"])
@pytest.mark.parametrize("name", GATEWARE)
def test_no_wire_is_x_under_icarus_even_if_no_input_ever_changes(tmp_path, name, standard):
    source = Core(name).verilog_file()
    text = source.read_text()
    inputs = re.findall(r"^  input (\[.*\] )?(\w+);", text, re.MULTILINE)
    wires = re.findall(r"^  (?:wire|reg) (?:\[.*?\] )?(\\\S+ |\w+)", text, re.MULTILINE)
    checks = "".join(
        f'if (^core.{wire} === 1\'bx) $display("X in wire {n}");\n' for n, wire in enumerate(wires)
    )
    (tmp_path / "bench.v").write_text(
        "`timescale 1ns / 1ps\nmodule bench;\n"
        + "".join(f"reg {width}{port} = 0;\n" for width, port in inputs)
        + f"{name} core({', '.join(f'.{port}({port})' for _, port in inputs)});\n"
        + f'initial begin repeat (8) begin #1; {checks} clk = ~clk; end $display("done"); end\nendmodule\n'
    )
    subprocess.run(["iverilog", standard, "-o", "bench.vvp", "bench.v", source], cwd=tmp_path, check=True)
    done = subprocess.run(["vvp", "bench.vvp"], cwd=tmp_path, capture_output=True, text=True)
    assert len(wires) > len(PORTS[name].split()) and done.stdout == "done\n"


def test_flags_reach_the_core(backlit):
    outcome = backlit("export", "adm8846", "--clock", "25MHz", "--soft-start-periods", "64")
    assert outcome.out == Core("adm8846", 25_000_000, {"soft_start_periods": 64}).verilog()
    assert outcome.out.startswith("// adm8846 for a clock of 25 MHz, soft_start_periods 64.")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["mic2845"], "unknown chip"),
        (["mic2844a", "--clock", "201MHz"], "6 to 200 MHz"),
        (["mic2844a", "--tolerance", "0.4"], "0 to 0.3"),
        (["mic2844a", "--tolerance", "nan"], "0 to 0.3"),
        (["adm8846", "--tolerance", "0.1"], "is for mic2844a"),
        (["adm8846", "--soft-start-periods", "0"], "1 to 20000"),
    ],
)
def test_a_refusal_leaves_the_old_file(backlit, tmp_path, words, message):
    path = tmp_path / "core.v"
    path.write_text("old")
    outcome = backlit("export", *words, "-o", path)
    assert outcome.status == 2 and message in outcome.err and outcome.err.count("\n") == 1
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
