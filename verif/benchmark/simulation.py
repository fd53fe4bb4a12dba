"""The start-up, speed and memory of `backlit run`, with its comparison against the model."""

import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from backlit_sim.simulation.cores import Core

from . import baseline
from .figures import Cost, Figure, backlit, write_vcd

__all__ = ["figures"]


class _Traffic(NamedTuple):
    pin: str
    #: A scenario that lights the LEDs.
    start: str
    #: The low pulses that make one step.
    pulses: int
    pwm: str = ""


#: One chip of each family.
_TRAFFIC = {
    "mic2844a": _Traffic("dc", "preset 39", 2),
    "adm8846": _Traffic("ctrl2", "high main", 1, "pwm sub 1kHz 25%\npwm main 20kHz 50%"),
    "aw9364": _Traffic("en", "high", 1),
}
_PULSE_NS = 10_000
_SECONDS = 10


def figures(folder: Path) -> Iterator[Figure]:
    yield from _cold_start(folder)
    for chip in _TRAFFIC:
        yield from _figures_of(chip, folder)


def _cold_start(folder: Path) -> Iterator[Figure]:
    def seconds(yosys: str) -> float:
        empty = {"BACKLIT_CACHE_DIR": str(folder / f"cache-{yosys}"), "BACKLIT_YOSYS": yosys}
        return backlit("run", "mic2844a", "example:mic2844a_tour", runs=1, variables=empty).processor_seconds

    yield Figure("cold start, with YoWASP's Yosys", f"{seconds('yowasp'):.1f} processor s")
    native = seconds("")
    yield Figure("cold start", f"{native:.1f} processor s", "at most 15", native <= 15)


def _figures_of(chip: str, folder: Path) -> Iterator[Figure]:
    traffic = _TRAFFIC[chip]

    def run(path: Path, *flags: str | Path, runs: int = 3) -> Cost:
        return backlit("run", chip, path, "--engine", "cxxrtl", *flags, runs=runs)

    def scenario(start: str, seconds: float) -> Path:
        (folder / "run.scn").write_text(f"{start}\nwait {seconds}s\n")
        return folder / "run.scn"

    def steps(seconds: float) -> Path:
        return write_vcd(folder / "steps.vcd", traffic.pin, _steps(traffic.pulses, seconds))

    def speed(what: str, cost: Cost, least: int) -> Iterator[Figure]:
        fast = _SECONDS * Core(chip).clock_hz / cost.seconds
        yield Figure(f"{chip}: {what}", f"{fast / 1e6:.1f} M clocks/s")
        yield Figure(
            "  against the baseline", f"{fast / slow:.0f} times", f"at least {least}", fast >= least * slow
        )

    run(scenario(traffic.start, 0.001), runs=1)  # compiles
    start = run(scenario(traffic.start, 0.001)).seconds
    yield Figure(f"{chip}: warm start", f"{start:.2f} s", "under 1", start < 1)

    slow = baseline.clocks_per_second(chip, folder)
    yield Figure(f"{chip}: cocotb, Python clock, Icarus", f"{slow / 1e3:.1f} k clocks/s")
    yield from speed("steady input", run(scenario(traffic.start, _SECONDS)), 2000)
    hour = run(scenario(traffic.start, 3600)).seconds
    yield Figure(f"{chip}: an hour of it", f"{hour:.2f} s", "under 10", hour < 10)
    short, long = run(steps(1), runs=1), run(steps(_SECONDS))
    yield from speed("steps that never repeat", long, 450)
    if traffic.pwm:
        yield from speed("PWM", run(scenario(traffic.pwm, _SECONDS)), 450)
    yield _growth(f"{chip}: memory for 1 s and 10 s", short, long)

    waves = [run(steps(seconds), "--vcd", folder / "run.vcd", runs=1) for seconds in (0.2, 2)]
    (folder / "run.vcd").unlink()
    yield _growth(f"{chip}: with --vcd, for 0.2 s and 2 s", *waves)


def _steps(pulses: int, seconds: float) -> Iterator[int]:
    """The nanoseconds of a rise, of a step every 0.2 to 1 ms, and of the end."""
    rng, end = random.Random(1), round(seconds * 1e9)
    yield (now := _PULSE_NS)
    while (now := now + rng.randrange(200_000, 1_000_000)) < end - 2 * pulses * _PULSE_NS:
        yield from range(now, now + 2 * pulses * _PULSE_NS, _PULSE_NS)
    yield end


def _growth(what: str, short: Cost, long: Cost) -> Figure:
    """The input's own edges are held in memory, which is all that the allowance is for."""
    measured = f"{short.megabytes:.0f} and {long.megabytes:.0f} MB"
    return Figure(what, measured, "within 25 %", long.megabytes < 1.25 * short.megabytes)
