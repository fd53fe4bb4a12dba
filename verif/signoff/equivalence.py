"""Proves that a mutant behaves as the core does, on every clock of every input sequence.

One such mutant changes only what the MIC2844A would do at a level above 48.

A plain miter of two cores defeats the prover, which would have to rediscover that most registers stay
equal. So the mutant gets copies of only those registers that its fault reached in the regression, and reads
the rest from the original. The claim is then that it would load each shared register with the same value and
give the same outputs. By induction on clocks, that is equivalence.
"""

import shutil
import time
from collections import deque
from collections.abc import Sequence
from math import ceil
from pathlib import Path

from backlit.yowasp import yosys
from formal.abc_script import run_abc

from .bounds import Bound
from .miter import Loosening, miter
from .netlist import Netlist

__all__ = ["is_equivalent"]

_ABC = "read_blif miter.blif; strash; zero; dc2; {prover}; write_status status.txt"
#: ABC's provers: property-directed reachability, and a search of all states with BDDs.
#: The first can lose its way on a proof that takes it a second from another seed.
_PDR = "pdr -T {seconds} -S {seed}"
_BDDS = "reach -T {seconds} -F 1000000 -B 1000000"


def is_equivalent(
    mutation: str, gates: Path, folder: Path, *, copied: set[str], bounds: Sequence[Bound], seconds: float
) -> bool:
    """False means that each miter can differ. The cores may not, if a register is missing from `copied`.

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

    # An attempt that does not suit the fault could use up all the time. So they take turns, each longer.
    deadline = time.monotonic() + seconds
    attempts = deque((*attempt, 1) for attempt in _attempts(original, copied))
    while attempts:
        prover, loosening, turn = attempts.popleft()
        (folder / "miter.blif").write_text(miter(original, mutant, copied, loosening, bounds))
        (folder / "status.txt").unlink(missing_ok=True)
        command = prover.format(seconds=ceil(1.5**turn), seed=turn)
        run_abc(_ABC.format(prover=command), folder, max(deadline - time.monotonic(), 0))
        status = (folder / "status.txt").read_text()
        if status.startswith("snl_UNSAT"):
            return True
        if not status.startswith("snl_SAT"):
            attempts.append((prover, loosening, turn + 1))
    return False


def _attempts(original: Netlist, copied: set[str]) -> list[tuple[str, Loosening]]:
    """Ways to spare a prover from counting to a timer's end, unless the fault is in that very count."""
    timers = [frozenset(registers) for registers in original.timers.values()]
    sound_timers = frozenset().union(*(timer for timer in timers if not timer & copied))
    all_but_faulty_timers = frozenset(original.registers).difference(*timers) | sound_timers
    return [
        (_PDR, Loosening(timers_jump=True)),
        (_BDDS, Loosening(freed=all_but_faulty_timers)),
        (_BDDS, Loosening(freed=sound_timers)),
        (_PDR, Loosening()),
    ]
