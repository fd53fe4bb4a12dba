"""Everything that a report says, before it is given a form."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

from backlit_model.timing import Events, Findings, Margin
from backlit_model.waveform import Stimulus

from ..chips.behaviour import OFF, Behaviour
from ..chips.circuit import Circuit
from ..options import Options
from .leds import ChannelCurrent, LedCurrent
from .power import PowerUse

__all__ = ["Contents", "Held", "behaviour_of"]


class Held(NamedTuple):
    """A level that the chip held, or None for off. Times are in picoseconds."""

    time: int
    duration: int
    level: int | None


@dataclass(frozen=True, eq=False)
class Contents:
    """`Report` says what each field is."""

    options: Options
    stimulus: Stimulus
    source: str
    events: Events
    final: Mapping[str, int]
    findings: Findings
    margins: tuple[Margin, ...]
    channels: list[ChannelCurrent]
    leds: list[LedCurrent]
    power: PowerUse
    notes: list[str]
    extra: Mapping[str, object]
    closing: str

    @cached_property
    def behaviour(self) -> Behaviour:
        """The circuit, the input and what came of it, in the record that a `Chip` takes."""
        return behaviour_of(self.options, self.stimulus, self.events, self.final, self.findings)

    @property
    def held(self) -> list[Held]:
        """Each level at which the chip stayed for 1 ms or until the input's end."""
        stays = zip(*(column.tolist() for column in self.behaviour.held), strict=True)
        return [Held(time, duration, None if level == OFF else level) for time, duration, level in stays]

    @property
    def unsure(self) -> bool:
        """Whether a real part may end at another level than `final` gives."""
        return self.behaviour.ends_unsure

    @property
    def passed(self) -> bool:
        """False if there is an error, a warning under `strict`, or a difference between RTL and model."""
        failures = len(self.findings) if self.options.strict else self.findings.count("error")
        return not failures and not self.extra.get("mismatch")


def behaviour_of(
    options: Options, stimulus: Stimulus, events: Events, final: Mapping[str, int], findings: Findings
) -> Behaviour:
    return Behaviour(
        **{field.name: getattr(options, field.name) for field in fields(Circuit)},
        part=options.description.part,
        start=options.start(stimulus),
        stimulus=stimulus,
        events=events,
        final=final,
        findings=findings,
    )
