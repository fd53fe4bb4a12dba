"""Runs a command of Edalize's with the tools from pip, which are not on PATH under their usual names.

To take nextpnr-ice40 and icepack from PATH instead, put `--flow_make_options=EDALIZE_LAUNCHER=` after the
core's name. If a target of your own uses Edalize's `icestorm` flow, it needs a Yosys with Tcl on PATH.
"""

import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from backlit.errors import ToolError
from backlit.yowasp import run_tool

tool, *arguments = sys.argv[1:]
if tool != "verilator":
    try:
        print(run_tool(tool.replace("-", "_"), *arguments, folder=Path()))
    except ToolError as error:
        sys.exit(f"backlit: {error}")
elif shutil.which(tool):
    os.execvp(tool, [tool, *arguments])
elif (package := find_spec(tool)) and package.origin:
    root = Path(package.origin).parent
    program = f"{root}/bin/verilator_bin"  # the script in front of it breaks on a space in its path
    os.execve(program, [program, *arguments], {**os.environ, "VERILATOR_ROOT": str(root)})
else:
    sys.exit("backlit: Verilator is not on PATH: install the extra backlit[verilator]")
