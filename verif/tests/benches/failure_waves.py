"""The waves that a failed bench leaves: the stretch before the failure, with the inside and the model's view.

Reading the inside on every clock would slow every bench that passes. So a bench that has failed is run once
more, with the same seed, and a few more lines of Verilog then log that stretch.
"""

from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

import numpy as np

from backlit_model.mismatch import first_mismatch
from backlit_model.trace import Changes
from backlit_model.waveform import MS, NS
from backlit_sim.simulation.block import BLOCK_CLOCKS
from backlit_sim.simulation.engines.bench import clock_period
from backlit_sim.simulation.engines.hdl import BenchFailure
from backlit_sim.simulation.inside import Inside
from backlit_sim.simulation.schedule import in_parts
from backlit_sim.waves.gtkwave import write_save_file
from backlit_sim.waves.vcd import EXPECTED
from backlit_sim.waves.writer import UNKNOWN, VcdWriter, nanoseconds, with_clock
from cocotbext.backlit.recorder import LINE_BYTES, parse_records

#: It holds a shutdown, or two periods of dimming.
BEFORE = 3 * MS
CLOCKS_AFTER = 50

#: Goes into the core. The clocks come from a file, so that Verilator's build serves every failure.
LOGGER = """
integer first_logged, last_logged, edges = 0, log;
initial begin
  log = $fopen("logged_clocks.txt", "r");
  if ($fscanf(log, "%d %d", first_logged, last_logged) != 2) $finish;
  log = $fopen("inside.txt", "w");
end
always @(posedge clk) edges <= edges + 1;
always @(negedge clk) if (edges > first_logged) begin
  $fdisplay(log, "{formats}", {wires});
  if (edges > last_logged) $finish;
end
"""


def write_failure_waves(core, folder, sources, run_again):
    """Write failure.vcd for the bench that has just failed in `folder`, and return its save file.

    `run_again(sources, folder)` repeats the bench. If no test ran, this gives None.
    """
    period, failed_at = clock_period(core.clock_hz), _end_of_first_failure(folder / "results.xml")
    if failed_at is None or not (ports := _recorded_ports(folder / "ports.hex", period)):
        return None
    inputs, outputs = ports
    failed_clock = min(failed_at // period, inputs.cycles - 1)
    mismatch = _first_mismatch(core, inputs.cut(0, failed_clock + 1), outputs)
    marked = mismatch.clock if mismatch else failed_clock
    first = max(marked - BEFORE // period, 0)

    inside = Inside(core)
    with TemporaryDirectory(prefix="backlit-") as scratch:
        logged = _log_inside(core, inside, sources, run_again, Path(scratch), first, marked + CLOCKS_AFTER)
    stop = min(first + len(logged), inputs.cycles)
    seen, probed = np.hsplit(logged[: stop - first], [len(core.watched.widths)])
    sampled = inputs.cut(first, stop).dense()
    expected = core.model().predict(inputs.cut(0, stop)).cut(first, stop).dense()

    widths = {"clk": 1} | core.inputs.widths | core.watched.widths | inside.widths
    values = {name: core.inputs.field(sampled, name).astype(np.int32) for name in core.inputs.widths}
    values |= dict(zip(core.watched.widths, seen.T, strict=True)) | inside.values(probed)
    for name, width in core.outputs.widths.items():
        widths[f"{EXPECTED}.{name}"] = width
        values[f"{EXPECTED}.{name}"] = core.outputs.field(expected, name).astype(np.int32)

    rises = np.arange(first, stop + 1) * period + period // 2  # in the bench's own time
    with (folder / "failure.vcd").open("wb") as file:
        writer = VcdWriter(file, core.name, widths, start=0)
        writer.write(*with_clock(rises, values))
        writer.finish(nanoseconds(rises[-1]))
    label = f"mismatch of {mismatch.signal}" if mismatch else "failure"
    return write_save_file(folder / "failure.vcd", mismatch=int(rises[marked - first]), label=label)


def _end_of_first_failure(results):
    """In picoseconds, or None if no test failed."""
    for case in ElementTree.parse(results).iter("testcase") if results.exists() else ():
        if case.find("failure") is not None or case.find("error") is not None:
            facts = {fact.get("name"): fact.get("value") for fact in case.iter("property")}
            return round(float(facts.get("sim_time_stop", 0)) * NS)
    return None


def _recorded_ports(path, period):
    """The inputs and the outputs on every clock of the bench, or None if it has none."""
    text = path.read_bytes() if path.exists() else b""
    records = parse_records(text[: len(text) // LINE_BYTES * LINE_BYTES])
    if not len(records):
        return None
    clocks = records["time"] // period - 1
    return [Changes.from_events(clocks, records[side], int(clocks[-1]) + 1) for side in ("inputs", "outputs")]


def _first_mismatch(core, inputs, outputs):
    model, first = core.model(), 0
    for part in in_parts(inputs, BLOCK_CLOCKS):
        seen = outputs.cut(first, first + part.cycles).dense()
        if mismatch := first_mismatch(core.outputs, model.predict(part).dense(), seen, first):
            return mismatch
        first += part.cycles
    return None


def _log_inside(core, inside, sources, run_again, folder, first, last):
    """A row for each clock from `first` to `last`, or to the bench's end: the outputs and the probes."""
    verilog, *others = sources
    wires = [*core.watched.widths, *inside.probes]
    logger = LOGGER.format(formats=" ".join(["%0d"] * len(wires)), wires=", ".join(wires))
    (folder / verilog.name).write_text(inside.verilog_with_probes(verilog.read_text(), [logger]))
    (folder / "logged_clocks.txt").write_text(f"{first} {last}\n")
    with suppress(BenchFailure):
        run_again([folder / verilog.name, *others], folder)
    rows = (line.split() for line in (folder / "inside.txt").read_text().splitlines())
    return np.array([[int(word) if word.isdigit() else UNKNOWN for word in row] for row in rows], np.int32)
