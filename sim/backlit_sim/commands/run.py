"""`backlit run`: the report from the RTL, which is compared with the model on the way."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path

from backlit_model.timing import format_width
from backlit_model.waveform import SECOND, Stimulus

from .. import inputs, report
from ..chips import PINS, chip_named
from ..errors import InputError
from ..simulation.compare import simulate
from ..simulation.cores import Core
from ..simulation.engines.choice import ENGINES, default_engine
from ..simulation.schedule import Schedule
from ..units import argument, parse_time
from ..waves.vcd import recording

__all__ = ["add_arguments", "main"]

_MOST_CLOCKS = 10**10


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("chip", metavar="CHIP", help=", ".join(PINS))
    inputs.add_arguments(parser)
    report.add_arguments(parser)
    add = parser.add_argument_group("simulation").add_argument
    add("--engine", choices=ENGINES, type=str.lower, help="default: cxxrtl, or amaranth with no C++ compiler")
    add("--vcd", type=Path, metavar="FILE", help="write waves, and a GTKWave save file beside them")
    add("--from", dest="first", type=argument(parse_time), metavar="TIME", help="where the waves begin")
    add("--to", dest="last", type=argument(parse_time), metavar="TIME", help="where the waves end")
    parser.epilog = (
        "The exit status is 2 if the input or a tool cannot be used, and 3 if RTL and model differ."
    )


def main(arguments: Namespace) -> int:
    chip = chip_named(arguments.chip)
    options = report.options(chip, arguments)
    inputs.spare_input(arguments, arguments.vcd, arguments.html)
    if arguments.vcd and arguments.vcd.suffix == ".gtkw":
        raise InputError(f"{arguments.vcd}: that name is taken by the save file; end the waves' name in .vcd")
    stimulus = inputs.load(chip, arguments)
    if (length := stimulus.end - stimulus.start) > (most := _MOST_CLOCKS * SECOND // options.clock_hz):
        raise InputError(
            f"{arguments.input}: it lasts {format_width(length)}, and the limit of a run is"
            f" {_MOST_CLOCKS:,} clocks, or {format_width(most)}; `backlit check` takes it at once"
        )
    schedule = Schedule(Core(chip, options.clock_hz), stimulus, options.start(stimulus), options.vcc_mv)
    window = _window(arguments, stimulus, schedule)
    writer = (
        recording(arguments.vcd, schedule.core, window, schedule.time_of) if arguments.vcd else nullcontext()
    )
    with writer as waves:
        observed, mismatch = simulate(arguments.engine or default_engine(), schedule, waves)
    report.emit(report.build(options, stimulus, str(arguments.input), observed), arguments)
    if mismatch:
        print(f"backlit: {mismatch}", file=sys.stderr)
    return 3 if mismatch else 0


def _window(arguments: Namespace, stimulus: Stimulus, schedule: Schedule) -> range:
    """The clocks that the waves show."""
    if arguments.first is None and arguments.last is None:
        return range(schedule.lead, schedule.clocks)
    if not arguments.vcd:
        raise InputError("--from and --to choose what --vcd writes, so they need --vcd FILE")
    first = stimulus.start if arguments.first is None else max(arguments.first, stimulus.start)
    last = stimulus.end if arguments.last is None else min(arguments.last, stimulus.end)
    if first >= last:
        raise InputError(
            f"--from and --to leave nothing of {arguments.input}, which runs from"
            f" {format_width(stimulus.start, 6)} to {format_width(stimulus.end, 6)}"
        )
    start, stop = schedule.clock_at([first, last]).tolist()
    return range(start, max(stop, start + 1))
