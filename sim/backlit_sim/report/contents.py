"""Everything that a report says, before it is given a form."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from backlit_model.currents import led_current
from backlit_model.datasheet import MIC2844A
from backlit_model.timing import Events, Findings, Margin, judge
from backlit_model.waveform import Stimulus

from .flags import Options
from .leds import Channel, Led, OnTime, channels, leds, on_time
from .power import PowerUse, power_use, rating_warnings

__all__ = ["Observed", "Report", "build"]


@dataclass(frozen=True, eq=False)
class Observed:
    """What a simulated core did, to report in place of what the model expects."""

    events: Events
    #: As `Verdict.final`.
    final: Mapping[str, int]
    on_time: OnTime
    #: More keys for the JSON object, and a last line for the text and the page.
    extra: Mapping[str, object] = field(default_factory=dict)
    closing: str = ""


@dataclass(frozen=True, eq=False)
class Report:
    options: Options
    stimulus: Stimulus
    #: The input's name.
    source: str
    events: Events
    final: Mapping[str, int]
    findings: Findings
    margins: tuple[Margin, ...]
    channels: list[Channel]
    leds: list[Led]
    power: PowerUse
    notes: list[str]
    extra: Mapping[str, object]
    closing: str


def build(options: Options, stimulus: Stimulus, source: str, observed: Observed | None = None) -> Report:
    verdict = judge(stimulus, options.start(stimulus), vcc_mv=options.vcc_mv)
    seen = observed or Observed(verdict.events, verdict.final, on_time(options, stimulus, verdict.events))
    rows = channels(options, seen.on_time)
    power = power_use(options, stimulus, verdict.events)
    findings = verdict.findings
    for time, case in rating_warnings(options, stimulus, power):
        findings = findings.adding(time, case)
    return Report(
        options=options,
        stimulus=stimulus,
        source=source,
        events=seen.events,
        final=seen.final,
        findings=findings,
        margins=verdict.margins,
        channels=rows,
        leds=leds(options, stimulus, seen.events, rows),
        power=power,
        notes=[*stimulus.notes, *_notes(options, stimulus)],
        extra=seen.extra,
        closing=seen.closing,
    )


def _notes(options: Options, stimulus: Stimulus) -> Iterator[str]:
    if options.start(stimulus) and not options.given_start:
        yield (
            f"DC is high at the start, so the chip is assumed to be on at level {MIC2844A.DEFAULT_LEVEL},"
            " counting down. If it was not, give --start-level and --start-mode."
        )
    milliamps = round(led_current(options.chip, options.rset) * 1e3, 2)
    if options.chip == "mic2844a" and milliamps > MIC2844A.NOMINAL_LED_MA:
        yield (
            f"R_SET asks for {milliamps:g} mA in each channel. The datasheet sets no maximum, but specifies"
            f" the chip only at {MIC2844A.NOMINAL_LED_MA} mA."
        )
