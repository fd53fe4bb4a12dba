"""Runs a script of the ABC that comes with Yosys, under a hard time limit."""

import os
import signal
import subprocess
import sys
from pathlib import Path

from backlit.errors import ToolError

__all__ = ["run_abc"]

# YoWASP has no ABC program of its own. Its `abc` pass runs any script, if it gets its own network back after.
_ANY_DESIGN = "module any(input a, b, output y); assign y = a & b; endmodule"
_PROGRAM = """\
from pathlib import Path
from backlit.yowasp import yosys
yosys("read_verilog any.v; techmap; abc -script script.abc", folder=Path.cwd())
"""


def run_abc(commands: str, folder: Path, seconds: float) -> None:
    """Run `commands` in `folder`. After `seconds`, kill ABC and raise `TimeoutError`.

    ABC's own limits are not enough: it looks at them only between steps, and one step can take for ever.
    """
    (folder / "any.v").write_text(_ANY_DESIGN)
    (folder / "script.abc").write_text(f"backup; {commands}; restore")
    # ABC is a child of Yosys, which is a child of this program. One process group holds all three.
    with subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
    ) as process:
        try:
            _, errors = process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            raise TimeoutError(f"ABC was stopped after {seconds:.0f} s, in {folder}") from None
        finally:
            if process.returncode is None:  # out of time, or interrupted
                os.killpg(process.pid, signal.SIGKILL)
    if process.returncode:
        raise ToolError(f"ABC failed in {folder}: {errors}")
