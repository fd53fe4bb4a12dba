"""Names for expressions, which waveforms and the exported Verilog then show."""

from amaranth import Module, Signal, Value

__all__ = ["named"]


def named(m: Module, value: Value, name: str | None = None) -> Signal:
    """A signal that is always `value`. Without `name`, it takes that of the variable it is assigned to."""
    signal = Signal(value.shape(), name=name, src_loc_at=1)
    assignment = signal.eq(value)
    assignment.src_loc = signal.src_loc
    m.d.comb += assignment
    return signal
