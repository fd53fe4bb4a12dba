"""Judges a stimulus, and puts together the report on it."""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from backlit_model.arguments import checked_stimulus
from backlit_model.judging.unsure import first_low_of_a_command
from backlit_model.timing import Case, format_width
from backlit_model.waveform import Stimulus

from ..arguments import as_input_error, require
from ..chips import level_chip
from ..chips.behaviour import Behaviour
from ..options import Options
from .as_json import write_json
from .as_text import text
from .clock_effects import ClockEffects
from .contents import Contents, behaviour_of
from .expected import unmet_expectation
from .leds import currents
from .logic_levels import logic_level_notes, logic_level_warnings
from .observed import Observed
from .power import PowerUse, power_use

__all__ = ["Report", "build"]

#: A case's text is a template, in which a channel's name must stay a name.
_NO_BRACES = str.maketrans("{}", "()")


@dataclass(frozen=True, eq=False)
class Report(Contents):
    """What `check` or `run` found. `str()` gives the text that the command prints. Times are in picoseconds.

    Parameters
    ----------
    options : the chip and its circuit.
    stimulus, source : what the input does to the pins, and the input's name.
    events : each change of the chip's state.
    final : the outputs at the end, such as `level` and `active`.
    findings : the errors and warnings, in order of time.
    margins : the width that came closest to each limit.
    channels, leds, power : the current in each pin and in each LED, and the headroom and power.
    notes : what was assumed or noticed, as sentences.
    extra, closing : what `run` adds to the JSON object, and its last line of text.
    """

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        printed = io.StringIO()
        write_json(self, printed)
        return dict(json.loads(printed.getvalue()))

    def __str__(self) -> str:
        return text(self)

    @property
    def trial(self) -> Behaviour:
        """The name under which `behaviour` was released."""
        return self.behaviour


def build(options: Options, stimulus: Stimulus, source: str, observed: Observed | None = None) -> Report:
    """The report on what `stimulus` does to the chip in `options`. `source` is the input's name.

    With `observed`, the events and currents are a simulated core's. The timing is always judged by the model.
    """
    require("the options", options, Options)
    if observed is not None:
        require("what was observed", observed, Observed)
    chip = options.description
    with as_input_error():
        stimulus = checked_stimulus(stimulus, chip.part.pins)
    verdict = chip.part.judge(stimulus, options.start(stimulus), options.vcc_mv)
    findings = verdict.findings
    for time, case in logic_level_warnings(options, stimulus):
        findings = findings.adding(time, case)
    predicted = behaviour_of(options, stimulus, verdict.events, verdict.final, findings)
    effects = ClockEffects(chip, predicted, observed) if observed else None
    actual = effects.actual if effects else predicted
    # The exact times tell it best, unless the core did something else.
    told, rules_notes = (actual, ()) if effects and effects.change_events else (predicted, verdict.notes)

    power, rating_warnings = power_use(chip, told)
    channels, leds = currents(chip, actual, observed.on_time if observed else None, power.works)
    others = [*rating_warnings, *_unchecked(stimulus), *(effects.warning() if effects else ())]
    if options.expected:
        others += unmet_expectation(level_chip(chip, "--expect"), actual, options.expected, verdict.pauses)
    findings = actual.findings
    for time, case in others:
        findings = findings.adding(time, case)
    return Report(
        options=options,
        stimulus=actual.stimulus,
        source=str(source),
        events=actual.events,
        final=actual.final,
        findings=findings,
        margins=verdict.margins,
        channels=channels,
        leds=leds,
        power=power,
        notes=[*stimulus.notes, *_notes(options, told, power), *rules_notes],
        extra=observed.extra if observed else {},
        closing=observed.closing if observed else "",
    )


def _unchecked(stimulus: Stimulus) -> Iterator[tuple[int, Case]]:
    for time, what in stimulus.unread:
        consequence = "What backlit cannot see, it has not checked."
        yield time, Case("unchecked", "warning", what.translate(_NO_BRACES), (), consequence)


def _notes(options: Options, behaviour: Behaviour, power: PowerUse) -> Iterator[str]:
    chip = options.description
    if behaviour.start and not options.given_start:
        mode, flag = (", counting down", " and --start-mode") if chip.part.has_modes else ("", "")
        yield (
            f"{chip.part.pins[0].upper()} is high at the start, so the chip is assumed to be on at level"
            f" {behaviour.start.level}{mode}. If it was not, give --start-level{flag}."
        )
    pin = chip.part.step_pin
    if pin and not behaviour.start and (low := first_low_of_a_command(pin, behaviour.stimulus)):
        yield (
            f"{pin.name.upper()} is low for only {format_width(low)} at the start, so the capture may begin"
            " in the middle of a command. The chip is assumed to be off. If it was on, give --start-level."
        )
    yield from logic_level_notes(options, behaviour.stimulus)
    yield from chip.notes(behaviour)
    shows_pump_output = power.gain_factors and options.shows_power(behaviour.stimulus)
    if chip.volts.caveat and (options.vf is not None or shows_pump_output):
        yield chip.volts.caveat
