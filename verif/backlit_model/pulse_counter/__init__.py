"""The AW9364, CAT4004 and CAT4004A, and any part like them: clocked model, rules and host sequences."""

from functools import cache, partial

from ..part import Part
from .datasheet import AW9364, CAT4004, CAT4004A, COUNTERS, INPUTS, PulseCounter, counter_named
from .model import PulseCounterModel
from .rules import en_of, judge_en
from .sequences import Host

__all__ = ["AW9364", "CAT4004", "CAT4004A", "COUNTERS", "PARTS", "Host", "PulseCounter", "part_of"]


def part_of(counter: PulseCounter | str) -> Part:
    """The record through which shared code reaches the model and rules of `counter`."""
    return _part_of(counter_named(counter))


@cache
def _part_of(counter: PulseCounter) -> Part:
    return Part(
        name=counter.name.lower(),
        family="pulse_counter",
        datasheet=counter,
        pins=("en",),
        inputs=INPUTS,
        outputs=counter.outputs,
        model=partial(PulseCounterModel, counter),
        judge=partial(judge_en, counter),
        set_volts=counter.set_volts,
        compliance=None,
        levels=counter.levels,
        step_pin=en_of(counter),
    )


PARTS = [part_of(counter) for counter in COUNTERS.values()]
