"""Where random traffic gets its seed, and how a failure says to repeat it."""

import os
from random import Random

import cocotb
from cocotb import regression

__all__ = ["seed_note", "seeded"]

#: The seeds that cocotb gave to those of its tests in which traffic had no seed of its own.
_borrowed: set[int] = set()


def seeded(seed: int | str | None) -> Random:
    """A generator with that seed, or else with cocotb's."""
    if seed is None:
        seed = cocotb.RANDOM_SEED
        _borrowed.add(seed)
    return Random(seed)


def seed_note(seed: int | None) -> str:
    """cocotb derives `RANDOM_SEED` for each test, so only the seed of the whole run repeats it."""
    manager = getattr(regression, "_manager_inst", None)
    given = os.environ.get("COCOTB_RANDOM_SEED", "the seed at the top of the log")
    repeat = f"repeat with COCOTB_RANDOM_SEED={getattr(manager, '_regression_seed', given)}"
    if seed is None or seed == cocotb.RANDOM_SEED:
        return repeat
    if cocotb.RANDOM_SEED in _borrowed:
        return f"seed {seed}; {repeat}"
    return f"seed {seed}"
