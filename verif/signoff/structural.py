"""Line and toggle coverage of the exported Verilog, from Verilator's `coverage.dat` files.

Each arm of a `?:` counts as a line, and each bit must toggle both ways.
"""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from backlit_sim.simulation.cores import Core

__all__ = ["BUILD_ARGS", "counts"]

BUILD_ARGS = ("--coverage-line", "--coverage-toggle")


def counts(core: Core, files: Iterable[Path]) -> dict[str, Counter[str]]:
    """For "line" and "toggle", how often each of the core's points was hit."""
    source = core.verilog_file().read_text().splitlines()
    found: dict[str, Counter[str]] = {"line": Counter(), "toggle": Counter()}
    for path in files:
        for keys, count in re.findall(r"^C '(.*)' (\d+)$", path.read_text(), re.MULTILINE):
            # Each key begins with the character 1, and its value with 2. `f` is the file, `l` the line,
            # `n` the column and `o` a description.
            point = dict(pair.split("\2") for pair in keys.split("\1")[1:])
            if not point["f"].endswith(f"{core.name}.v"):
                continue
            if point["page"].startswith("v_toggle"):
                found["toggle"][point["o"]] += int(count)
            else:
                text = source[int(point["l"]) - 1].strip()
                found["line"][f"{point['o']} at {point['l']}:{point['n']}: {text}"] += int(count)
    return found
