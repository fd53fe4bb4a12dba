"""Clocked logic, as the statements of an `always` block."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from amaranth import ClockDomain

from .expressions import Bits, Constant, Expression, Wire, wires_in
from .nets import Section
from .remarks import Place

__all__ = ["Arm", "Branch", "Process", "Statement", "Update", "inputs_of", "only_for"]


class Update(NamedTuple):
    """An assignment to some bits of a register."""

    target: Bits
    value: Expression
    place: Place | None


class Arm(NamedTuple):
    condition: Expression
    labels: Sequence[Constant]
    body: list["Statement"]
    place: Place | None


class Branch(NamedTuple):
    """Takes the first arm whose condition holds.

    One with a `subject` is a `case`: each condition then says that the subject is one of its arm's labels.
    """

    subject: Expression | None
    arms: list[Arm]


Statement = Update | Branch


class Process(NamedTuple):
    """What one section does at each edge of one clock. `reset` is 1 while the reset is active."""

    section: Section
    domain: ClockDomain
    clock: Expression
    reset: Expression
    body: list[Statement]


def inputs_of(body: list[Statement]) -> Iterator[tuple[Wire, set[Wire]]]:
    """For each assignment: its register, and the wires in its value and in the conditions on the way."""
    for statement in body:
        if isinstance(statement, Update):
            yield statement.target.wire, set(wires_in(statement.value))
            continue
        tested = set(wires_in(statement.subject)) if statement.subject else set()
        for arm in statement.arms:
            tested.update(wires_in(arm.condition))
            for register, wires in inputs_of(arm.body):
                yield register, wires | tested


def only_for(registers: Collection[Wire], body: list[Statement]) -> list[Statement]:
    """`body` without the assignments to other registers, or the branches that then do nothing."""
    kept: list[Statement] = []
    for statement in body:
        if isinstance(statement, Update):
            if statement.target.wire in registers:
                kept.append(statement)
            continue
        arms = [arm._replace(body=only_for(registers, arm.body)) for arm in statement.arms]
        while arms and not arms[-1].body:  # an empty arm before others still keeps them from running
            arms.pop()
        if arms:
            kept.append(statement._replace(arms=arms))
    return kept
