"""`make mutate`: would the regression notice a fault in a core?"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from enum import Enum
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from backlit_sim.simulation.cores import Core
from tests.benches.regression import BUILD, SEED

from . import constant_mutants, netlist_mutants
from .equivalence import is_equivalent
from .stimuli import Replay, record

#: Each mutant slows the model that holds it, so a larger run takes several.
_PER_MODEL = 400
#: Some caught mutants go to the prover too, which must not pass them.
_CONTROL_EVERY = 100

_job: Callable[[int], Any]


class Fate(Enum):
    """What became of a netlist mutant. The last two fail the run."""

    CAUGHT = "caught"
    EQUIVALENT = "proved equivalent"
    SURVIVED = "SURVIVED"
    OUT_OF_TIME = "SURVIVED, and the prover ran out of time"


def _call_job(index: int) -> Any:
    return _job(index)


def _on_all_cores(job: Callable[[int], Any], items: Sequence[object]) -> list[Any]:
    """`job(index)` for each item. Forked workers inherit the job, with the stimuli that it refers to."""
    global _job
    _job = job
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        return list(pool.map(_call_job, range(len(items))))


def _fate_of_survivor(prove: Callable[[], bool]) -> Fate:
    try:
        return Fate.EQUIVALENT if prove() else Fate.SURVIVED
    except TimeoutError:
        return Fate.OUT_OF_TIME


def _fates(core: Core, mutations: list[str], replay: Replay, folder: Path, seconds: float) -> list[Fate]:
    is_caught = netlist_mutants.judge(core, mutations, replay, folder)
    gates, levels = folder / "gates.il", core.chip.part.levels

    def fate(index: int) -> Fate:
        mutation = mutations[index]
        prove = partial(
            is_equivalent, mutation, gates, folder / f"proof-{index}", levels=levels, seconds=seconds
        )
        if not is_caught(index):
            return _fate_of_survivor(prove)
        with suppress(TimeoutError):
            if index % _CONTROL_EVERY == 0 and prove(patient=False):
                raise AssertionError(f"the prover is unsound: it passed `{mutation}`, which fails a test")
        return Fate.CAUGHT

    return _on_all_cores(fate, mutations)


def try_netlist_mutants(core: Core, replay: Replay, folder: Path, count: int, seconds: float) -> bool:
    """Print how they fared, and return whether each was caught or proved equivalent within `seconds`."""
    mutations = netlist_mutants.choose(core, count, SEED, folder)
    fates = []
    for first in range(0, len(mutations), _PER_MODEL):
        fates += _fates(core, mutations[first : first + _PER_MODEL], replay, folder, seconds)

    summary = ", ".join(f"{number} {fate.value}" for fate, number in Counter(fates).most_common())
    print(f"{core.name}: {len(mutations)} netlist mutants: {summary}", flush=True)
    for mutation, fate in zip(mutations, fates, strict=True):
        if fate is Fate.SURVIVED:
            print(f"  needs a test: {mutation}")
        elif fate is Fate.OUT_OF_TIME:
            print(f"  needs a test, or more than {seconds:g} s of the prover: {mutation}")
    return set(fates) <= {Fate.CAUGHT, Fate.EQUIVALENT}


def try_moved_constants(core: Core, replay: Replay, count: int | None) -> bool:
    """Print how they fared, and return whether each was caught. A `count` of None tries all."""
    constants = constant_mutants.moved_constants(core)
    if count is not None:
        constants = random.Random(SEED).sample(constants, min(count, len(constants)))
    caught = _on_all_cores(
        lambda index: constant_mutants.is_caught(core, constants[index], replay), constants
    )

    print(f"{core.name}: {len(constants)} moved constants: {sum(caught)} caught", flush=True)
    for constant, was_caught in zip(constants, caught, strict=True):
        if not was_caught:
            print(f"  needs a test: {constant.description}")
    return all(caught)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chips", nargs="*", default=["mic2844a", "adm8846", "aw9364"])
    parser.add_argument("--mutants", type=int, default=400, help="netlist mutants per chip (default: 400)")
    parser.add_argument("--constants", type=int, help="moved constants per chip (default: all)")
    parser.add_argument(
        "--prover-seconds", type=float, default=300, help="the prover's time for one mutant (default: 300)"
    )
    arguments = parser.parse_args()

    passed = []
    for core in map(Core, arguments.chips):
        folder = BUILD / "mutate" / core.name
        replay = Replay(core, record(core, folder))
        passed.append(try_netlist_mutants(core, replay, folder, arguments.mutants, arguments.prover_seconds))
        passed.append(try_moved_constants(core, replay, arguments.constants))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
