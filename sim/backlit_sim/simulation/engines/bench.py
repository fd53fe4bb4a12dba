"""The Verilog top level round an exported core: a clock, registers for its inputs, and a recorder."""

from pathlib import Path

from backlit_model.ports import Layout
from backlit_model.waveform import SECOND
from cocotbext.backlit import RECORDER_SOURCE

from ..cores import Core

__all__ = ["TOPLEVEL", "clock_period", "write_bench"]

TOPLEVEL = "bench"


def clock_period(clock_hz: int) -> int:
    """In picoseconds, and even, so that both halves are whole."""
    return 2 * round(SECOND / clock_hz / 2)


def write_bench(core: Core, folder: Path) -> list[Path]:
    """Write the top level into `folder`, and return all the sources that it needs."""

    def declared(name: str, layout: Layout) -> str:
        return f"[{layout.widths[name] - 1}:0] {name}" if layout.widths[name] > 1 else name

    def packed(layout: Layout) -> str:
        padding = f"{32 - sum(layout.widths.values())}'b0"
        return f"{{{', '.join([padding, *reversed(layout.widths)])}}}"

    ports = ["clk", *core.inputs.widths, *core.outputs.widths]
    probes = [name for name in core.watched.widths if name not in ports]
    lines = [
        "reg clk = 0, flush = 0;",
        f"always #{clock_period(core.clock_hz) // 2} clk = ~clk;",
        *(f"reg {declared(name, core.inputs)} = 0;" for name in core.inputs.widths),
        *(f"wire {declared(name, core.outputs)};" for name in core.outputs.widths),
        *(f"wire {declared(name, core.watched)} = core.{name};" for name in probes),
        f"{core.name} core({', '.join(f'.{port}({port})' for port in ports)});",
        f"backlit_recorder recorder(clk, flush, {packed(core.inputs)}, {packed(core.watched)});",
    ]
    folder.mkdir(parents=True, exist_ok=True)
    bench = folder / f"{TOPLEVEL}.v"
    body = "".join(f"  {line}\n" for line in lines)
    bench.write_text(f"`timescale 1ps / 1ps\nmodule {TOPLEVEL};\n{body}endmodule\n")
    return [core.verilog_file(), RECORDER_SOURCE, bench]
