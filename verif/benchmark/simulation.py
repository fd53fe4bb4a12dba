"""The speed and memory of `backlit run`, with its comparison against the model."""

from collections.abc import Iterator
from pathlib import Path

from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.hdl import run_cocotb

from . import baseline
from .figures import Cost, Figure, backlit

__all__ = ["figures"]

#: The same activity as the baseline's.
_SCENARIOS = {"mic2844a": "preset 39", "adm8846": "pwm sub 1kHz 25%\npwm main 20kHz 50%"}


def figures(folder: Path) -> Iterator[Figure]:
    for chip in _SCENARIOS:
        yield from _figures_of(chip, folder)


def _figures_of(chip: str, folder: Path) -> Iterator[Figure]:
    def run(seconds: float, *flags: str | Path, runs: int = 3) -> Cost:
        (folder / "run.scn").write_text(f"{_SCENARIOS[chip]}\nwait {seconds}s\n")
        return backlit("run", chip, folder / "run.scn", "--engine", "cxxrtl", *flags, runs=runs)

    run(0.001, runs=1)  # compiles
    start = run(0.001)
    yield Figure(f"{chip}: warm start", f"{start.seconds:.2f} s", "under 1", start.seconds < 1)

    run_cocotb(
        "icarus", sources=[Core(chip).verilog_file()], toplevel=chip, module=baseline.__name__, folder=folder
    )
    slow = baseline.CLOCKS / float((folder / "seconds").read_text())
    short, long = run(1, runs=1), run(10)
    fast = 10 * 12e6 / long.seconds
    yield Figure(f"{chip}: cocotb, Python clock, Icarus", f"{slow / 1e3:.1f} k clocks/s")
    yield Figure(f"{chip}: backlit run", f"{fast / 1e6:.1f} M clocks/s")
    yield Figure(f"{chip}: their ratio", f"{fast / slow:.0f} times", "at least 400", fast >= 400 * slow)
    yield _growth(f"{chip}: memory for 1 s and 10 s", short, long)

    waves = [run(seconds, "--vcd", folder / "run.vcd", runs=1) for seconds in (0.2, 2)]
    (folder / "run.vcd").unlink()
    yield _growth(f"{chip}: with --vcd, for 0.2 s and 2 s", *waves)


def _growth(what: str, short: Cost, long: Cost) -> Figure:
    """The input's own edges are held in memory, which is all that the allowance is for."""
    measured = f"{short.megabytes:.0f} and {long.megabytes:.0f} MB"
    return Figure(what, measured, "within 25 %", long.megabytes < 1.25 * short.megabytes)
