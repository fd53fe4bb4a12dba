"""One measured figure, and how to take the time and memory of a command."""

import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import NamedTuple

__all__ = ["Cost", "Figure", "backlit", "cost_of"]

# A small process of its own starts the command, because a child's peak memory begins at its parent's.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Figure(NamedTuple):
    what: str
    measured: str
    required: str = ""
    met: bool = True


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost_of(*command: str | Path, runs: int = 3) -> Cost:
    """Wall time and peak memory of the whole command: the medians of `runs`."""
    readings = []
    for _ in range(runs):
        done = subprocess.run([sys.executable, "-c", _METER, *command], capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        readings.append([float(number) for number in done.stdout.split()])
    seconds, peak = map(median, zip(*readings, strict=True))
    return Cost(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def backlit(*words: str | Path, runs: int = 3) -> Cost:
    return cost_of(sys.executable, "-m", "backlit_sim", *words, runs=runs)
