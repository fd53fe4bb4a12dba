"""Everything that a report says, before it is given a form."""

import io
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from backlit_model.timing import Case, Events, Findings, Margin, Verdict
from backlit_model.waveform import Stimulus

from ..chips import levels
from ..chips.figures import OnTime, Trial
from .circuit import Options
from .leds import Channel, Led, currents
from .power import PowerUse, power_use

__all__ = ["Observed", "Report", "build"]

_BRACES = str.maketrans("{}", "()")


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
    #: When the core first differed from the model.
    mismatch_at: int | None = None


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

    @property
    def trial(self) -> Trial:
        return _trial(self.options, self.stimulus, Verdict(self.events, dict(self.final), self.findings, ()))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        from .as_json import write_json

        write_json(self, text := io.StringIO())
        return dict(json.loads(text.getvalue()))

    def __str__(self) -> str:
        from .as_text import text

        return text(self)


def build(options: Options, stimulus: Stimulus, source: str, observed: Observed | None = None) -> Report:
    chip = options.description
    verdict = chip.part.judge(stimulus, options.start(stimulus), options.vcc_mv)
    expected = _trial(options, stimulus, verdict)
    trial = expected._replace(events=observed.events, final=observed.final) if observed else expected
    (power, warnings), findings = power_use(chip, expected), verdict.findings
    channels, leds = currents(chip, trial, observed.on_time if observed else None, power.works)
    for time, what in stimulus.unread:  # a name is no template
        warnings.append(
            (time, Case("unchecked", "warning", what.translate(_BRACES), (), "Nothing there is checked."))
        )
    for time, case in warnings:
        findings = findings.adding(time, case)
    return Report(
        options=options,
        stimulus=stimulus,
        source=source,
        events=trial.events,
        final=trial.final,
        findings=findings,
        margins=verdict.margins,
        channels=channels,
        leds=leds,
        power=power,
        notes=[*stimulus.notes, *_notes(options, expected, power)],
        extra=observed.extra if observed else {},
        closing=observed.closing if observed else "",
    )


def _trial(options: Options, stimulus: Stimulus, verdict: Verdict) -> Trial:
    circuit = (
        options.description.part,
        options.clock_hz,
        options.vcc_mv,
        options.vf,
        options.rset,
        options.leds,
    )
    return Trial(*circuit, stimulus, options.start(stimulus), verdict.events, verdict.final, verdict.findings)


def _notes(options: Options, trial: Trial, power: PowerUse) -> Iterator[str]:
    chip = options.description
    if trial.start and not options.given_start:
        mode, flag = (", counting down", " and --start-mode") if chip.has_modes else ("", "")
        yield (
            f"{trial.part.pins[0].upper()} is high at the start, so the chip is assumed to be on at level"
            f" {trial.start.level}{mode}. If it was not, give --start-level{flag}."
        )
    if chip.sender:
        yield from levels.notes(trial, chip.sender)
    yield from chip.notes(trial)
    if chip.volts.caveat and (
        options.vf is not None or (power.gain_factors and options.shows_power(trial.stimulus))
    ):
        yield chip.volts.caveat
