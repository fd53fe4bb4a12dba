"""`make mutate`: would the regression notice a fault in a core?"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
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


def _call_job(index: int) -> Any:
    return _job(index)


def _on_all_cores(job: Callable[[int], Any], items: Sequence[object]) -> list[Any]:
    """`job(index)` for each item. Forked workers inherit the job, with the stimuli that it refers to."""
    global _job
    _job = job
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        return list(pool.map(_call_job, range(len(items))))


def _fates(core: Core, mutations: list[str], replay: Replay, folder: Path) -> list[str]:
    is_caught = netlist_mutants.judge(core, mutations, replay, folder)

    def fate(index: int) -> str:
        proved = partial(is_equivalent, mutations[index], folder / "gates.il", folder / f"proof-{index}")
        if not is_caught(index):
            return "proved equivalent" if proved() else "SURVIVED"
        if index % _CONTROL_EVERY == 0 and proved(patient=False):
            raise AssertionError(f"the prover is unsound: it passed `{mutations[index]}`, which fails a test")
        return "caught"

    return _on_all_cores(fate, mutations)


def mutate(core: Core, count: int, slip_count: int | None) -> bool:
    """Print how each kind of mutant fared, and return whether all are accounted for."""
    folder = BUILD / "mutate" / core.name
    replay = Replay(core, record(core, folder))

    mutations = netlist_mutants.choose(core, count, SEED, folder)
    fates = []
    for first in range(0, len(mutations), _PER_MODEL):
        fates += _fates(core, mutations[first : first + _PER_MODEL], replay, folder)
    tally = ", ".join(f"{number} {name}" for name, number in Counter(fates).most_common())
    print(f"{core.name}: {len(mutations)} netlist mutants: {tally}", flush=True)

    slips = constant_mutants.slips(core)
    slips = slips if slip_count is None else random.Random(SEED).sample(slips, min(slip_count, len(slips)))
    caught = _on_all_cores(lambda index: constant_mutants.is_caught(core, slips[index], replay), slips)
    print(f"{core.name}: {len(slips)} moved constants: {sum(caught)} caught")

    escapes = [mutation for mutation, name in zip(mutations, fates, strict=True) if name == "SURVIVED"]
    escapes += [slip.description for slip, ok in zip(slips, caught, strict=True) if not ok]
    for escape in escapes:
        print(f"  needs a test: {escape}")
    return not escapes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chips", nargs="*", default=["mic2844a", "adm8846", "aw9364"])
    parser.add_argument("--mutants", type=int, default=400, help="netlist mutants per chip (default: 400)")
    parser.add_argument("--constants", type=int, help="moved constants per chip (default: all)")
    arguments = parser.parse_args()
    passed = [mutate(Core(chip), arguments.mutants, arguments.constants) for chip in arguments.chips]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
