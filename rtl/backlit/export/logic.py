"""What drives each net.

Clocked logic keeps its `if` and `case` statements. Combinational logic becomes one expression for each net:
an `always @*` block would stay X under `iverilog -g2012` until one of its inputs changed.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from amaranth import ClockDomain, Signal, Value
from amaranth.hdl._ast import Assign, Switch
from amaranth.hdl._ir import Design

from .expressions import (
    FALSE,
    TRUE,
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
from .statements import Arm, Branch, Process, Statement, Update
from .values import NotPlainLogic, Translator

__all__ = ["DesignLogic"]

#: For each switch round a statement, the number of the case that the statement is in.
_Cases = tuple[tuple[Switch, int], ...]
#: Bits of registers, each as its net and its number.
_RegisterBits = set[tuple[Net, int]]


class _Driver(NamedTuple):
    """A combinational assignment to `target`, of `value` from its bit `offset` on."""

    target: Bits
    value: Value
    offset: int
    cases: _Cases
    place: Place


class DesignLogic(Translator):
    """Gives each wire of `nets` its value, and has the clocked logic in `processes`.

    Raises `NotPlainLogic` unless the design is only logic and registers.
    """

    def __init__(self, design: Design) -> None:
        self.nets = Nets(design)
        self._drivers: dict[Net, list[_Driver]] = {}
        #: The nets whose logic is being translated. Each waits for the next, which it reads.
        self._unfinished: list[Net] = []

        for section in self.nets.sections:
            self._collect_drivers(section.fragment.statements.get("comb", ()), cases=())
        for net in list(self.nets.all):
            self._give_value(net)
        self.processes = [
            self._process(section, section.fragment.domains[name], statements)
            for section in self.nets.sections
            for name, statements in section.fragment.statements.items()
            if name != "comb"
        ]

    def signal_bits(self, signal: Signal, start: int, stop: int) -> Expression:
        parts = []
        for net, bits in self.nets.spanned(signal, start, stop):
            self._give_value(net)
            source = net.replacement
            parts.append(selected(source, bits.start, bits.stop) if source else bits)
        return joined(parts)

    def intermediate(self, expression: Expression) -> Bits:
        return self._added_net("wide", expression.width, value=expression)

    def table(self, entries: Sequence[int], width: int) -> Bits:
        return self._added_net("TABLE", width * len(entries), entries=entries)

    def _added_net(
        self, suffix: str, width: int, value: Expression | None = None, entries: Sequence[int] = ()
    ) -> Bits:
        """A net that the source does not have. It is named after the first that needs it, and then shared."""
        for net in self.nets.all:
            is_added = net.place is None
            if is_added and (net.width, net.value, net.entries) == (width, value, entries):
                return Bits(net, 0, width)
        if self._unfinished:
            stem, section = self._unfinished[-1].name, self._unfinished[-1].section
        else:  # it is for a condition in clocked logic
            stem, section = "test", self.nets.top
        name = self.nets.names.add(stem.upper() if entries else stem, suffix)
        net = Net(name, width, section=section, value=value, entries=entries)
        self.nets.all.append(net)
        return Bits(net, 0, width)

    @contextmanager
    def _translating(self, net: Net) -> Iterator[None]:
        self._unfinished.append(net)
        yield
        self._unfinished.pop()

    def _targets(self, assign: Assign) -> Iterator[tuple[Net, Bits, int]]:
        """The bits of each net that it assigns to, and their offset in its value."""
        offset = 0
        for net, bits in self.nets.spanned(assign.lhs, 0, len(assign.lhs)):
            yield net, bits, offset
            offset += bits.width

    # Combinational logic

    def _collect_drivers(self, statements: Iterable[Any], cases: _Cases) -> None:
        for statement in statements:
            if isinstance(statement, Switch):
                for number, (_, body, _) in enumerate(statement.cases):
                    self._collect_drivers(body, (*cases, (statement, number)))
                continue
            for net, bits, offset in self._targets(statement):
                driver = _Driver(bits, statement.rhs, offset, cases, statement.src_loc)
                self._drivers.setdefault(net, []).append(driver)

    def _give_value(self, net: Net) -> None:
        if net.is_register or net.direction == "input" or net.value is not None:
            return
        if net in self._unfinished:  # some of its bits depend on others, so it must keep its name
            net.is_link = False
            return
        # Between two cuts, all the bits have the same drivers.
        cuts = {0, net.width}
        for driver in self._drivers.get(net, ()):
            cuts |= {driver.target.start, driver.target.stop}
        with self._translating(net):
            net.value = joined(self._driven(net, start, stop) for start, stop in pairwise(sorted(cuts)))

    def _driven(self, net: Net, start: int, stop: int) -> Expression:
        """The last assignment whose conditions hold wins. With none, the bits have their initial value."""
        value = selected(Constant(net.init, net.width), start, stop)
        for driver in self._drivers.get(net, ()):
            if driver.target.start <= start < driver.target.stop:
                shift = driver.offset - driver.target.start
                condition = combined("&", self._conditions(driver.cases))
                value = choice(condition, self.bits(driver.value, start + shift, stop + shift), value)
                if net.is_port or net.is_link:  # it has no line of its own to take comments from
                    net.place = driver.place
        return value

    def _conditions(self, cases: _Cases) -> Iterator[Expression]:
        for switch, number in cases:
            patterns, _, _ = switch.cases[number]
            if patterns is None or not _is_case(switch):  # an earlier case might fit too
                for earlier, _, _ in switch.cases[:number]:
                    yield inverse(self.matches(switch.test, earlier))
            yield self.matches(switch.test, patterns)

    # Clocked logic

    def _process(self, section: Section, domain: ClockDomain, statements: Sequence[Any]) -> Process:
        clock, reset = self.whole(domain.clk), self._reset(domain)
        if isinstance(clock, Constant) or reset == TRUE:
            raise NotPlainLogic
        return Process(section, domain, clock, reset, self._statements(statements, overridden=set()))

    def _reset(self, domain: ClockDomain) -> Expression:
        if domain.rst is None:
            return FALSE
        reset = self.whole(domain.rst)
        match reset:
            case Bits(wire=Net(is_port=False, width=1, value=value)) if value and is_wiring(inverse(value)):
                return value  # it is active low, and is written as `!rst_n`
        return reset

    def _statements(self, statements: Sequence[Any], overridden: _RegisterBits) -> list[Statement]:
        """Leaves out the `overridden` bits, which a later statement is sure to assign, and adds to those.

        That is why it works backwards. Yosys 0.70 would let an assignment under `if` win over a later one
        beside that `if`.
        """
        translated: list[Statement] = []
        for statement in reversed(statements):
            if isinstance(statement, Switch):
                translated = [*self._branch(statement, overridden), *translated]
            else:
                translated = [*self._updates(statement, overridden), *translated]
        return translated

    def _updates(self, assign: Assign, overridden: _RegisterBits) -> list[Update]:
        updates: list[Update] = []
        for net, bits, offset in reversed(list(self._targets(assign))):
            for target in reversed(_runs_left(net, bits, overridden)):
                start = offset + target.start - bits.start
                with self._translating(net):
                    value = self.bits(assign.rhs, start, start + target.width)
                updates.insert(0, Update(target, value, assign.src_loc))
            overridden.update((net, bit) for bit in range(bits.start, bits.stop))
        return updates

    def _branch(self, switch: Switch, overridden: _RegisterBits) -> list[Statement]:
        arms: list[Arm] = []
        is_case = _is_case(switch)
        for patterns, body, place in switch.cases:
            condition = self.matches(switch.test, patterns)
            if condition == FALSE:
                continue
            if condition == TRUE and not arms:
                return self._statements(body, overridden)
            labels = _labels(patterns) if is_case else []
            arms.append(Arm(condition, labels, self._statements(body, set(overridden)), place))
            if condition == TRUE:
                break
        return [Branch(self.whole(switch.test) if is_case else None, arms)]


def _runs_left(net: Net, bits: Bits, overridden: _RegisterBits) -> list[Bits]:
    """The stretches of `bits` that are not overridden."""
    runs = []
    for is_overridden, run in groupby(range(bits.start, bits.stop), lambda bit: (net, bit) in overridden):
        numbers = list(run)
        if not is_overridden:
            runs.append(Bits(net, numbers[0], len(numbers)))
    return runs


def _labels(patterns: Sequence[str] | None) -> list[Constant]:
    return [Constant(int(pattern, 2), len(pattern)) for pattern in patterns or ()]


def _is_case(switch: Switch) -> bool:
    """Whether it compares a value with different numbers, and then perhaps has a default."""
    cases = [patterns for patterns, _, _ in switch.cases]
    numbers = [pattern for patterns in cases for pattern in patterns or ()]
    are_exact = len(switch.test) > 1 and not any("-" in pattern for pattern in numbers)
    return are_exact and len(set(numbers)) == len(numbers) and None not in cases[:-1]
