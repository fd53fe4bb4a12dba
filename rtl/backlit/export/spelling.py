"""Expressions as Verilog text."""

from collections.abc import Mapping
from itertools import groupby

from .expressions import Bits, Constant, Expression, Operation, is_operation
from .literals import number, signed_number

__all__ = ["selection", "text"]

_BITWISE = "&", "|", "^"
#: A reader expects these on truth values.
_ON_ONE_BIT = {"~": "!", "&": "&&", "|": "||"}
#: Their own brackets set them apart from what is round them.
_BRACKETED = "{}", "[]", "$signed", ">>>"


def text(expression: Expression, codes: Mapping[int, str] = {}) -> str:
    """`codes` names the constants that the expression may come to."""
    match expression:
        case Constant(value, width):
            return codes.get(value) or number(value, width)
        case Bits(wire, _, width) if wire.signed and width == wire.width:
            return f"$unsigned({wire.name})"
        case Bits():
            return selection(expression)
    return _operation(expression, codes)


def selection(bits: Bits) -> str:
    """The bits as the target of an assignment."""
    if bits.width == bits.wire.width:
        return bits.wire.name
    if bits.width == 1:
        return f"{bits.wire.name}[{bits.start}]"
    return f"{bits.wire.name}[{bits.stop - 1}:{bits.start}]"


def _operation(operation: Operation, codes: Mapping[int, str]) -> str:
    match operation.operator, operation.operands:
        case "{}", parts:
            return _concatenation(parts)
        case "?:", (condition, then, otherwise):
            last = text(otherwise, codes) if is_operation(otherwise, "?:") else _operand(otherwise, codes)
            return f"{_operand(condition)} ? {_operand(then, codes)} : {last}"
        case "[]", (table, position):
            extent = f" +: {operation.width}" if operation.width > 1 else ""
            return f"{text(table)}[{text(position)}{extent}]"
        case "$signed", (Constant(value, width),):
            return signed_number(value, width)
        case "$signed", (operand,):
            return f"$signed({text(operand)})"
        case ">>>", (operand, places):  # the braces keep it signed among unsigned operands
            return f"{{$signed({text(operand)}) >>> {_operand(places)}}}"
        case operator, (operand,):
            return _unary(operator, operand)
    return _binary(operation)


def _concatenation(parts: tuple[Expression, ...]) -> str:
    """Equal parts in a row become a replication."""
    items = []
    for part, run in groupby(reversed(parts)):
        count = len(list(run))
        items.append(text(part) if count == 1 else _braced(f"{count}{_braced(text(part))}"))
    return items[0] if len(items) == 1 else _braced(", ".join(items))


def _braced(code: str) -> str:
    return "{" + code + "}"


def _unary(operator: str, operand: Expression) -> str:
    symbol = _symbol(operator, operand.width)
    if _is_negation(operand):  # or the two signs might read as one
        return f"{symbol}({text(operand)})"
    return f"{symbol}{_operand(operand)}"


def _binary(operation: Operation) -> str:
    operator, (left, right) = operation.operator, operation.operands
    is_masked = is_operation(left, "&") and left.width > 1
    if isinstance(right, Constant) and (operator in _BITWISE or is_masked):
        # A mask, and what is left of a value under it, are patterns and not numbers.
        second = number(right.value, right.width, binary=True)
    elif isinstance(left, Bits) and operator in ("==", "!="):
        second = _operand(right, left.codes)
    else:
        second = _operand_of(operator, right)
    return f"{_operand_of(operator, left)} {_symbol(operator, operation.width)} {second}"


def _symbol(operator: str, width: int) -> str:
    return _ON_ONE_BIT.get(operator, operator) if width == 1 else operator


def _operand_of(operator: str, operand: Expression) -> str:
    """A chain of one bitwise operator, as in `a & b & c`, needs no parentheses."""
    match operand:
        case Operation(inner, (_, _)) if inner == operator and operator in _BITWISE:
            return text(operand)
    return _operand(operand)


def _operand(expression: Expression, codes: Mapping[int, str] = {}) -> str:
    """In parentheses unless no reader could need them."""
    written = text(expression, codes)
    if not isinstance(expression, Operation) or expression.operator in _BRACKETED or _is_negation(expression):
        return written
    return f"({written})"


def _is_negation(expression: Expression) -> bool:
    match expression:
        case Operation("~" | "-", (_,)):
            return True
    return False
