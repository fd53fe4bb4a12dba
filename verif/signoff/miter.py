"""A core and its mutant, joined into one circuit that says when they differ."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .bounds import Bound
from .netlist import NetId, Netlist

__all__ = ["Loosening", "miter"]


class Loosening(NamedTuple):
    """Behaviours that the miter has and the core has not. A proof still holds without them."""

    #: Shared registers that may have any value on any clock.
    freed: frozenset[str] = frozenset()
    #: Whether a timer may jump to any count, the same on both sides, while it is counting.
    timers_jump: bool = False


def miter(
    original: Netlist, mutant: Netlist, copied: set[str], loosening: Loosening, bounds: Sequence[Bound]
) -> str:
    """BLIF whose one output is high when an output, or the next value of a shared register, differs.

    The mutant has its own `copied` registers, and shares the rest. Nothing counts once the original has left
    its `bounds`. The names of the original's nets begin with `a_`, and those of the mutant's with `b_`.
    """
    lines = [
        ".model miter",
        f".inputs {' '.join(original.inputs)}",
        ".outputs failed",
        ".latch counts failed 0",
        _gate(["differs", "in_bounds"], "counts", "11 1"),
        *_bounds_check(original, bounds),
        *_logic("a", original),
        *_logic("b", mutant),
    ]
    jumps: dict[str, str] = {}
    for timer, registers in original.timers.items() if loosening.timers_jump else ():
        lines.append(f".inputs {timer}_may_jump {' '.join(f'any_{name}' for name in registers)}")
        lines += [*_jump("a", original, timer, registers), *_jump("b", mutant, timer, registers)]
        jumps |= dict.fromkeys(registers, timer)

    compared = [(net, mutant.outputs[name]) for name, net in original.outputs.items()]
    for name, ours in original.registers.items():
        theirs = mutant.registers[name]
        lines.append(_next_value("a", original, name, jumps.get(name)))
        if name in loosening.freed - copied:
            lines.append(f".inputs a_{ours.q}")
        else:
            lines.append(f".latch a_next_{name} a_{ours.q} {original.initial[ours.q]}")
        if name in copied:
            lines += [_next_value("b", mutant, name, jumps.get(name)), *_copy(name, ours.q, theirs.q)]
        else:
            lines.append(_wire(f"a_{ours.q}", f"b_{theirs.q}"))
            compared.append((ours.d, theirs.d))
    lines += _comparison(compared)
    return "\n".join([*lines, ".end", ""])


def _gate(inputs: Iterable[str], output: str, *rows: str) -> str:
    """Each row of its truth table has the inputs' values, and then the output's."""
    return "\n".join([" ".join([".names", *inputs, output]), *rows])


def _wire(source: str, sink: str) -> str:
    return _gate([source], sink, "1 1")


def _logic(side: str, netlist: Netlist) -> Iterator[str]:
    yield _gate([], f"{side}_0")
    yield _gate([], f"{side}_1", "1")
    for name, net in netlist.inputs.items():
        yield _wire(name, f"{side}_{net}")
    for net, sources in netlist.gates.items():
        is_and = len(sources) == 2
        yield _gate([f"{side}_{source}" for source in sources], f"{side}_{net}", "11 1" if is_and else "0 1")


def _jump(side: str, netlist: Netlist, timer: str, registers: list[str]) -> Iterator[str]:
    """Sets `SIDE_TIMER_jumps` when an input asks, unless the count is 0 now or is about to be."""
    flops = [netlist.registers[name] for name in registers]
    is_zero, becomes_zero = f"{side}_{timer}_is_zero", f"{side}_{timer}_becomes_zero"
    all_low = "0" * len(flops)
    yield _gate([f"{side}_{flop.q}" for flop in flops], is_zero, f"{all_low} 1")
    yield _gate([f"{side}_{flop.d}" for flop in flops], becomes_zero, f"{all_low} 1")
    yield _gate([f"{timer}_may_jump", is_zero, becomes_zero], f"{side}_{timer}_jumps", "100 1")


def _next_value(side: str, netlist: Netlist, register: str, timer: str | None) -> str:
    """Sets `SIDE_next_REGISTER`. If it is part of a `timer`, a jump loads an input of its own."""
    loaded, following = f"{side}_{netlist.registers[register].d}", f"{side}_next_{register}"
    if timer is None:
        return _wire(loaded, following)
    return _gate([f"{side}_{timer}_jumps", f"any_{register}", loaded], following, "11- 1", "0-1 1")


def _copy(register: str, ours: NetId, theirs: NetId) -> Iterator[str]:
    """The latch holds whether the copy differs. A prover learns more easily when that is 0."""
    strays, has_strayed = f"{register}_strays", f"{register}_has_strayed"
    yield _gate([f"a_next_{register}", f"b_next_{register}"], strays, "01 1", "10 1")
    yield f".latch {strays} {has_strayed} 0"
    yield _gate([f"a_{ours}", has_strayed], f"b_{theirs}", "01 1", "10 1")


def _bounds_check(original: Netlist, bounds: Sequence[Bound]) -> Iterator[str]:
    """Sets `in_bounds` for as long as all of them have always held."""
    holds = [f"bound_{number}" for number in range(len(bounds))]
    for output, bound in zip(holds, bounds, strict=True):
        highest_bit_first = [f"a_{net}" for net in reversed(original.bits_of(bound.number))]
        [exempt] = original.bits_of(bound.unless) if bound.unless else ["0"]
        width = len(highest_bit_first)
        rows = [f"-{pattern} 1" for pattern in _patterns(bound.values, width)]
        yield _gate([f"a_{exempt}", *highest_bit_first], output, f"1{'-' * width} 1", *rows)
    yield _gate(["was_in_bounds", *holds], "in_bounds", f"1{'1' * len(holds)} 1")
    yield ".latch in_bounds was_in_bounds 1"


def _patterns(values: range, width: int, high_bits: str = "") -> Iterator[str]:
    """Patterns that match just those of `values` that begin with `high_bits`. A dash matches either digit."""
    least, most = (int(high_bits.ljust(width, digit), 2) for digit in "01")
    if least in values and most in values:
        yield high_bits.ljust(width, "-")
    elif least <= max(values) and most >= min(values):
        for digit in "01":
            yield from _patterns(values, width, high_bits + digit)


def _comparison(pairs: list[tuple[NetId, NetId]]) -> Iterator[str]:
    """Sets `differs` unless the two nets of each pair are the same."""
    sames = [f"same_{number}" for number in range(len(pairs))]
    for same, (ours, theirs) in zip(sames, pairs, strict=True):
        yield _gate([f"a_{ours}", f"b_{theirs}"], same, "00 1", "11 1")
    all_high = "1" * len(sames)
    yield _gate(sames, "differs", f"{all_high} 0")
