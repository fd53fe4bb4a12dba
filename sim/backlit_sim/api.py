"""`backlit check` and `backlit run` as functions."""

from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

from backlit.files import is_own_file
from backlit_model.waveform import Stimulus

from .arguments import listed, path_of
from .chips import CHIPS, AnyChip, chip_named
from .errors import InputError
from .inputs import read
from .inputs.request import Ties
from .options import Levels, Options, Texts, options_for
from .outputs import File, refuse_overwriting_input, refuse_shared_output
from .report import Report, build
from .units import Given, given, parse_time

__all__ = ["check", "run", "write_page"]

Arguments = ParamSpec("Arguments")

#: The keywords that `options_for` takes as they are, and those that `read` does.
OPTION_KEYWORDS = (
    "expect",
    "strict",
    "start_level",
    "start_mode",
    "rset",
    "open",
    "parallel",
    "vcc",
    "vf",
    "clock",
)
READING_KEYWORDS = "threshold", "hysteresis", "time_unit", "sample_rate", "format", "ignore_under"


def check(
    chip: AnyChip,
    input: File,
    *,
    expect: Levels | None = None,
    strict: bool = False,
    html: File | None = None,
    map: Ties = (),
    threshold: Given = None,
    hysteresis: Given = None,
    time_unit: Given = None,
    sample_rate: Given = None,
    format: str | None = None,
    ignore_under: Given = None,
    start_level: Given = None,
    start_mode: str | None = None,
    rset: Given = None,
    open: Texts = (),
    parallel: Texts = (),
    vcc: Given = None,
    vf: Given = None,
    clock: Given = None,
) -> Report:
    """Say what a chip will do with a capture or a scenario, by the reference model.

    Each keyword is the flag of `backlit check` that has its name. A quantity is text, as on the command line,
    or a number in seconds, hertz, volts or ohms. Input that cannot be used raises `InputError`.

    Parameters
    ----------
    chip : the chip's name, its core's class, or its record, such as the `PulseCounter` of a part of your own.
    input : the file, or "example:NAME".
    expect : the levels that the chip must hold in turn, such as "12,5,off" or `[12, 5, None]`.
    strict : whether a warning makes the report's `passed` false, as an error does.
    html : where to write the report as a page.
    map : which channel carries each pin, such as `{"dc": "D2"}`.
    threshold, hysteresis : for an analog channel, the volts between low and high, and the dead band's width.
    time_unit, sample_rate : the unit of the file's times, and how often it was sampled.
    format : the file's format, if its content does not tell.
    ignore_under : widths shorter than this, such as a probe's ringing, are taken out first.
    start_level, start_mode : the level, and "up" or "down", of a chip that is already on.
    rset : the resistor that sets the current.
    open, parallel : channels that have no LED, such as "D5,D6"; and groups that share one.
    vcc, vf : the supply, and the LEDs' forward voltage.
    clock : the core's clock.
    """
    keywords = dict(locals())
    source, page = path_of("the input", input), _output("--html", html)
    refuse_overwriting_input(source, page)
    report = build(*_options_and_stimulus(keywords), source)
    write_page(report, page)
    return report


def _also_takes_from(function: Callable[Arguments, Report]) -> Callable[Arguments, Report]:
    """No parameter can be named `from`, but a caller can still pass `**{"from": ...}`."""

    @wraps(function)
    def renaming(*values: Arguments.args, **keywords: Arguments.kwargs) -> Report:
        if "from" in keywords:
            keywords["from_"] = keywords.pop("from")
        return function(*values, **keywords)

    return renaming


@_also_takes_from
def run(
    chip: AnyChip,
    input: File,
    *,
    engine: str | None = None,
    vcd: File | None = None,
    inside: bool = False,
    signals: Texts = None,
    from_: Given = None,
    to: Given = None,
    tolerance: float | str | None = None,
    soft_start_periods: int | str | None = None,
    expect: Levels | None = None,
    strict: bool = False,
    html: File | None = None,
    map: Ties = (),
    threshold: Given = None,
    hysteresis: Given = None,
    time_unit: Given = None,
    sample_rate: Given = None,
    format: str | None = None,
    ignore_under: Given = None,
    start_level: Given = None,
    start_mode: str | None = None,
    rset: Given = None,
    open: Texts = (),
    parallel: Texts = (),
    vcc: Given = None,
    vf: Given = None,
    clock: Given = None,
) -> Report:
    """Give the same report as `check`, from the simulated RTL, which is compared with the model on the way.

    Where the two differ, the report's `extra["mismatch"]` is not None.

    Parameters
    ----------
    engine : the simulator. By default it is "cxxrtl", or "amaranth" where there is no C++ compiler.
    vcd : where to write waves. A save file for GTKWave is written beside them.
    inside : whether the waves also hold `clk`, and the core's registers and named wires.
    signals : the ports, channels and inner signals in the waves, such as "dc,D1". By default they are all.
    from_, to : the times at which the waves begin and end.
    tolerance, soft_start_periods : the core's own parameters, as for `backlit export`.

    The others are those of `check`.
    """
    keywords = dict(locals())

    from .simulation.cores import core_with  # `check` need not wait for these
    from .simulation.running import WavesWanted, observe
    from .simulation.schedule import Schedule
    from .waves.gtkwave import write_save_file

    described = chip_named(chip)
    if described not in CHIPS.values():
        raise InputError(
            f"there is no core to run for a part of your own, such as {described.title}: use check"
        )
    source, page, waves = path_of("the input", input), _output("--html", html), _output("--vcd", vcd)
    outputs = {
        "--vcd": waves,
        "--vcd's save file": waves and waves.parent / f"{waves.stem}.gtkw",
        "--html": page,
    }
    refuse_overwriting_input(source, *outputs.values())
    refuse_shared_output(outputs)
    first, last = given("--from", from_, parse_time, "s"), given("--to", to, parse_time, "s")
    options, stimulus = _options_and_stimulus(keywords)
    names = [name.strip() for text in listed(signals) for name in str(text).split(",")]
    parameters = {"tolerance": tolerance, "soft_start_periods": soft_start_periods}
    core = core_with(options.chip, options.clock_hz, parameters)
    schedule = Schedule(core, stimulus, options.start(stimulus), options.vcc_mv)
    engine = None if engine is None else str(engine).lower()
    observed = observe(schedule, source, engine, WavesWanted(waves, names, first, last, inside))
    report = build(options, stimulus, source, observed)
    if waves and is_own_file(waves):
        write_save_file(waves, described, report.findings, observed.mismatch_at)
    write_page(report, page)
    return report


def _options_and_stimulus(keywords: Mapping[str, Any]) -> tuple[Options, Stimulus]:
    """From the arguments that `check` and `run` share, by their names."""
    chip = chip_named(keywords["chip"])
    options = options_for(chip, **{name: keywords[name] for name in OPTION_KEYWORDS})
    stimulus = read(
        chip,
        keywords["input"],
        channels=keywords["map"],
        start=options.given_start,
        vcc_mv=options.vcc_mv,
        **{name: keywords[name] for name in READING_KEYWORDS},
    )
    return options, stimulus


def _output(flag: str, file: File | None) -> Path | None:
    return Path(path_of(flag, file)) if file else None


def write_page(report: Report, html: File | None) -> None:
    if html:
        from .report.as_html import write_html  # plotly is slow to import

        write_html(report, Path(html))
