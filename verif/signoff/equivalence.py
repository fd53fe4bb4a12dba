"""Proves that a mutant behaves as the core does, on every clock of every input sequence.

One such mutant changes only what the MIC2844A would do at a level above 48.

A plain miter of two cores defeats the prover, which would have to rediscover that most registers stay
equal. So the mutant gets copies of only a few registers, and reads the rest from the original. The claim
is then that it would load each shared register with the same value and give the same outputs. By induction
on clocks, that is equivalence.

The prover is told that the original's level stays in its range. That can depend on the timers, and is then
too deep for it. `make formal` proves it, as `level_in_range`.
"""

import shutil
import time
from itertools import product
from pathlib import Path

from backlit.yowasp import yosys
from formal.abc_script import run_abc

from .miter import miter
from .netlist import Netlist

__all__ = ["is_equivalent"]

_ABC = "read_blif miter.blif; strash; zero; dc2; {}; write_status status.txt"


def is_equivalent(
    mutation: str, gates: Path, folder: Path, *, levels: range, seconds: float, patient: bool = True
) -> bool:
    """False means only that no proof was found. The slow provers are tried only if `patient`.

    `levels` are the values that the core's port `level` can take, or none if it has no such port.
    The provers have `seconds` between them. Then the one at work is killed, and `TimeoutError` is raised.
    """
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(gates, folder / "gates.il")
    lower = "techmap; aigmap; write_json"
    yosys(
        f"read_rtlil gates.il; design -save gates; {lower} original.json; "
        f"design -load gates; {mutation}; {lower} mutant.json",
        folder=folder,
    )
    original, mutant = (Netlist(folder / f"{name}.json") for name in ("original", "mutant"))
    provers = (*_QUICK_PROVERS, *_SLOW_PROVERS) if patient else _QUICK_PROVERS
    deadline = time.monotonic() + seconds
    for (prover, freed), copied in product(provers, _guesses(original, mutant)):
        (folder / "miter.blif").write_text(miter(original, mutant, copied, freed(original, copied), levels))
        (folder / "status.txt").unlink(missing_ok=True)
        run_abc(_ABC.format(prover), folder, seconds=max(deadline - time.monotonic(), 0))
        if (folder / "status.txt").read_text().startswith("snl_UNSAT"):
            return True
    return False


def _guesses(original: Netlist, mutant: Netlist) -> list[set[str]]:
    """Which registers may differ: none, those that the fault feeds, or those with readers or neighbours."""
    numbers: dict[object, int] = {}
    sound_shapes = original.shapes(numbers, set())

    def with_those_fed(copied: set[str]) -> set[str]:
        """`copied`, and the registers whose logic has the fault in it or reads one of those."""
        shapes = mutant.shapes(numbers, copied)
        return copied | {name for name, shape in shapes.items() if shape != sound_shapes[name]}

    fed_by_the_fault = with_those_fed(set())
    with_readers = with_those_fed(fed_by_the_fault)
    with_neighbours = original.neighbours(fed_by_the_fault)
    guesses = [set(), fed_by_the_fault, with_readers & with_neighbours, with_neighbours, with_readers]
    return [guess for index, guess in enumerate(guesses) if guess not in guesses[:index]]


def _no_register(original: Netlist, copied: set[str]) -> set[str]:
    return set()


def _all_timers(original: Netlist, copied: set[str]) -> set[str]:
    """The LFSRs, so that PDR learns when two of them agree, and not which counts are far away."""
    return original.timers


def _other_timers(original: Netlist, copied: set[str]) -> set[str]:
    """The LFSRs outside the fault's module, to spare a search by BDDs from counting to 15 ms."""
    return original.timers - original.neighbours(copied)


def _all_but_the_causes(original: Netlist, copied: set[str]) -> set[str]:
    """The registers that never affect a copied one, for a proof that must count through a timer."""
    return set(original.registers) - original.causes(copied)


#: ABC's provers, each with the registers that it gets freed. A wrong guess can use up a prover's whole time,
#: so short tries come first.
_QUICK_PROVERS = (
    ("pdr -T 1", _no_register),
    ("pdr -T 2", _all_timers),
    ("reach -T 5 -F 1000000 -B 100000", _other_timers),
)
_SLOW_PROVERS = (("reach -T 60 -F 1000000 -B 5000000", _all_but_the_causes), ("pdr -T 60", _no_register))
