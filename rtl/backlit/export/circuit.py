"""What drives each net.

Clocked logic keeps its `if` and `case` statements. Combinational logic becomes one expression for each net:
an `always @*` block would stay X under `iverilog -g2012` until one of its inputs changed.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from amaranth import ClockDomain, Signal, Value
from amaranth.hdl._ast import Assign, Switch
from amaranth.hdl._ir import Design

from .expressions import (
    Bits,
    Constant,
    Expression,
    choice,
    combined,
    inverse,
    is_wiring,
    joined,
    selected,
)
from .nets import Net, Nets, Section
from .remarks import Place
from .values import NotPlainLogic, Translator

__all__ = ["Arm", "Branch", "Circuit", "Process", "Statement", "Update"]


class Update(NamedTuple):
    target: Bits
    value: Expression
    place: Place | None


class Arm(NamedTuple):
    condition: Expression
    labels: Sequence[Constant]
    body: list["Statement"]
    place: Place | None


class Branch(NamedTuple):
    """The first arm whose condition holds. If there is a `subject`, the arms' labels say the same of that."""

    subject: Expression | None
    arms: list[Arm]


Statement = Update | Branch


class Process(NamedTuple):
    section: Section
    domain: ClockDomain
    clock: Expression
    reset: Expression
    body: list[Statement]


class _Driver(NamedTuple):
    """A combinational assignment to `target`, of `value` from its bit `offset` on."""

    target: Bits
    value: Value
    offset: int
    #: For each switch round it, the number of the case that it is in.
    cases: tuple[tuple[Switch, int], ...]
    place: Place


class Circuit(Translator):
    """Raises `NotPlainLogic` unless the design is only logic and registers."""

    def __init__(self, design: Design) -> None:
        self.nets = Nets(design)
        self._drivers: dict[Net, list[_Driver]] = {}
        self._in_hand: list[Net] = []
        for section in self.nets.sections:
            self._collect(section.fragment.statements.get("comb", ()), ())
        for net in list(self.nets.all):
            self._settle(net)
        self.processes = [
            self._process(section, section.fragment.domains[name], statements)
            for section in self.nets.sections
            for name, statements in section.fragment.statements.items()
            if name != "comb"
        ]

    def signal_bits(self, signal: Signal, start: int, stop: int) -> Expression:
        parts = []
        for net, bits in self.nets.spanned(signal, start, stop):
            self._settle(net)
            source = net.passed_on
            parts.append(selected(source, bits.start, bits.start + bits.width) if source else bits)
        return joined(parts)

    def intermediate(self, expression: Expression) -> Bits:
        return self._helper("wide", expression.width, value=expression)

    def table(self, entries: Sequence[int], width: int) -> Bits:
        return self._helper("TABLE", width * len(entries), entries=entries)

    def _helper(
        self, suffix: str, width: int, value: Expression | None = None, entries: Sequence[int] = ()
    ) -> Bits:
        """A net that the source does not have, named after the first that needs it."""
        for net in self.nets.all:
            if (net.place, net.width, net.value, net.entries) == (None, width, value, entries):
                return Bits(net, 0, width)
        user = self._in_hand[-1] if self._in_hand else Net("test", 1, section=self.nets.sections[0])
        name = self.nets.names.add(user.name.upper() if entries else user.name, suffix)
        self.nets.all.append(net := Net(name, width, section=user.section, value=value, entries=entries))
        return Bits(net, 0, width)

    def _pieces(self, assign: Assign) -> Iterator[tuple[Net, Bits, int]]:
        """The bits of each net that it assigns to, and their offset in its value."""
        offset = 0
        for net, bits in self.nets.spanned(assign.lhs, 0, len(assign.lhs)):
            yield net, bits, offset
            offset += bits.width

    def _collect(self, statements: Iterable[Any], cases: tuple[tuple[Switch, int], ...]) -> None:
        for statement in statements:
            if isinstance(statement, Switch):
                for number, (_, body, _) in enumerate(statement.cases):
                    self._collect(body, (*cases, (statement, number)))
                continue
            for net, bits, offset in self._pieces(statement):
                driver = _Driver(bits, statement.rhs, offset, cases, statement.src_loc)
                self._drivers.setdefault(net, []).append(driver)

    def _settle(self, net: Net) -> None:
        if net in self._in_hand and net.domain is None:  # some of its bits depend on others
            net.adds_nothing_to = None
        elif net.value is None and net.domain is None and net.direction != "input":
            self._in_hand.append(net)
            targets = [driver.target for driver in self._drivers.get(net, ())]
            cuts = {0, net.width, *(bits.start + end for bits in targets for end in (0, bits.width))}
            net.value = joined(self._driven(net, start, stop) for start, stop in pairwise(sorted(cuts)))
            self._in_hand.pop()

    def _driven(self, net: Net, start: int, stop: int) -> Expression:
        value = selected(Constant(net.init, net.width), start, stop)
        for driver in self._drivers.get(net, ()):
            if 0 <= start - driver.target.start < driver.target.width:
                shift = driver.offset - driver.target.start
                condition = combined("&", self._conditions(driver))
                value = choice(condition, self.bits(driver.value, start + shift, stop + shift), value)
                if net.direction or net.adds_nothing_to is not None:  # a port has no line of its own
                    net.place = driver.place
        return value

    def _conditions(self, driver: _Driver) -> Iterator[Expression]:
        for switch, number in driver.cases:
            patterns = switch.cases[number][0]
            if patterns is None or not _is_case(switch):
                yield from (inverse(self.matches(switch.test, case[0])) for case in switch.cases[:number])
            yield self.matches(switch.test, patterns)

    def _process(self, section: Section, domain: ClockDomain, statements: Sequence[Any]) -> Process:
        clock = self.whole(domain.clk)
        reset = Constant(0, 1) if domain.rst is None else self.whole(domain.rst)
        match reset:
            case Bits(Net(direction="", width=1, value=value)) if value and is_wiring(inverse(value)):
                reset = value  # active low
        if isinstance(clock, Constant) or reset == Constant(1, 1):
            raise NotPlainLogic
        return Process(section, domain, clock, reset, self._statements(statements, set()))

    def _statements(self, statements: Sequence[Any], later: set[tuple[Net, int]]) -> list[Statement]:
        """Leaves out the bits that are sure to be assigned again `later`, and adds to those.

        Yosys 0.70 lets an assignment under `if` win over a later one beside that `if`.
        """
        found: list[Statement] = []
        for statement in reversed(statements):
            if isinstance(statement, Switch):
                found[:0] = self._branch(statement, later)
                continue
            for net, bits, offset in reversed([*self._pieces(statement)]):
                runs = groupby(
                    range(bits.start, bits.start + bits.width),
                    {bit for n, bit in later if n is net}.__contains__,
                )
                self._in_hand.append(net)
                for run in reversed([[*run] for overridden, run in runs if not overridden]):
                    start = offset + run[0] - bits.start
                    value = self.bits(statement.rhs, start, start + len(run))
                    found.insert(0, Update(Bits(net, run[0], len(run)), value, statement.src_loc))
                    later.update((net, bit) for bit in run)
                self._in_hand.pop()
        return found

    def _branch(self, switch: Switch, later: set[tuple[Net, int]]) -> list[Statement]:
        arms: list[Arm] = []
        is_case = _is_case(switch)
        for patterns, body, place in switch.cases:
            condition = self.matches(switch.test, patterns)
            if condition == Constant(1, 1) and not arms:
                return self._statements(body, later)
            if condition != Constant(0, 1):
                labels = [Constant(int(pattern, 2), len(pattern)) for pattern in patterns or () if is_case]
                arms.append(Arm(condition, labels, self._statements(body, set(later)), place))
            if condition == Constant(1, 1):
                break
        return [Branch(self.whole(switch.test) if is_case else None, arms)]


def _is_case(switch: Switch) -> bool:
    """Whether it compares a value with different numbers, and then perhaps has a default."""
    cases = [patterns for patterns, _, _ in switch.cases]
    numbers = [pattern for patterns in cases for pattern in patterns or ()]
    exact = len(switch.test) > 1 and not any("-" in pattern for pattern in numbers)
    return exact and len(set(numbers)) == len(numbers) and None not in cases[:-1]
