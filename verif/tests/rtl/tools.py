"""Runs the simulators on Verilog as a user would."""

import os
import subprocess

from backlit_sim.simulation.engines.toolchain import find_verilator


def verilator(*arguments, folder):
    """Its exit status and its complaints."""
    tool = find_verilator()
    environment = os.environ | ({"VERILATOR_ROOT": str(tool.root)} if tool.root else {})
    done = subprocess.run(
        [tool.program, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    return done.returncode, done.stderr


def icarus(*texts, folder, standard="-g2005"):
    """What the simulation of these files, in this order, prints."""
    for number, text in enumerate(texts):
        (folder / f"{number}.v").write_text(text)
    files = [f"{number}.v" for number in range(len(texts))]
    subprocess.run(["iverilog", standard, "-o", "bench.vvp", *files], cwd=folder, check=True)
    return subprocess.run(["vvp", "bench.vvp"], cwd=folder, capture_output=True, text=True, check=True).stdout


def is_written_by_yosys(verilog):
    """Only the readable writer heads a section for each part."""
    return "// ---- " not in verilog
