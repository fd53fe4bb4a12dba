"""One measured figure, how to take the time and memory of a command, and input for it."""

import os
import subprocess
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import median
from typing import NamedTuple

__all__ = ["Cost", "Figure", "backlit", "cost_of", "write_vcd"]

# A small process of its own starts the command, because a child's peak memory begins at its parent's.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


class Figure(NamedTuple):
    what: str
    measured: str
    required: str = ""
    met: bool = True


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float


def cost_of(*command: str | Path, runs: int = 3, variables: Mapping[str, str] = {}) -> Cost:
    """Wall time, processor time and peak memory of the whole command: the medians of `runs`."""
    readings = []
    for _ in range(runs):
        done = subprocess.run(
            [sys.executable, "-c", _METER, *command],
            env={**os.environ, **variables},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        readings.append([float(number) for number in done.stdout.split()])
    seconds, processor_seconds, peak = map(median, zip(*readings, strict=True))
    return Cost(seconds, processor_seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def backlit(*words: str | Path, runs: int = 3, variables: Mapping[str, str] = {}) -> Cost:
    return cost_of(sys.executable, "-m", "backlit_sim", *words, runs=runs, variables=variables)


def write_vcd(path: Path, pin: str, nanoseconds: Iterable[int]) -> Path:
    """A capture of one pin that starts low, and flips at each of the times but the last, which is its end."""
    with path.open("w") as file:
        file.write(f"$timescale 1 ns $end\n$scope module top $end\n$var wire 1 ! {pin} $end\n$upscope $end\n")
        file.write("$enddefinitions $end\n#0\n")
        file.writelines(f"{index % 2}!\n#{time}\n" for index, time in enumerate(nanoseconds))
    return path
