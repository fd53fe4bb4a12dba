"""The speed and memory of `backlit check`, beside sigrok's PWM decoder."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .figures import Figure, backlit, cost_of, write_vcd

__all__ = ["figures"]

_PERIOD_NS = 20_000


def _write_pulses(path: Path, edges: int, idle_ns: int = 0) -> Path:
    """50 kHz with a wandering duty: legal as CTRL PWM, and on DC a step with every pulse."""

    def times() -> Iterator[int]:
        for pulse in range(1, edges // 2 + 1):
            yield from (pulse * _PERIOD_NS, pulse * _PERIOD_NS + 6000 + pulse % 16 * 500)
        yield from ((edges // 2 + 1) * _PERIOD_NS, (edges // 2 + 2) * _PERIOD_NS + idle_ns)

    return write_vcd(path, "pin", times())


def _write_volts(path: Path, rows: int) -> Path:
    """Square pulses at 50 kHz, as an oscilloscope gives them at 5 MS/s: with 60 mV of noise, in 8 bits."""
    row = np.arange(rows)
    volts = 3.3 * (row // 50 % 2) + np.random.default_rng(1).normal(0, 0.06, rows)
    table = np.column_stack((row / 5, np.rint(volts * 32) / 32))
    np.savetxt(path, table, ("%.1f", "%.3f"), ",", header="Time (us),pin (V)", comments="")
    return path


def figures(folder: Path) -> Iterator[Figure]:
    if not shutil.which("sigrok-cli"):
        raise SystemExit("sigrok-cli is not on PATH, and the speed of `check` is measured against it")
    small, idle = (
        _write_pulses(folder / "small.vcd", 20),
        _write_pulses(folder / "idle.vcd", 20, 3600 * 10**9),
    )
    large, huge = (
        _write_pulses(folder / "large.vcd", 2_000_000),
        _write_pulses(folder / "huge.vcd", 20_000_000),
    )
    sigrok = cost_of("sigrok-cli", "-i", large, "-I", "vcd:downsample=500", "-P", "pwm", runs=1)
    yield Figure("sigrok-cli's PWM decoder, 2 M edges", f"{sigrok.seconds:.1f} s")

    for chip, pin in ("adm8846", "ctrl2"), ("mic2844a", "dc"):
        start, hour, two, twenty = (
            backlit("check", chip, path, "--map", f"{pin}=pin") for path in (small, idle, large, huge)
        )
        ratio, growth = sigrok.seconds / two.seconds, twenty.seconds / two.seconds
        yield Figure(f"{chip}: small file", f"{start.seconds:.2f} s", "under 0.5", start.seconds < 0.5)
        yield Figure(f"{chip}: and an hour of idle", f"{hour.seconds:.2f} s", "under 0.5", hour.seconds < 0.5)
        yield Figure(f"{chip}: 2 M edges", f"{two.seconds:.2f} s")
        yield Figure(f"{chip}: against sigrok-cli", f"{ratio:.1f} times as fast", "at least 4", ratio >= 4)
        yield Figure(f"{chip}: memory", f"{two.megabytes:.0f} MB", "under 300", two.megabytes < 300)
        yield Figure(f"{chip}: 20 M edges", f"{growth:.1f} times as long", "about 10 at most", growth < 11)

    scope = backlit("check", "adm8846", _write_volts(folder / "scope.csv", 1_000_000), "--map", "ctrl2=pin")
    yield Figure("adm8846: 1 M noisy samples in volts", f"{scope.seconds:.2f} s")
