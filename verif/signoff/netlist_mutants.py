"""Yosys's mutants of a core, all in one compiled model behind a select input."""

import random
import re
import shutil
from collections.abc import Callable
from pathlib import Path

from backlit.yowasp import yosys
from backlit_model.ports import Layout
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.cxxrtl import compiled

from .stimuli import Replay

__all__ = ["choose", "judge"]

# Two-input gates and plain flip-flops. A word-level netlist would waste mutants on bits that nothing reads.
_TO_GATES = (
    "read_verilog core.v; setattr -unset keep; synth -nofsm -noabc; dffunmap; "
    "abc -g AND,NAND,OR,NOR,XOR,XNOR,ANDNOT,ORNOT,MUX; "
    "splitnets; opt_clean -purge; rename -enumerate; write_rtlil gates.il"
)
_SELECT_BITS = 9
# An initial value belongs to a wire, and a mutation parts the flip-flop from it. This one carries its own.
_FLOP = "module flop #(INIT = 0) (input C, D, output reg Q = INIT); always @(posedge C) Q <= D; endmodule"


def choose(core: Core, count: int, seed: int, folder: Path) -> list[str]:
    """Up to `count` different `mutate` commands. They leave `clk` alone: it is not logic."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(core.verilog_file(), folder / "core.v")
    yosys(f"{_TO_GATES}; mutate -list 1000000 -o mutations.ys", folder=folder)
    # Drawn evenly from all there are. Yosys's own draw favours the named registers, the easiest to catch.
    lines = (folder / "mutations.ys").read_text().splitlines()
    every = sorted({re.split(" -(?:wire|src) ", line)[0] for line in lines if "-port C " not in line})
    return random.Random(seed).sample(every, min(count, len(every)))


def judge(core: Core, mutations: list[str], replay: Replay, folder: Path) -> Callable[[int], bool]:
    """Build the model, and return a function that says whether the regression catches `mutations[index]`."""
    script = [
        f"{mutation} -ctrl mutant {_SELECT_BITS} {number}" for number, mutation in enumerate(mutations, 1)
    ]
    (folder / "all.ys").write_text("\n".join(script))
    (folder / "flop.v").write_text(_FLOP)
    yosys(
        "read_rtlil gates.il; read_verilog -sv flop.v; chtype -map $_DFF_P_ flop; dffinit -ff flop Q INIT; "
        f"script all.ys; hierarchy -top {core.name}; proc; flatten; opt_clean; write_verilog -noattr all.v",
        folder=folder,
    )
    inputs = Layout(**core.inputs.widths, mutant=_SELECT_BITS)
    verilog = (folder / "all.v").read_text()

    def failure(number: int) -> str | None:
        """The first test that fails. The mutants are numbered from 1, and 0 is the sound core."""
        simulator = compiled(f"{len(mutations)} mutants of {core}", verilog, inputs, core.outputs)
        return replay.first_failure(simulator, inputs.pack(mutant=number))

    if test := failure(0):
        raise AssertionError(f"{test} fails with no mutant selected")
    return lambda index: failure(index + 1) is not None
