"""`check` and `run`. Keywords are the commands' flags, as text or in seconds, hertz, volts and ohms."""

from collections.abc import Iterable
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from backlit_model.waveform import Stimulus

from .chips import CHIPS, AnyChip, chip_named
from .chips.chip import Chip
from .errors import InputError
from .inputs import read
from .report import Options, Report, build
from .report.circuit import options_for
from .units import Given, given, parse_time

__all__ = ["READING", "check", "run", "spare", "with_page"]

File = str | PathLike[str]
#: The flags that say how to read the input, but for `map`.
READING = "threshold", "hysteresis", "time_unit", "sample_rate", "format"


def check(chip: AnyChip, input: File, *, html: File | None = None, **flags: Any) -> Report:
    """What the reference model makes of a capture or scenario. Unusable input raises `InputError`."""
    spare(input, html)
    options, stimulus = _prepared(chip_named(chip), input, **flags)
    return with_page(build(options, stimulus, fspath(input)), html)


def run(
    chip: AnyChip,
    input: File,
    *,
    html: File | None = None,
    engine: str | None = None,
    vcd: File | None = None,
    signals: str | Iterable[str] | None = None,
    from_: Given = None,
    to: Given = None,
    **flags: Any,
) -> Report:
    """The same from the RTL. Where that differs from the model, `extra["mismatch"]` is not None."""
    from .simulation.compare import observe
    from .waves.gtkwave import write_save_file

    if (described := chip_named(chip)) not in CHIPS.values():
        raise InputError(
            f"there is no core to run for a part of your own, such as {described.title}: use check"
        )
    spare(input, vcd, html)
    window = given("--from", flags.pop("from", from_), parse_time, "s"), given("--to", to, parse_time, "s")
    options, stimulus = _prepared(described, input, **flags)
    listed = [signals] if isinstance(signals, str) else signals or ()
    names = [name.strip() for text in listed for name in text.split(",")]
    observed = observe(options, stimulus, fspath(input), engine, Path(vcd) if vcd else None, *window, names)
    report = build(options, stimulus, fspath(input), observed)
    if vcd and Path(vcd).is_file():
        write_save_file(Path(vcd), options.description, report.findings, observed.mismatch_at)
    return with_page(report, html)


def _prepared(chip: Chip, input: File, map: Any = (), **flags: Any) -> tuple[Options, Stimulus]:
    reading = {name: flags.pop(name) for name in READING if name in flags}
    options = options_for(chip, **flags)
    return options, read(chip, input, channels=map, start=options.given_start, **reading)


def with_page(report: Report, html: File | None) -> Report:
    if html:
        from .report.as_html import write_html  # plotly is slow to import

        write_html(report, Path(html))
    return report


def spare(input: File, *outputs: File | None) -> None:
    """Refuse to write over the input: a capture may be the only one there is."""
    for output in map(Path, filter(None, outputs)):
        if output.is_file() and Path(input).is_file() and output.samefile(input):
            raise InputError(f"{output}: this is the input, and would be overwritten")
