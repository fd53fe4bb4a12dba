"""A register's next value, in a form that costs no clock enable."""

from amaranth import Mux, Signal, Value

__all__ = ["changed"]


def changed(register: Signal, *, to: Value | int, when: Value) -> Value:
    """`Mux(when, to, register)`, written as the bits that flip.

    From a multiplexer, Yosys makes a clock enable, and from version 0.71 it does so from `flag | condition`
    too. On an iCE40 an enable beside a reset takes a cell of its own and a slow wire, while the LUT in front
    of the register goes unused. A flip stays in that LUT.
    """
    return register ^ Mux(when, register ^ to, 0)
