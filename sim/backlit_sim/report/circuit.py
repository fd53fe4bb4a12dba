"""The chip and the circuit round it, from the keywords that describe them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from backlit.clock import DEFAULT_CLOCK_HZ
from backlit_model.timing import DEFAULT_VCC_MV, StartState
from backlit_model.waveform import Stimulus

from ..chips import chip_named, names_of
from ..chips.chip import Chip
from ..errors import InputError
from ..units import Given, given, parse_clock, parse_level, parse_millivolts, parse_ohms

__all__ = ["Options", "counts_up", "options_for", "rset_of"]


@dataclass(frozen=True)
class Options:
    """The chip, and the circuit round it."""

    chip: str
    clock_hz: int
    #: The supply until a scenario changes it, and whether the user gave it.
    vcc_mv: int
    vcc_given: bool
    vf: float | None
    rset: float
    #: For each LED, the channels that drive it, numbered from 0. An open channel is in none.
    leds: tuple[tuple[int, ...], ...]
    given_start: StartState | None
    #: For a chip that is not among those that are listed.
    own: Chip | None = None

    @property
    def description(self) -> Chip:
        return self.own or chip_named(self.chip)

    def shows_power(self, stimulus: Stimulus) -> bool:
        return self.vcc_given or bool(stimulus.supply) or self.vf is not None

    def start(self, stimulus: Stimulus) -> StartState | None:
        """The state in which a chip with levels begins, or None if it begins off."""
        return self.given_start or self.description.part.start_in(stimulus)


def options_for(
    chip: Chip,
    *,
    clock: Given = None,
    vcc: Given = None,
    vf: Given = None,
    rset: Given = None,
    open: str | Sequence[str] = (),
    parallel: str | Sequence[str] = (),
    start_level: Given = None,
    start_mode: str | None = None,
) -> Options:
    """The keywords are the flags of the same names."""
    start, levels = None, chip.part.levels
    if start_level is not None or start_mode:
        if not levels:
            names = names_of(lambda other: other.part.levels)
            raise InputError(f"--start-level and --start-mode are for the {names}, not the {chip.title}")
        level = given("--start-level", start_level, lambda text: parse_level(text, levels))
        start = StartState(levels[-1] if level is None else level, bool(counts_up(chip, start_mode)))
    vcc_mv = given("--vcc", vcc, parse_millivolts)
    return Options(
        chip=chip.name,
        clock_hz=given("--clock", clock, parse_clock) or DEFAULT_CLOCK_HZ,
        vcc_mv=DEFAULT_VCC_MV if vcc_mv is None else vcc_mv,
        vcc_given=vcc is not None,
        vf=given("--vf", vf, lambda text: parse_millivolts(text, "a forward voltage") / 1000),
        rset=rset_of(chip, rset),
        leds=_leds(chip, *([texts] if isinstance(texts, str) else texts for texts in (open, parallel))),
        given_start=start,
        own=chip,
    )


def rset_of(chip: Chip, rset: Given) -> float:
    """What `--rset` says, or by default the ohms for 20 mA. It is 0 for a chip that has no such resistor."""
    if rset is not None and not chip.part.set_volts:
        raise InputError(f"--rset: no resistor sets the {chip.title}'s current")
    return given("--rset", rset, _rset) or round((chip.part.set_volts or 0) / 0.020)


def counts_up(chip: Chip, mode: str | None) -> bool | None:
    """What `--start-mode` says, if it is given."""
    if mode and not chip.has_modes:
        raise InputError(f"--start-mode: the {chip.title} has no count mode")
    if mode and mode.lower() not in ("up", "down"):
        raise InputError(f"--start-mode: {mode!r} is neither up nor down")
    return mode.lower() == "up" if mode else None


def _leds(chip: Chip, opened: Sequence[str], parallel: Sequence[str]) -> tuple[tuple[int, ...], ...]:
    names = chip.channels
    free = dict(zip(names, range(len(names)), strict=True))

    def take(flag: str, text: str) -> tuple[int, ...]:
        taken = []
        for name in re.split(r"\s*[,+]\s*", text.strip().upper()):
            if name not in names:
                known = f"{names[0]} to {names[-1]}" if names else "no currents in its record"
                raise InputError(f"{flag}: the {chip.title} has {known}, but no {name!r}")
            if name not in free:
                raise InputError(f"{flag}: {name} is named twice in --open and --parallel")
            taken.append(free.pop(name))
        return tuple(sorted(taken))

    for text in opened:
        take("--open", text)
    shared = [take("--parallel", text) for text in parallel]
    if any(len(channels) < 2 for channels in shared):
        raise InputError(f"--parallel needs two or more channels, such as {names[0]},{names[1]}")
    return tuple(sorted([*shared, *((channel,) for channel in free.values())]))


def _rset(text: str) -> float:
    if (ohms := parse_ohms(text)) < 100:
        raise ValueError(f"R_SET must be at least 100 Ω, not {text!r}: kilohms need their k, as in 20.5k")
    return float(ohms)
