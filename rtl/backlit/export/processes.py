"""Writes clocked logic as `always` blocks."""

from .expressions import FALSE, TRUE, Bits, Constant, Expression, inverse, is_wiring
from .lines import Lines
from .nets import Net
from .spelling import selection, text
from .statements import Arm, Branch, Process, Statement, Update, only_for

__all__ = ["write_process"]


def write_process(out: Lines, process: Process, registers: list[Net]) -> None:
    """One block for those of `registers` that the reset reaches, and one for the rest."""
    clock_edge = f"{process.domain.clk_edge}edge {text(process.clock)}"
    with_reset = [net for net in registers if not net.reset_less and process.reset != FALSE]
    without_reset = [net for net in registers if net not in with_reset]
    if with_reset:
        edges = f"{clock_edge} or {_reset_edge(process.reset)}" if process.domain.async_reset else clock_edge
        _block(out, edges, [_reset_or_run(process, with_reset)])
    if body := only_for(without_reset, process.body):
        _block(out, clock_edge, body)


def _reset_edge(reset: Expression) -> str:
    """An active-low reset arrives as the inverse of its port, and the edge must name the port itself."""
    return f"posedge {text(reset)}" if is_wiring(reset) else f"negedge {text(inverse(reset))}"


def _reset_or_run(process: Process, registers: list[Net]) -> Branch:
    resets: list[Statement] = [
        Update(Bits(net, 0, net.width), Constant(net.init, net.width), place=None) for net in registers
    ]
    in_reset = Arm(process.reset, labels=(), body=resets, place=None)
    running = Arm(TRUE, labels=(), body=only_for(registers, process.body), place=None)
    return Branch(subject=None, arms=[in_reset, running])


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
        case Arm(condition=Constant(), body=[Branch(subject=None, arms=inner)]):
            arms = [*arms[:-1], *inner]  # an `else` that holds only an `if` becomes `else if`
    opening = ""
    for arm in arms:
        test = "" if arm.condition == TRUE else f"if ({text(arm.condition)}) "
        out.add(f"{opening}{test}begin", arm.place)
        _body(out, arm.body)
        opening = "end else "
    out.add("end")


def _case(out: Lines, subject: Expression, arms: list[Arm]) -> None:
    codes = subject.codes if isinstance(subject, Bits) else {}
    out.add(f"case ({text(subject)})")
    with out.indented():
        for arm in arms:
            labels = ", ".join(text(label, codes) for label in arm.labels)
            out.add(f"{labels or 'default'}: begin", arm.place)
            _body(out, arm.body)
            out.add("end")
        has_default = not arms[-1].labels
        is_full = sum(len(arm.labels) for arm in arms) == 1 << subject.width
        if not has_default and not is_full:
            out.add("default: ;")
    out.add("endcase")
