"""One seed of the soak: random traffic through the compiled RTL and the model.

`python -m signoff.soak SEED` replays a seed, and writes waves round its first mismatch to build/soak/.
"""

import random
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from vcd import VCDWriter

from backlit_model.mismatch import Mismatch, first_mismatch
from backlit_model.timing import format_width
from backlit_model.trace import Changes
from backlit_model.waveform import SECOND
from backlit_sim.simulation.block import BLOCK_CLOCKS
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.choice import compiled_core
from backlit_sim.waves.gtkwave import write_save_file
from backlit_sim.waves.vcd import recording
from cocotbext.backlit import traffic_for
from tests.benches.host_core import HostCore, host_traffic
from tests.benches.regression import BUILD

__all__ = ["CLOCKS_PER_SEED", "SEEDS", "core_for", "describe", "soak"]

CLOCKS_PER_SEED = 50_000_000

# Both ends of the range, common crystals, and clocks at which a rounding rule changes sides.
_CLOCKS_HZ = (
    6_000_000, 6_030_000, 7_372_800, 8_900_000, 9_000_000, 10_500_000, 12_000_000, 16_000_000, 25_000_000,
    33_333_333, 48_000_000, 100_000_000, 148_500_000, 200_000_000,
)  # fmt: skip
# A family's parts take the clocks in turn. The longest timer meets the fastest clock.
_FAMILIES = ("mic2844a",), ("adm8846", "adm8843"), ("aw9364", "cat4004a", "cat4004")
_CHIPS = [
    *(Core(parts[index % len(parts)], hz) for index, hz in enumerate(_CLOCKS_HZ) for parts in _FAMILIES),
    Core("mic2844a", 6_000_000, {"tolerance": 0.3}),
    Core("adm8843", 12_000_000, {"soft_start_periods": 2}),
    Core("mic2844a", 27_000_000, {"tolerance": 0.02}),
    Core("adm8846", 27_000_000, {"soft_start_periods": 20_000}),
]
_HOSTS = [HostCore(clock_hz=hz) for hz in _CLOCKS_HZ]
#: From seed 1: seven rounds of the chips, and three of the host controller.
_CORES: list[Core] = [_CHIPS[seed % len(_CHIPS)] for seed in range(1, 7 * len(_CHIPS) + 1)] + 3 * _HOSTS

#: Those of a full run. Later seeds go round the same cores again.
SEEDS = range(1, len(_CORES) + 1)


def core_for(seed: int) -> Core:
    return _CORES[(seed - 1) % len(_CORES)]


def _inputs(seed: int) -> Iterator[Changes]:
    core = core_for(seed)
    if isinstance(core, HostCore):
        traffic = host_traffic(random.Random(seed), core.clock_hz)
    else:
        tolerance = core.parameters.get("tolerance", 0)
        traffic = traffic_for(core.name, random.Random(seed), core.clock_hz, tolerance)
    while True:
        durations, words = np.array(list(islice(traffic, 2000))).T
        ends = (durations.cumsum() * (core.clock_hz / SECOND)).astype(np.int64).tolist()
        cycles = ends[-1]
        batch = Changes.from_events([0, *ends[:-1]], words, cycles)
        for first in range(0, cycles, BLOCK_CLOCKS):
            yield batch.cut(first, min(first + BLOCK_CLOCKS, cycles))


def _run(seed: int, clocks: int) -> Iterator[tuple[int, Changes, NDArray[np.uint32]]]:
    """At least `clocks` clocks: each block's first clock, its inputs and what the RTL did."""
    simulator = compiled_core(core_for(seed))
    first = 0
    for inputs in _inputs(seed):
        if first >= clocks:
            return
        yield first, inputs, simulator.run(inputs.dense())
        first += inputs.cycles


def soak(seed: int, clocks: int = CLOCKS_PER_SEED) -> Mismatch | None:
    model = core_for(seed).model()
    for first, inputs, seen in _run(seed, clocks):
        if mismatch := first_mismatch(model.outputs, model.predict(inputs).dense(), seen, first):
            return mismatch
    return None


def describe(seed: int, mismatch: Mismatch) -> str:
    core = core_for(seed)
    return f"seed {seed}, {core}: at {format_width(mismatch.clock * SECOND // core.clock_hz, 12)}, {mismatch}"


def replay(seed: int) -> int:
    """The waves show the 20 ms up to the mismatch, or the first 20 ms if there is none."""
    core = core_for(seed)
    mismatch = soak(seed)
    length = core.clock_hz // 50
    stop = mismatch.clock + 100 if mismatch else length

    def time_of(clocks: ArrayLike) -> NDArray[np.int64]:
        return np.asarray(np.asarray(clocks) * (SECOND / core.clock_hz), np.int64)

    path = BUILD / "soak" / f"seed-{seed}.vcd"
    path.parent.mkdir(parents=True, exist_ok=True)
    shown = range(max(stop - length, 0), stop)
    if isinstance(core, HostCore):  # no chip says how to show its ports
        _write_plain_waves(path, seed, shown)
    else:
        with recording(path, core.chip, shown, time_of) as waves:
            for block in _run(seed, stop):
                waves.write(*block)
        path = write_save_file(path, core.chip, mismatch=int(time_of(mismatch.clock)) if mismatch else None)
    print(describe(seed, mismatch) if mismatch else f"seed {seed}, {core}: no mismatch")
    print(f"gtkwave {path}")
    return 1 if mismatch else 0


def _write_plain_waves(path: Path, seed: int, shown: range) -> None:
    core = core_for(seed)
    changes = []
    for first, inputs, seen in _run(seed, shown.stop):
        start, stop = max(shown.start - first, 0), min(shown.stop - first, inputs.cycles)
        if start >= stop:
            continue
        for layout, words in (core.inputs, inputs), (core.outputs, Changes.from_dense(seen)):
            part = words.cut(start, stop)
            for clock, word in zip((first + start + part.at).tolist(), part.words.tolist(), strict=True):
                changes += [(clock * SECOND // core.clock_hz, *port) for port in layout.unpack(word).items()]

    with path.open("w") as file, VCDWriter(file, timescale="1 ps", date="") as writer:
        widths = core.inputs.widths | core.outputs.widths
        wires = {name: writer.register_var(core.name, name, "wire", width) for name, width in widths.items()}
        for time, name, value in sorted(changes):
            writer.change(wires[name], time, value)


if __name__ == "__main__":
    sys.exit(replay(int(sys.argv[1])))
