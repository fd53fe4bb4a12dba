"""`make mutate` judges every mutant that Yosys knows, once, and as Yosys's own netlist of it would be."""

import random
import re

import pytest

from backlit.yowasp import yosys
from backlit_model.trace import Changes
from backlit_sim.simulation.cores import Core
from signoff.fault_simulation import outcomes
from signoff.gates import UNCHANGED, Gates
from signoff.mutate import chosen
from signoff.netlist import Netlist
from signoff.stimuli import Replay

CORE = Core("cat4004")
SEED = 1


@pytest.fixture(scope="module")
def gates(tmp_path_factory):
    return Gates(CORE.verilog(), tmp_path_factory.mktemp("gates"))


def test_the_mutants_are_all_that_yosys_lists_but_for_the_clocks(gates):
    yosys("read_rtlil gates.il; mutate -list 1000000 -o listed.ys", folder=gates.path.parent)
    lines = gates.path.with_name("listed.ys").read_text().splitlines()
    listed = {re.split(" -(?:wire|src) ", line)[0] for line in lines if "-port C " not in line}
    assert sorted(mutant.command(gates.module) for mutant in gates.mutants()) == sorted(listed)


@pytest.mark.parametrize("count", [None, 40])
def test_the_shards_together_have_each_mutant_once(count, monkeypatch):
    monkeypatch.delenv("SHARD", raising=False)
    whole, shares = chosen(range(100), count), []
    for shard in "1/3", "2/3", "3/3":
        monkeypatch.setenv("SHARD", shard)
        shares += chosen(range(100), count)
    assert sorted(shares) == sorted(whole) and len(set(whole)) == (count or 100)


@pytest.mark.parametrize("shard", ["0/3", "4/3", "1", "1/0", "-1/3", ""])
def test_a_shard_that_is_no_share_is_refused(shard, monkeypatch):
    monkeypatch.setenv("SHARD", shard)
    with pytest.raises(ValueError, match="SHARD must be K/N"):
        chosen(range(100), None)


def differs(netlist, initial, replay):
    """A plain simulation, one gate at a time."""
    held = dict(initial)

    def value(net):
        if net not in known:
            sources = [value(source) for source in netlist.gates[net]]
            known[net] = all(sources) if len(sources) == 2 else not sources[0]
        return known[net]

    for clock, word in enumerate(replay.inputs.tolist()):
        known = {"0": False, "1": True} | {flop.q: held[name] for name, flop in netlist.registers.items()}
        known |= {netlist.inputs[f"{port}_0"]: bool(bit) for port, bit in CORE.inputs.unpack(word).items()}
        shown = {
            port: sum(value(net) << bit for bit, net in enumerate(netlist.bits_of(port)))
            for port in CORE.outputs.widths
        }
        if clock and shown != CORE.outputs.unpack(replay.expected[clock - 1]):
            return True
        held = {name: value(flop.d) for name, flop in netlist.registers.items()}
    return False


@pytest.mark.slow
@pytest.mark.needs("c++")
def test_a_mutant_is_caught_just_if_yosyss_netlist_of_it_differs(gates):
    print(f"seed {SEED}")
    draw = random.Random(SEED)
    levels = [draw.getrandbits(1) for _ in range(40)]
    inputs = Changes.from_dense([CORE.inputs.pack(en=level) for level in levels for _ in range(3)])
    replay = Replay(CORE, inputs.dense(), CORE.model().predict(inputs).dense())
    sound, *faulty = outcomes(gates, [UNCHANGED, *gates.mutants()], replay)
    assert not sound.is_caught and not sound.reached

    sample, folder = draw.sample(faulty, 60), gates.path.parent
    script = [
        f"design -load gates; {mutant.command(gates.module)}; techmap; aigmap; write_json {number}.json"
        for number, (mutant, _, _) in enumerate(sample)
    ]
    yosys("; ".join(["read_rtlil gates.il; design -save gates", *script]), folder=folder)
    initial = {cell.name: gates.initial[cell.pins["Q"]] == "1" for cell in gates.flip_flops}
    expected = [differs(Netlist(folder / f"{number}.json"), initial, replay) for number in range(len(sample))]
    assert [outcome.is_caught for outcome in sample] == expected
    assert set(expected) == {False, True}
