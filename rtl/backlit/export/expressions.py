"""Verilog expressions in which every operand has the width that its operator needs.

Nothing is left to Verilog's rules for extending and cutting, so an expression means the same in any context,
and linters have nothing to warn of. The functions that build them fold constants away.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeGuard

__all__ = [
    "FALSE",
    "TRUE",
    "Bits",
    "Constant",
    "Expression",
    "Operation",
    "Wire",
    "bits_of",
    "bitwise",
    "choice",
    "combined",
    "equal",
    "inverse",
    "is_operation",
    "is_wiring",
    "joined",
    "overlaps",
    "reduced",
    "selected",
    "wires_in",
]


@dataclass(eq=False)
class Wire:
    """A net or a register. `codes` names the values of an enumeration. Only a port can be `signed`."""

    name: str
    width: int
    codes: Mapping[int, str] = field(default_factory=dict)
    signed: bool = False


@dataclass(frozen=True)
class Constant:
    value: int
    width: int


@dataclass(frozen=True)
class Bits:
    """Some neighbouring bits of a wire, or all of them."""

    wire: Wire
    start: int
    width: int

    @property
    def stop(self) -> int:
        return self.start + self.width

    @property
    def codes(self) -> Mapping[int, str]:
        return self.wire.codes if self.width == self.wire.width else {}


@dataclass(frozen=True)
class Operation:
    """`operator` is one of Verilog's unary or binary operators, or one of these.

    - "?:" has a condition, and the values for when it holds and when it does not.
    - "{}" joins its operands, the lowest first.
    - "[]" has a table, and the position of the lowest bit to take from it.
    - "$signed" makes an operand of a comparison signed.
    """

    operator: str
    operands: tuple["Expression", ...]
    width: int


Expression = Constant | Bits | Operation

FALSE, TRUE = Constant(0, 1), Constant(1, 1)


def bits_of(number: int, start: int, stop: int) -> int:
    """Bits `start` to `stop` of a number in two's complement."""
    return (number >> start) % (1 << (stop - start))


def is_operation(expression: Expression, operator: str) -> TypeGuard[Operation]:
    return isinstance(expression, Operation) and expression.operator == operator


def _ones(width: int) -> Constant:
    return Constant((1 << width) - 1, width)


def joined(parts: Iterable[Expression]) -> Expression:
    """The concatenation of `parts`, the lowest first."""
    merged: list[Expression] = []
    for part in _flattened(parts):
        if merged and (both := _as_one(merged[-1], part)):
            merged[-1] = both
        else:
            merged.append(part)
    if not merged:
        return Constant(0, 0)
    if len(merged) == 1:
        return merged[0]
    return Operation("{}", tuple(merged), sum(part.width for part in merged))


def _flattened(parts: Iterable[Expression]) -> Iterator[Expression]:
    for part in parts:
        if is_operation(part, "{}"):
            yield from part.operands
        elif part.width > 0:
            yield part


def _as_one(low: Expression, high: Expression) -> Expression | None:
    """Two constants make one, and so do neighbouring bits of a wire."""
    match low, high:
        case Constant(), Constant():
            return Constant(low.value | (high.value << low.width), low.width + high.width)
        case Bits(), Bits() if low.wire is high.wire and low.stop == high.start:
            return Bits(low.wire, low.start, low.width + high.width)
    return None


def inverse(operand: Expression) -> Expression:
    match operand:
        case Constant(value, width):
            return Constant(value ^ _ones(width).value, width)
        case Operation("~", (inner,)):
            return inner
        case Operation("==", operands):
            return Operation("!=", operands, 1)
        case Operation("!=", operands):
            return Operation("==", operands, 1)
    return Operation("~", (operand,), operand.width)


def bitwise(operator: str, left: Expression, right: Expression) -> Expression:
    """`operator` is "&", "|" or "^"."""
    zeros, ones = Constant(0, left.width), _ones(left.width)
    for one, other in (left, right), (right, left):
        if one == zeros:
            return zeros if operator == "&" else other
        if one == ones:
            return {"&": other, "|": ones, "^": inverse(other)}[operator]
    return Operation(operator, (left, right), left.width)


def combined(operator: str, bits: Iterable[Expression]) -> Expression:
    """Single bits, combined by "&", "|" or "^"."""
    result: Expression = TRUE if operator == "&" else FALSE
    for bit in bits:
        result = bitwise(operator, result, bit)
    return result


def reduced(operator: str, operand: Expression) -> Expression:
    """All the bits of `operand`, combined by "&", "|" or "^"."""
    if operand.width == 1:
        return operand
    if operator == "&" and isinstance(operand, Constant):
        return equal(operand, _ones(operand.width))
    if is_operation(operand, "{}"):
        return combined(operator, (reduced(operator, part) for part in operand.operands))
    if operator == "|":
        return inverse(equal(operand, Constant(0, operand.width)))
    if isinstance(operand, Constant):
        return Constant(operand.value.bit_count() & 1, 1)
    return Operation(operator, (operand,), 1)


def equal(left: Expression, right: Expression) -> Expression:
    if isinstance(right, Constant):
        if isinstance(left, Constant):
            return TRUE if left == right else FALSE
        if right.width == 1:
            return left if right.value else inverse(left)
    return Operation("==", (left, right), 1)


def choice(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    if isinstance(condition, Constant):
        return then if condition.value else otherwise
    if then.width == 1 and isinstance(otherwise, Constant):
        if otherwise == TRUE:
            return bitwise("|", inverse(condition), then)
        return bitwise("&", condition, then)
    if then.width == 1 and isinstance(then, Constant):
        return choice(inverse(condition), otherwise, then)
    return Operation("?:", (condition, then, otherwise), then.width)


def is_wiring(expression: Expression) -> bool:
    """Whether it only picks and joins bits."""
    if isinstance(expression, Operation):
        return expression.operator == "{}" and all(map(is_wiring, expression.operands))
    return True


def selected(wiring: Expression, start: int, stop: int) -> Expression:
    """Bits `start` to `stop` of an expression that `is_wiring`."""
    match wiring:
        case Constant(value):
            return Constant(bits_of(value, start, stop), stop - start)
        case Bits(wire, first):
            return Bits(wire, first + start, stop - start)
    spans = overlaps((part.width for part in wiring.operands), start, stop)
    return joined(selected(wiring.operands[index], low, high) for index, low, high in spans)


def overlaps(widths: Iterable[int], start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """Of parts laid end to end, each that bits `start` to `stop` reach: its index, and its own bits there."""
    offset = 0
    for index, width in enumerate(widths):
        low, high = max(start - offset, 0), min(stop - offset, width)
        if low < high:
            yield index, low, high
        offset += width


def wires_in(expression: Expression) -> Iterator[Wire]:
    if isinstance(expression, Bits):
        yield expression.wire
    elif isinstance(expression, Operation):
        for operand in expression.operands:
            yield from wires_in(operand)
