"""`make mutate`: would the regression notice a fault in a core? SHARD=K/N takes the Kth of N shares."""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from enum import Enum
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

from backlit_sim.chips import GATEWARE
from tests.benches.regression import BUILD, SEED

from . import constant_mutants
from .bounds import bounds_of
from .equivalence import is_equivalent
from .fault_simulation import Outcome, outcomes
from .gates import UNCHANGED, Gates, Mutant
from .shards import our_share
from .stimuli import Replay, core_named, record

T = TypeVar("T")

_CORES = "mic2844a", "adm8846", "aw9364", "mic2844a_host"
#: Some caught mutants go to the prover too, which must not pass them.
_CONTROL_EVERY, _CONTROL_SECONDS = 300, 5

_job: Callable[[int], Any]


class Fate(Enum):
    """What became of a netlist mutant. The last two fail the run."""

    CAUGHT = "caught"
    EQUIVALENT = "proved equivalent"
    SURVIVED = "SURVIVED"
    OUT_OF_TIME = "SURVIVED, and the prover ran out of time"


def _call_job(index: int) -> Any:
    return _job(index)


def _on_all_cores(job: Callable[[T], Any], items: Sequence[T]) -> Iterator[tuple[T, Any]]:
    """Each item with its `job(item)`. Forked workers inherit the job, with the stimuli that it refers to."""
    global _job
    _job = lambda index: job(items[index])  # noqa: E731
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        yield from zip(items, pool.map(_call_job, range(len(items))), strict=True)


def chosen(items: Sequence[T], count: int | None) -> Sequence[T]:
    """This shard's share of all the items, or of `count` that are drawn evenly from them."""
    if count is not None and count < len(items):
        items = random.Random(SEED).sample(items, count)
    return our_share(items)


def try_netlist_mutants(gates: Gates, mutants: Sequence[Mutant], replay: Replay, seconds: float) -> bool:
    """Print how they fared, and return whether each was caught or proved equivalent within `seconds`."""
    sound, *faulty = outcomes(gates, [UNCHANGED, *mutants], replay)
    if sound.is_caught:
        raise AssertionError(f"the gates of {gates.module} fail the regression with no fault in them")
    caught = [outcome for outcome in faulty if outcome.is_caught]
    survivors = [outcome for outcome in faulty if not outcome.is_caught]
    bounds = bounds_of(replay.core)

    def by_the_prover(outcome: Outcome) -> Fate:
        try:
            proved = is_equivalent(
                outcome.mutant.command(gates.module),
                gates.path,
                gates.path.with_name("-".join(["proof", *outcome.mutant])),
                copied=outcome.reached,
                bounds=bounds,
                seconds=_CONTROL_SECONDS if outcome.is_caught else seconds,
            )
        except TimeoutError:
            return Fate.OUT_OF_TIME
        return Fate.EQUIVALENT if proved else Fate.SURVIVED

    for outcome, fate in _on_all_cores(by_the_prover, caught[::_CONTROL_EVERY]):
        if fate is Fate.EQUIVALENT:
            raise AssertionError(
                f"the prover passed `{outcome.mutant.command(gates.module)}`, which fails a test"
            )

    fates = Counter({Fate.CAUGHT: len(caught)})
    for outcome, fate in _on_all_cores(by_the_prover, survivors):
        fates[fate] += 1
        print(f"{outcome.mutant.command(gates.module)}: {fate.value}", flush=True)
    summary = ", ".join(f"{number} {fate.value}" for fate, number in fates.items())
    print(f"{gates.module}: {len(mutants)} netlist mutants: {summary}", flush=True)
    return set(fates) <= {Fate.CAUGHT, Fate.EQUIVALENT}


def try_moved_constants(replay: Replay, folder: Path, count: int | None) -> bool:
    """Print how they fared, and return whether each was caught. A `count` of None tries all."""
    constants = chosen(constant_mutants.moved_constants(replay.core), count)

    def is_caught(constant: constant_mutants.MovedConstant) -> bool:
        return constant_mutants.is_caught(constant, replay, folder / f"constant-{constants.index(constant)}")

    missed = [constant for constant, was_caught in _on_all_cores(is_caught, constants) if not was_caught]
    for constant in missed:
        print(f"{constant.description}: {Fate.SURVIVED.value}")
    summary = f"{len(constants)} moved constants: {len(constants) - len(missed)} caught"
    print(f"{replay.core.name}: {summary}", flush=True)
    return not missed


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cores", nargs="*", default=_CORES, help=f"(default: {' '.join(_CORES)})")
    parser.add_argument("--mutants", type=int, help="netlist mutants per core, drawn by SEED (default: all)")
    parser.add_argument("--constants", type=int, help="moved constants per core (default: all)")
    parser.add_argument(
        "--prover-seconds", type=float, default=300, help="the prover's time for one mutant (default: 300)"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.cores) - set(GATEWARE):
        parser.error(f"unknown core {min(unknown)!r}: choose from {', '.join(GATEWARE)}")
    if min(arguments.mutants or 0, arguments.constants or 0) < 0:
        parser.error("--mutants and --constants must be 0 or more")
    try:
        our_share(())
    except ValueError as error:
        parser.error(str(error))
    return arguments


def main() -> int:
    arguments = _arguments()
    passed = []
    for core in map(core_named, arguments.cores):
        folder = BUILD / "mutate" / core.name
        replay = Replay.of(core, record(core, folder))
        gates = Gates(core.verilog(), folder)
        mutants = chosen(gates.mutants(), arguments.mutants)
        passed.append(try_netlist_mutants(gates, mutants, replay, arguments.prover_seconds))
        passed.append(try_moved_constants(replay, folder, arguments.constants))
    if not all(passed):
        print("Each survivor needs a test that catches it, or a proof that none can.")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
