"""A core and its mutant, joined into one circuit that says when they differ."""

from collections.abc import Iterable, Iterator

from .netlist import FlipFlop, NetId, Netlist

__all__ = ["miter"]


def miter(original: Netlist, mutant: Netlist, copied: set[str], freed: set[str], levels: range) -> str:
    """BLIF whose one output is high when an output, or the next value of a shared register, differs.

    The mutant has its own `copied` registers, and shares the rest. A `freed` register may take any value on
    any clock, the same on both sides. That only adds behaviours, so a proof still holds without it.
    Nothing counts once the original's port `level` has left `levels`, which is empty if it has no such port.
    The names of the original's nets begin with `a_`, and those of the mutant's with `b_`.
    """
    lines = [
        ".model miter",
        f".inputs jump {' '.join(original.inputs)}",
        ".outputs failed",
        ".latch counts failed 0",
        _gate(["differs", "in_range"], "counts", "11 1"),
        *_range_check(original, levels),
        *_logic("a", original),
        *_logic("b", mutant),
    ]
    compared = [(net, mutant.outputs[name]) for name, net in original.outputs.items()]
    for name, ours in original.registers.items():
        theirs = mutant.registers[name]
        initial = original.initial[ours.q]
        if name in copied:
            lines += _copied_register(name, ours, theirs, initial, is_freed=name in freed)
        else:
            lines += _shared_register(ours, theirs, initial, is_freed=name in freed)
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


def _shared_register(ours: FlipFlop, theirs: FlipFlop, initial: str, *, is_freed: bool) -> Iterator[str]:
    if is_freed:
        yield f".inputs a_{ours.q}"
    else:
        yield f".latch a_{ours.d} a_{ours.q} {initial}"
    yield _wire(f"a_{ours.q}", f"b_{theirs.q}")


def _copied_register(
    name: str, ours: FlipFlop, theirs: FlipFlop, initial: str, *, is_freed: bool
) -> Iterator[str]:
    """If it is freed, both copies load an input of its own whenever the input `jump` is high."""
    if is_freed:
        yield f".inputs any_{name}"
    for side, flop in ("a", ours), ("b", theirs):
        loaded = f"{side}_{flop.d}"
        if is_freed:
            yield _gate(["jump", f"any_{name}", loaded], f"{side}_next_{name}", "11- 1", "0-1 1")
            loaded = f"{side}_next_{name}"
        yield f".latch {loaded} {side}_{flop.q} {initial}"


def _range_check(original: Netlist, levels: range) -> Iterator[str]:
    """Sets `in_range` for as long as `level` has always been one of `levels`."""
    if not levels:
        yield _gate([], "in_range", "1")
        return
    width = sum(name.startswith("level_") for name in original.outputs)
    nets = [original.outputs[f"level_{bit}"] for bit in range(width)]
    highest_bit_first = [f"a_{net}" for net in reversed(nets)]
    rows = [f"1{level:0{width}b} 1" for level in levels]
    yield _gate(["was_in_range", *highest_bit_first], "in_range", *rows)
    yield ".latch in_range was_in_range 1"


def _comparison(pairs: list[tuple[NetId, NetId]]) -> Iterator[str]:
    """Sets `differs` unless the two nets of each pair are the same."""
    sames = [f"same_{number}" for number in range(len(pairs))]
    for same, (ours, theirs) in zip(sames, pairs, strict=True):
        yield _gate([f"a_{ours}", f"b_{theirs}"], same, "00 1", "11 1")
    all_high = "1" * len(sames)
    yield _gate(sames, "differs", f"{all_high} 0")
