"""The AW9364, CAT4004 and CAT4004A, and any part that a user describes as a `PulseCounter`."""

from functools import partial

from backlit_model.pulse_counter import COUNTERS, PulseCounter, part_of

from ...kit import Kit
from . import coverage, promises, traffic

__all__ = ["counter_for", "kit_for"]


def counter_for(chip: object) -> PulseCounter | None:
    return chip if isinstance(chip, PulseCounter) else COUNTERS.get(str(chip).lower())


def kit_for(chip: object) -> Kit | None:
    if not (counter := counter_for(chip)):
        return None
    kinds = {"legal": traffic.legal, "marginal": traffic.marginal, "illegal": traffic.illegal}
    return Kit(
        part_of(counter),
        partial(promises.keep, counter),
        promises.TOLERANCES,
        {kind: partial(bursts, counter) for kind, bursts in kinds.items()},
        partial(coverage.bins, counter),
        partial(coverage.hits, counter),
    )
