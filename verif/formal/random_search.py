"""Looks for a harness's covers, and for breaches of its assertions, by random simulation from power-on.

A period of the dimmer is thousands of steps deep, which is too far for a solver's search.
"""

import json
from pathlib import Path

from backlit.yowasp import yosys

from .abc_script import run_abc
from .designs import Design

__all__ = ["search"]

# ABC looks only for failures, so each cover becomes the assertion that it is never reached.
_COVER_TO_ASSERT = r"module \$cover (input A, EN); \$assert _TECHMAP_REPLACE_ (.A(!A), .EN(EN)); endmodule"
_TO_GATES = (
    "read_slang --threads 1 --timescale 1ns/1ps --top stimulus datasheet.sv stimulus.sv harness.sv core.v; "
    "chformal -remove c:*.lemma_*; prep -top stimulus; async2sync; chformal -lower; techmap -map cover.v; "
    "memory_map; opt -fast; techmap; dffunmap; setundef -zero; aigmap; "
    "write_aiger -zinit -ywmap names.json design.aig"
)
#: 512 runs side by side, each of 10 000 clocks. ABC's random numbers are the same every time.
_SIMULATE = "sim3 -W 8 -F 10000 -R 1"
_SECONDS = 300


def search(design: Design, folder: Path, labels: set[str]) -> set[str]:
    """Those of `labels` that are covers and were reached, or assertions and were broken."""
    design.write_sources(folder)
    stimulus = Path(__file__).with_name(f"{design.name}_stimulus.sv")
    (folder / "stimulus.sv").write_bytes(stimulus.read_bytes())
    (folder / "cover.v").write_text(_COVER_TO_ASSERT)
    yosys(_TO_GATES, folder=folder)

    paths = json.loads((folder / "names.json").read_text())["asserts"]
    outputs = [path[-1].rpartition(".")[2] for path in paths]
    commands = ["read_aiger design.aig; dc2; write_aiger smaller.aig"]
    for label in sorted(labels):
        commands.append(f"&read smaller.aig; &cone -O {outputs.index(label)}; &put")
        commands.append(f"{_SIMULATE}; write_status {label}.txt")
    run_abc("; ".join(commands), folder, _SECONDS)
    return {label for label in labels if (folder / f"{label}.txt").read_text().startswith("snl_SAT")}
