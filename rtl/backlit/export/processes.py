"""Clocked logic as `always` blocks."""

from collections.abc import Collection, Iterator

from .circuit import Arm, Branch, Process, Statement, Update
from .expressions import Bits, Constant, Expression, Wire, inverse, is_wiring, selection, text, wires_in
from .lines import Lines
from .nets import Net

__all__ = ["inputs_of", "write_process"]


def inputs_of(process: Process) -> Iterator[tuple[Wire, set[Wire]]]:
    """For each assignment, its register and all that the assignment depends on."""

    def walk(body: list[Statement], read: set[Wire]) -> Iterator[tuple[Wire, set[Wire]]]:
        for statement in body:
            if isinstance(statement, Update):
                yield statement.target.wire, read | {*wires_in(statement.value)}
                continue
            tested = read | {*wires_in(statement.subject)} if statement.subject else read
            for arm in statement.arms:
                tested = tested | {*wires_in(arm.condition)}
                yield from walk(arm.body, tested)

    return walk(process.body, set())


def write_process(out: Lines, process: Process, registers: list[Net]) -> None:
    """One block for those of `registers` that the reset reaches, and one for the rest."""
    edge = f"{process.domain.clk_edge}edge {text(process.clock)}"
    with_reset = [net for net in registers if not net.reset_less and process.reset != Constant(0, 1)]
    if with_reset:
        high = is_wiring(process.reset)
        reset_edge = f"posedge {text(process.reset)}" if high else f"negedge {text(inverse(process.reset))}"
        resets: list[Statement] = [
            Update(Bits(net, 0, net.width), Constant(net.init, net.width), None) for net in with_reset
        ]
        arms = [
            Arm(process.reset, (), resets, None),
            Arm(Constant(1, 1), (), _only(with_reset, process.body), None),
        ]
        _block(out, f"{edge} or {reset_edge}" if process.domain.async_reset else edge, [Branch(None, arms)])
    if body := _only([net for net in registers if net not in with_reset], process.body):
        _block(out, edge, body)


def _only(registers: Collection[Wire], body: list[Statement]) -> list[Statement]:
    kept: list[Statement] = []
    for statement in body:
        if isinstance(statement, Update):
            kept += [statement] * (statement.target.wire in registers)
            continue
        arms = [arm._replace(body=_only(registers, arm.body)) for arm in statement.arms]
        while arms and not arms[-1].body:
            arms.pop()
        kept += [statement._replace(arms=arms)] * bool(arms)
    return kept


def _block(out: Lines, edges: str, body: list[Statement]) -> None:
    out.gap()
    out.add(f"always @({edges}) begin")
    _body(out, body)
    out.add("end")


def _body(out: Lines, body: list[Statement]) -> None:
    with out.indented():
        for statement in body:
            if isinstance(statement, Update):
                target, value, place = statement
                out.add(f"{selection(target)} <= {text(value, target.codes)};", place)
            elif statement.subject:
                _case(out, statement.subject, statement.arms)
            else:
                _if(out, statement.arms)


def _if(out: Lines, arms: list[Arm]) -> None:
    match arms[-1]:
        case Arm(Constant(), _, [Branch(None, inner)]):
            arms = [*arms[:-1], *inner]
    for number, arm in enumerate(arms):
        test = "" if isinstance(arm.condition, Constant) else f"if ({text(arm.condition)}) "
        out.add(f"{'end else ' if number else ''}{test}begin", arm.place)
        _body(out, arm.body)
    out.add("end")


def _case(out: Lines, subject: Expression, arms: list[Arm]) -> None:
    codes = subject.codes if isinstance(subject, Bits) else {}
    out.add(f"case ({text(subject)})")
    with out.indented():
        for arm in arms:
            out.add(f"{', '.join(text(label, codes) for label in arm.labels) or 'default'}: begin", arm.place)
            _body(out, arm.body)
            out.add("end")
        if arms[-1].labels and sum(len(arm.labels) for arm in arms) < 1 << subject.width:
            out.add("default: ;")
    out.add("endcase")
