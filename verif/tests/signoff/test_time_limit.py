"""`make mutate` does not wait for ever on a survivor."""

import subprocess
import time
from unittest.mock import patch

import numpy as np
import pytest

from backlit.yowasp import yosys
from backlit_sim.simulation.cores import Core
from formal.abc_script import run_abc
from signoff import equivalence, mutate
from signoff.gates import Gates, Mutant
from signoff.stimuli import Replay

pytestmark = pytest.mark.slow

# It would take 2**40 clocks to raise its output, and `sim3` with no limit goes on until then.
COUNTER = """
module counter(input clk, up, output full);
  reg [39:0] count = 0;
  always @(posedge clk) count <= count + up;
  assign full = &count;
endmodule
"""


@pytest.fixture
def endless(tmp_path):
    """ABC commands that do not end, and that first write the file `began`."""
    (tmp_path / "counter.v").write_text(COUNTER)
    yosys("read_verilog counter.v; prep; techmap; aigmap; write_aiger -zinit counter.aig", folder=tmp_path)
    return f'read_aiger "{tmp_path}/counter.aig"; write_status began; sim3'


def living_processes(group):
    table = subprocess.run(
        ["ps", "-A", "-o", "pgid=", "-o", "stat="], capture_output=True, text=True, check=True
    )
    rows = [row.split() for row in table.stdout.splitlines()]
    return sum(int(pgid) == group and not state.startswith("Z") for pgid, state in rows)


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_abc_is_killed_with_the_yosys_that_started_it(endless, tmp_path):
    communicate = subprocess.Popen.communicate
    groups = []

    def once_abc_is_at_work(process, *arguments, **keywords):
        if process.args[0] != "ps":
            wait_until((tmp_path / "began").exists)
            assert living_processes(process.pid) >= 2
            groups.append(process.pid)
        return communicate(process, *arguments, **keywords)

    with patch.object(subprocess.Popen, "communicate", once_abc_is_at_work), pytest.raises(TimeoutError):
        run_abc(endless, tmp_path, seconds=0.1)
    wait_until(lambda: living_processes(groups[0]) == 0)


def try_one_survivor(mutant_of, folder, seconds):
    """With a regression of one clock, which next to no mutant fails."""
    core = Core("aw9364")
    gates = Gates(core.verilog(), folder)
    one_clock = np.zeros(1, np.uint32)
    return mutate.try_netlist_mutants(gates, [mutant_of(gates)], Replay(core, one_clock, one_clock), seconds)


def test_a_survivor_on_which_the_prover_stalls_fails_the_run(endless, tmp_path, capsys):
    with patch.object(equivalence, "_ABC", endless):
        assert not try_one_survivor(lambda gates: gates.mutants()[0], tmp_path, seconds=1)
    survivor, summary = capsys.readouterr().out.splitlines()
    assert survivor.startswith("mutate -mode inv -module aw9364 ")
    assert summary == "aw9364: 1 netlist mutants: 0 caught, 1 SURVIVED, and the prover ran out of time"


def test_a_survivor_that_is_proved_in_time_passes(tmp_path, capsys):
    assert try_one_survivor(lambda gates: gates.mutants()[0]._replace(mode="none"), tmp_path, seconds=300)
    assert capsys.readouterr().out.endswith("aw9364: 1 netlist mutants: 0 caught, 1 proved equivalent\n")


def test_a_survivor_that_is_not_equivalent_fails_the_run(tmp_path, capsys):
    def never_lights(gates):
        [active] = [cell for cell in gates.flip_flops if [cell.pins["Q"]] == gates.ports["active"]]
        return Mutant(active.name, "D", "const0")

    assert not try_one_survivor(never_lights, tmp_path, seconds=300)
    assert capsys.readouterr().out.endswith("aw9364: 1 netlist mutants: 0 caught, 1 SURVIVED\n")
