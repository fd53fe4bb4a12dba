"""Amaranth's values as Verilog expressions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from amaranth import Const, Shape, Signal, Value
from amaranth.hdl._ast import Concat, Operator, Part, Slice, SwitchValue

from .expressions import (
    Bits,
    Constant,
    Expression,
    Operation,
    bitwise,
    choice,
    combined,
    equal,
    inverse,
    joined,
    overlaps,
    reduced,
)

__all__ = ["NotPlainLogic", "Translator"]


class NotPlainLogic(Exception):
    """The design has something that only Yosys can write."""


class Translator(ABC):
    """Works out only the bits that are asked for, so that no result has to be cut afterwards."""

    @abstractmethod
    def signal_bits(self, signal: Signal, start: int, stop: int) -> Expression: ...

    @abstractmethod
    def intermediate(self, expression: Expression) -> Bits:
        """A wire that carries `expression`. Verilog can select bits only from a name."""

    @abstractmethod
    def table(self, entries: Sequence[int], width: int) -> Bits:
        """A constant with a name, that holds `entries` from its low end."""

    def whole(self, value: Value) -> Expression:
        return self.bits(value, 0, len(value))

    def bits(self, value: Value, start: int, stop: int) -> Expression:
        """Bits `start` to `stop` of `value`, which is extended as far as need be."""
        width, size = stop - start, len(value)
        if isinstance(value, Const):
            return Constant(value.value >> start & (1 << width) - 1, width)
        if width == 0 or size == 0:
            return Constant(0, width)
        if isinstance(value, SwitchValue):
            result: Expression = Constant(0, width)
            for patterns, case in reversed(value.cases):
                condition = self.matches(value.test, patterns)
                then = self.bits(case, start, stop)
                if patterns == ("0" * len(value.test),) and len(value.cases) == 2:  # as `Mux` was written
                    condition, then, result = inverse(condition), result, then
                result = choice(condition, then, result)
            return result
        if isinstance(value, Operator) and (operation := self._at_any_width(value, start, stop)):
            return operation
        if stop > size:
            fill = self.bits(value, size - 1, size) if value.shape().signed else Constant(0, 1)
            return joined([self.bits(value, min(start, size), size), *[fill] * (stop - max(start, size))])

        if isinstance(value, Signal):
            return self.signal_bits(value, start, stop)
        if isinstance(value, Slice):
            return self.bits(value.value, value.start + start, value.start + stop)
        if isinstance(value, Concat):
            spans = overlaps(map(len, value.parts), start, stop)
            return joined(self.bits(value.parts[index], low, high) for index, low, high in spans)
        if isinstance(value, Part):
            return self._part(value, start, stop)
        if isinstance(value, Operator):
            return self._within_its_width(value, start, stop)
        raise NotPlainLogic

    def matches(self, test: Value, patterns: Sequence[str] | None) -> Expression:
        """Whether `test` fits any of `patterns`, which are of "0", "1" and "-". None is the default case."""
        if patterns is None:
            return Constant(1, 1)
        terms = []
        for pattern in patterns:
            start, fixed = len(pattern) - len(pattern.rstrip("-")), pattern.strip("-")
            mask = sum((digit != "-") << bit for bit, digit in enumerate(reversed(fixed)))
            wanted = sum((digit == "1") << bit for bit, digit in enumerate(reversed(fixed)))
            tested = self.bits(test, start, start + len(fixed))
            if "-" in fixed:
                tested = bitwise("&", tested, Constant(mask, len(fixed)))
            terms.append(equal(tested, Constant(wanted, len(fixed))))
        return combined("|", terms)

    def _cut(self, expression: Expression, start: int, stop: int) -> Expression:
        if stop - start == expression.width:
            return expression
        return Bits(self.intermediate(expression).wire, start, stop - start)

    def _at_any_width(self, value: Operator, start: int, stop: int) -> Expression | None:
        """Amaranth's results never overflow, so extending these operators' operands extends the result."""
        operator, operands = value.operator, value.operands
        if operator in ("&", "|", "^"):
            return bitwise(operator, *(self.bits(operand, start, stop) for operand in operands))
        if operator in ("+", "-", "*"):
            terms = tuple(self.bits(operand, 0, stop) for operand in operands)
            return self._cut(Operation(operator, terms, stop), start, stop)
        return None

    def _within_its_width(self, value: Operator, start: int, stop: int) -> Expression:
        operator, (left, *others) = value.operator, value.operands
        if operator in ("s", "u"):
            return self.bits(left, start, stop)
        if operator == "~":
            return inverse(self.bits(left, start, stop))
        if operator in ("b", "r|", "r&", "r^"):
            return reduced(operator[1:] or "|", self.whole(left))
        if operator in ("<<", ">>"):
            return self._shifted(left, operator, others[0], start, stop)
        if operator not in ("==", "!=", "<", "<=", ">", ">="):
            raise NotPlainLogic  # Verilog's division rounds another way, and gives X for zero
        common = Shape._unify(operand.shape() for operand in value.operands)
        first, second = (self.bits(operand, 0, max(common.width, 1)) for operand in value.operands)
        if operator in ("==", "!="):
            return equal(first, second) if operator == "==" else inverse(equal(first, second))
        if not common.signed:
            return Operation(operator, (first, second), 1)
        if isinstance(bound := others[0], Const) and second.width <= 64:
            literal = f"{'-' * (bound.value < 0)}{second.width}'sd{abs(bound.value)}"
            return Operation(f"$signed({{0}}) {operator} {literal}", (first,), 1)
        return Operation(f"$signed({{0}}) {operator} $signed({{1}})", (first, second), 1)

    def _shifted(self, value: Value, operator: str, places: Value, start: int, stop: int) -> Expression:
        if isinstance(places, Const) or len(places) == 0:
            shift = value.shift_left if operator == "<<" else value.shift_right
            return self.bits(shift(places.value if len(places) else 0), start, stop)
        width = stop if operator == "<<" else max(stop, len(value))
        if operator == ">>" and value.shape().signed:
            operator = "{{$signed({0}) >>> ({1})}}"  # the braces keep it signed among unsigned operands
        return self._cut(
            Operation(operator, (self.bits(value, 0, width), self.whole(places)), width), start, stop
        )

    def _part(self, part: Part, start: int, stop: int) -> Expression:
        value, index, stride = part.value, part.offset, part.stride
        is_table = isinstance(value, Const) and stride == part.width and stride.bit_count() == 1
        if not (is_table and len(index) and len(value) == stride << len(index)):
            return self._shifted(value, ">>", index * stride if stride > 1 else index, start, stop)
        entries = [value.value >> at & (1 << stride) - 1 for at in range(0, len(value), stride)]
        position = joined([Constant(start, stride.bit_length() - 1), self.whole(index)])
        select = "{0}[{1}]" if stop - start == 1 else f"{{0}}[{{1}} +: {stop - start}]"
        return Operation(select, (self.table(entries, stride), position), stop - start)
