"""What a chip does with a waveform, and which timing rules it breaks: on exact times, with no clock."""

from .arguments import checked_stimulus, checked_supply, pins_in
from .judging.events import Event, Events
from .judging.findings import Case, Finding, Findings, Margin, Range, Verdict, format_width
from .part import DEFAULT_VCC_MV, Part, StartState
from .parts import PARTS, AnyChip, part_named
from .waveform import Stimulus

__all__ = [
    "DEFAULT_VCC_MV",
    "Case",
    "Event",
    "Events",
    "Finding",
    "Findings",
    "Margin",
    "Range",
    "StartState",
    "Verdict",
    "format_width",
    "judge",
]


def judge(
    stimulus: Stimulus,
    start: StartState | None = None,
    *,
    vcc_mv: int = DEFAULT_VCC_MV,
    chip: AnyChip | None = None,
) -> Verdict:
    """Judge the pins in `stimulus` by the rules of `chip`, a name or a record.

    The chip may be left out where the pins' names tell it.

    `start` is the state of a chip with levels that is already on, with its pin high for long before the
    stimulus. With None it is off, and a line that starts high counts as rising there. `vcc_mv` is the supply
    in millivolts, until the stimulus changes it.
    """
    part = _part_with_pins_of(stimulus) if chip is None else part_named(chip)
    stimulus = checked_stimulus(stimulus, part.pins)
    start = part.checked_start(start) if part.levels else None
    return part.judge(stimulus, start, checked_supply(vcc_mv))


def _part_with_pins_of(stimulus: Stimulus) -> Part:
    pins = pins_in(stimulus)
    fitting = [part for part in PARTS.values() if set(part.pins) & pins]
    if len({part.judge for part in fitting}) != 1:
        raise ValueError(f"give the chip: the pins ({', '.join(stimulus.pins)}) do not tell which it is")
    return fitting[0]
