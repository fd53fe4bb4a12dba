"""Verilog expressions in which every operand has the width that its operator needs.

Nothing is left to Verilog's rules for extending and cutting, so an expression means the same in any context,
and linters have nothing to warn of. The functions that build them fold constants away.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from .literals import number

__all__ = [
    "Bits",
    "Constant",
    "Expression",
    "Operation",
    "Wire",
    "bitwise",
    "choice",
    "combined",
    "equal",
    "inverse",
    "is_wiring",
    "joined",
    "overlaps",
    "reduced",
    "selected",
    "selection",
    "text",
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
    wire: Wire
    start: int
    width: int

    @property
    def codes(self) -> Mapping[int, str]:
        return self.wire.codes if self.width == self.wire.width else {}


@dataclass(frozen=True)
class Operation:
    """`operator` is Verilog's own, "?:", "{}" (the lowest operand first), or a template with `{0}` in it."""

    operator: str
    operands: tuple["Expression", ...]
    width: int


Expression = Constant | Bits | Operation

_ON_ONE_BIT = {"~": "!", "&": "&&", "|": "||"}
_CHAINS = {"&", "|", "^"}


def _ones(width: int) -> Constant:
    return Constant((1 << width) - 1, width)


def joined(parts: Iterable[Expression]) -> Expression:
    """The concatenation of `parts`, the lowest first."""
    merged: list[Expression] = []
    for outer in parts:
        for part in outer.operands if isinstance(outer, Operation) and outer.operator == "{}" else [outer]:
            match merged[-1:], part:
                case _ if part.width == 0:
                    pass
                case [Constant(low, width)], Constant(high):
                    merged[-1] = Constant(low | high << width, width + part.width)
                case [Bits(wire, start, width)], Bits() if part == Bits(wire, start + width, part.width):
                    merged[-1] = Bits(wire, start, width + part.width)
                case _:
                    merged.append(part)
    if len(merged) < 2:
        return merged[0] if merged else Constant(0, 0)
    return Operation("{}", tuple(merged), sum(part.width for part in merged))


def inverse(operand: Expression) -> Expression:
    match operand:
        case Constant(value, width):
            return Constant(value ^ _ones(width).value, width)
        case Operation("~", (inner,)):
            return inner
        case Operation("==" | "!=" as operator, operands):
            return Operation("!=" if operator == "==" else "==", operands, 1)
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
    result: Expression = Constant(int(operator == "&"), 1)
    for bit in bits:
        result = bitwise(operator, result, bit)
    return result


def reduced(operator: str, operand: Expression) -> Expression:
    """All the bits of `operand`, combined by "&", "|" or "^"."""
    if operand.width == 1:
        return operand
    if operator == "&" and isinstance(operand, Constant):
        return equal(operand, _ones(operand.width))
    if isinstance(operand, Operation) and operand.operator == "{}":
        return combined(operator, (reduced(operator, part) for part in operand.operands))
    if operator == "|":
        return inverse(equal(operand, Constant(0, operand.width)))
    if isinstance(operand, Constant):
        return Constant(operand.value.bit_count() & 1, 1)
    return Operation(operator, (operand,), 1)


def equal(left: Expression, right: Expression) -> Expression:
    if isinstance(right, Constant):
        if isinstance(left, Constant):
            return Constant(int(left == right), 1)
        if right.width == 1:
            return left if right.value else inverse(left)
    return Operation("==", (left, right), 1)


def choice(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    if isinstance(condition, Constant):
        return then if condition.value else otherwise
    if then.width == 1 and isinstance(otherwise, Constant):
        return bitwise("|", inverse(condition), then) if otherwise.value else bitwise("&", condition, then)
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
            return Constant(value >> start & _ones(stop - start).value, stop - start)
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


def selection(bits: Bits) -> str:
    wire, start, width = bits.wire, bits.start, bits.width
    if width == wire.width:
        return wire.name
    return f"{wire.name}[{start}]" if width == 1 else f"{wire.name}[{start + width - 1}:{start}]"


def text(expression: Expression, codes: Mapping[int, str] = {}) -> str:
    """`codes` names the constants that the expression may come to."""
    match expression:
        case Constant(value, width):
            return codes.get(value) or number(value, width)
        case Bits(wire, _, width):
            return f"$unsigned({wire.name})" if wire.signed and width == wire.width else selection(expression)
        case Operation("{}", parts):
            runs = [(text(part), len(list(run))) for part, run in groupby(reversed(parts))]
            items = [f"{{{count}{{{part}}}}}" if count > 1 else part for part, count in runs]
            return items[0] if len(items) == 1 else f"{{{', '.join(items)}}}"
        case Operation("?:", (condition, then, otherwise)):
            chained = isinstance(otherwise, Operation) and otherwise.operator == "?:"
            last = text(otherwise, codes) if chained else _operand(otherwise, codes=codes)
            return f"{_operand(condition)} ? {_operand(then, codes=codes)} : {last}"
        case Operation(template, operands) if "{0}" in template:
            return template.format(*map(text, operands))
        case Operation(operator, (operand,)):
            symbol = _ON_ONE_BIT.get(operator, operator) if operand.width == 1 else operator
            return symbol + (f"({text(operand)})" if _is_negation(operand) else _operand(operand))
    operator, (left, right) = expression.operator, expression.operands
    symbol = _ON_ONE_BIT.get(operator, operator) if expression.width == 1 else operator
    names = left.codes if isinstance(left, Bits) and operator in ("==", "!=") else {}
    # A mask, and what is left of a value under it, are patterns and not numbers.
    if isinstance(right, Constant) and (operator in _CHAINS or _is_masked(left)):
        names = {right.value: number(right.value, right.width, binary=True)}
    return f"{_operand(left, operator)} {symbol} {_operand(right, operator, names)}"


def _is_negation(expression: Expression) -> bool:
    return (
        isinstance(expression, Operation)
        and expression.operator in ("~", "-")
        and len(expression.operands) == 1
    )


def _is_masked(expression: Expression) -> bool:
    return isinstance(expression, Operation) and expression.operator == "&" and expression.width > 1


def _operand(expression: Expression, of: str = "", codes: Mapping[int, str] = {}) -> str:
    """In parentheses unless no reader could need them."""
    written = text(expression, codes)
    if not isinstance(expression, Operation) or _is_negation(expression) or expression.operator[0] == "{":
        return written
    chained = expression.operator == of and of in _CHAINS and len(expression.operands) == 2
    return written if chained else f"({written})"
