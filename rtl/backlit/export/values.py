"""Translates Amaranth's values into Verilog expressions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from amaranth import Const, Shape, Signal, Value
from amaranth.hdl._ast import Concat, Operator, Part, Slice, SwitchValue
from amaranth.utils import exact_log2

from .expressions import (
    FALSE,
    TRUE,
    Bits,
    Constant,
    Expression,
    Operation,
    bits_of,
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

_BITWISE = "&", "|", "^"
_ARITHMETIC = "+", "-", "*"
_COMPARISONS = "==", "!=", "<", "<=", ">", ">="
#: Amaranth's names for `bool`, `any`, `all` and `xor`, and Verilog's.
_REDUCTIONS = {"b": "|", "r|": "|", "r&": "&", "r^": "^"}
#: `as_signed` and `as_unsigned`.
_CASTS = "s", "u"


class NotPlainLogic(Exception):
    """The design has something that only Yosys can write."""


class Translator(ABC):
    """Works out only the bits that are asked for, so that no result has to be cut afterwards.

    As in a slice, bits run from `start` up to but not including `stop`.
    """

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
        """Some bits of `value`, which is extended as far as need be."""
        if isinstance(value, Const):
            return Constant(bits_of(value.value, start, stop), stop - start)
        if start == stop or len(value) == 0:
            return Constant(0, stop - start)
        # Amaranth's results never overflow, so to extend these three kinds is to extend their operands.
        if isinstance(value, SwitchValue):
            return self._choice(value, start, stop)
        if isinstance(value, Operator) and value.operator in _BITWISE:
            return bitwise(value.operator, *(self.bits(operand, start, stop) for operand in value.operands))
        if isinstance(value, Operator) and value.operator in _ARITHMETIC:
            return self._arithmetic(value, start, stop)
        if stop > len(value):
            return self._extended(value, start, stop)
        return self._within_its_width(value, start, stop)

    def matches(self, test: Value, patterns: Sequence[str] | None) -> Expression:
        """Whether `test` fits any of `patterns`, which are of "0", "1" and "-". None is the default case."""
        if patterns is None:
            return TRUE
        return combined("|", [self._matches_one(test, pattern) for pattern in patterns])

    def _matches_one(self, test: Value, pattern: str) -> Expression:
        """Dashes at either end select bits, and those between digits make a mask."""
        digits = pattern.strip("-")
        if not digits:
            return TRUE
        start = len(pattern) - len(pattern.rstrip("-"))
        tested = self.bits(test, start, start + len(digits))
        if "-" in digits:
            mask = int(digits.replace("0", "1").replace("-", "0"), 2)
            tested = bitwise("&", tested, Constant(mask, len(digits)))
        return equal(tested, Constant(int(digits.replace("-", "0"), 2), len(digits)))

    def _choice(self, value: SwitchValue, start: int, stop: int) -> Expression:
        """For a `Mux` or an `Array`. It is 0 where no case fits."""
        result: Expression = Constant(0, stop - start)
        for patterns, case in reversed(value.cases):
            condition = self.matches(value.test, patterns)
            chosen = self.bits(case, start, stop)
            if len(value.cases) == 2 and patterns == ("0" * len(value.test),):
                result = choice(inverse(condition), result, chosen)  # the way round that `Mux` was written
            else:
                result = choice(condition, chosen, result)
        return result

    def _arithmetic(self, value: Operator, start: int, stop: int) -> Expression:
        terms = tuple(self.bits(operand, 0, stop) for operand in value.operands)  # from 0, for the carries
        return self._cut(Operation(value.operator, terms, stop), start, stop)

    def _extended(self, value: Value, start: int, stop: int) -> Expression:
        width = len(value)
        fill = self.bits(value, width - 1, width) if value.shape().signed else FALSE
        own = self.bits(value, min(start, width), width)
        return joined([own, *[fill] * (stop - start - own.width)])

    def _within_its_width(self, value: Value, start: int, stop: int) -> Expression:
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
            return self._operator(value, start, stop)
        raise NotPlainLogic

    def _operator(self, value: Operator, start: int, stop: int) -> Expression:
        operator, operands = value.operator, value.operands
        if operator in _CASTS:
            return self.bits(operands[0], start, stop)
        if operator == "~":
            return inverse(self.bits(operands[0], start, stop))
        if operator in _REDUCTIONS:
            return reduced(_REDUCTIONS[operator], self.whole(operands[0]))
        if operator in ("<<", ">>"):
            return self._shifted(operands[0], operator, operands[1], start, stop)
        if operator in _COMPARISONS:
            return self._compared(operands[0], operator, operands[1])
        raise NotPlainLogic  # Verilog's division rounds another way, and gives X for zero

    def _compared(self, left: Value, operator: str, right: Value) -> Expression:
        common = Shape._unify([left.shape(), right.shape()])
        width = max(common.width, 1)
        first, second = self.bits(left, 0, width), self.bits(right, 0, width)
        if operator == "==":
            return equal(first, second)
        if operator == "!=":
            return inverse(equal(first, second))
        if common.signed:
            first, second = Operation("$signed", (first,), width), Operation("$signed", (second,), width)
        return Operation(operator, (first, second), 1)

    def _shifted(self, value: Value, operator: str, places: Value, start: int, stop: int) -> Expression:
        if len(places) == 0:
            return self.bits(value, start, stop)
        if isinstance(places, Const):
            shift = value.shift_left if operator == "<<" else value.shift_right
            return self.bits(shift(places.value), start, stop)
        width = stop if operator == "<<" else max(stop, len(value))
        if operator == ">>" and value.shape().signed:
            operator = ">>>"
        shifted = Operation(operator, (self.bits(value, 0, width), self.whole(places)), width)
        return self._cut(shifted, start, stop)

    def _part(self, part: Part, start: int, stop: int) -> Expression:
        """For `bit_select` and `word_select`."""
        value, index, stride = part.value, part.offset, part.stride
        if not _is_table(part):
            return self._shifted(value, ">>", index * stride if stride > 1 else index, start, stop)
        entries = [bits_of(value.value, first, first + stride) for first in range(0, len(value), stride)]
        within_entry = Constant(start, exact_log2(stride))
        position = joined([within_entry, self.whole(index)])
        return Operation("[]", (self.table(entries, stride), position), stop - start)

    def _cut(self, expression: Expression, start: int, stop: int) -> Expression:
        if stop - start == expression.width:
            return expression
        return Bits(self.intermediate(expression).wire, start, stop - start)


def _is_table(part: Part) -> bool:
    """Whether it picks a word from a constant that has one for each index, of 1, 2, 4, 8... bits."""
    picks_a_word = part.stride == part.width and part.stride.bit_count() == 1
    is_full = len(part.offset) > 0 and len(part.value) == part.stride << len(part.offset)
    return isinstance(part.value, Const) and picks_a_word and is_full
