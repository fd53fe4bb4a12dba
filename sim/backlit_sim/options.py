"""The chip, its circuit and what it takes to pass, from the flags that say so."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from backlit.clock import DEFAULT_CLOCK_HZ
from backlit_model.arguments import checked_supply, number, positive
from backlit_model.clocking import exact_clock
from backlit_model.timing import DEFAULT_VCC_MV, StartState
from backlit_model.waveform import Stimulus

from .arguments import as_input_error, listed
from .chips import chip_named, level_chip, names_of
from .chips.chip import Chip
from .chips.circuit import Circuit
from .errors import InputError
from .units import Given, given, parse_clock, parse_level, parse_millivolts, parse_ohms

__all__ = ["Levels", "Options", "Texts", "counts_up", "options_for", "rset_of", "start_state"]

#: The values of a flag that may be given more than once.
Texts = str | Iterable[str] | None
#: Levels as `--expect` takes them, or as numbers with None for off.
Levels = str | int | Iterable[str | int | None]

_DEFAULT_LED_AMPERES = 0.020


@dataclass(frozen=True)
class Options(Circuit):
    """The chip, the circuit round it, and what it takes to pass.

    Parameters
    ----------
    chip : the chip's name, in lower case. It may be given in any way that `check` takes.
    clock_hz : the core's clock.
    vcc_mv, vcc_given : the supply until a scenario changes it, and whether the user gave it.
    vf : the LEDs' forward voltage, if it is known.
    rset : R_SET in ohms, or 0 for a chip that has none. For another, 0 asks for that of 20 mA.
    leds : for each LED, the channels that drive it, numbered from 0. An open channel is in none.
    given_start : the state in which the user says that the chip begins.
    own : the chip itself, if it is not one of those packaged. It is kept only while `chip` is its name.
    expected : the levels that the chip must hold, with None for off.
    strict : whether a warning fails the report, as an error does.
    """

    given_start: StartState | None
    own: Chip | None = None
    expected: tuple[int | None, ...] = ()
    strict: bool = False

    def __post_init__(self) -> None:
        """`dataclasses.replace` may have changed the chip, so every field that depends on it is checked."""
        own = self.own and chip_named(self.own)
        chip = own if own and str(self.chip).lower() == own.name else chip_named(self.chip)
        _check_leds(chip, self.leds)
        settled = {
            "chip": chip.name,
            "own": chip,
            "rset": self.rset if chip.part.set_volts and self.rset else rset_of(chip, self.rset or None),
            "expected": _expected(chip, self.expected) if listed(self.expected) else (),
        }
        with as_input_error():
            settled["given_start"] = chip.part.checked_start(self.given_start)
            exact_clock(self.clock_hz)
            checked_supply(self.vcc_mv)
            number("vf", self.vf or 0)
            positive("R_SET", self.rset or 1)
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    @property
    def description(self) -> Chip:
        """The chip that `chip` names."""
        return self.own or chip_named(self.chip)

    def shows_power(self, stimulus: Stimulus) -> bool:
        """Whether a report on `stimulus` has a table of power. It has if any voltage was given."""
        return self.vcc_given or bool(stimulus.supply) or self.vf is not None

    def start(self, stimulus: Stimulus) -> StartState | None:
        """The state in which a chip with levels begins `stimulus`, or None if it begins off."""
        return self.given_start or self.description.part.start_in(stimulus)


def options_for(
    chip: Chip,
    *,
    expect: Levels | None = None,
    strict: bool = False,
    start_level: Given = None,
    start_mode: str | None = None,
    rset: Given = None,
    open: Texts = (),
    parallel: Texts = (),
    vcc: Given = None,
    vf: Given = None,
    clock: Given = None,
) -> Options:
    """The keywords are the flags of the same names."""
    start = start_state(chip, start_level, start_mode)
    vcc_mv = given("--vcc", vcc, parse_millivolts)
    return Options(
        chip=chip.name,
        clock_hz=given("--clock", clock, parse_clock) or DEFAULT_CLOCK_HZ,
        vcc_mv=DEFAULT_VCC_MV if vcc_mv is None else vcc_mv,
        vcc_given=vcc is not None,
        vf=given("--vf", vf, lambda text: parse_millivolts(text, "a forward voltage") / 1000),
        rset=rset_of(chip, rset),
        leds=_leds(chip, listed(open), listed(parallel)),
        given_start=start,
        own=chip,
        expected=() if expect is None else _expected(chip, expect),
        strict=strict,
    )


def _expected(chip: Chip, expect: Levels) -> tuple[int | None, ...]:
    levels = level_chip(chip, "--expect").part.levels
    texts = ["off" if item is None else str(item) for item in listed(expect)]
    if not texts:
        raise InputError("--expect needs at least one level")
    words = [word.strip() for word in ",".join(texts).split(",")]
    try:
        return tuple(None if word.lower() == "off" else parse_level(word, levels) for word in words)
    except ValueError as error:
        raise InputError(f"--expect: {error}, or off") from None


def start_state(chip: Chip, level: Given, mode: str | None) -> StartState | None:
    """What `--start-level` and `--start-mode` say, if either is given."""
    if level is None and not mode:
        return None
    levels = chip.part.levels
    if not levels:
        names = names_of(lambda other: other.part.levels)
        raise InputError(f"--start-level and --start-mode are for the {names}, not the {chip.title}")
    first = given("--start-level", level, lambda text: parse_level(text, levels))
    return StartState(levels[-1] if first is None else first, bool(counts_up(chip, mode)))


def counts_up(chip: Chip, mode: str | None) -> bool | None:
    """What `--start-mode` says, if it is given."""
    if not mode:
        return None
    if not chip.part.has_modes:
        raise InputError(f"--start-mode: the {chip.title} has no count mode")
    if str(mode).lower() not in ("up", "down"):
        raise InputError(f"--start-mode: {mode!r} is neither up nor down")
    return mode.lower() == "up"


def rset_of(chip: Chip, rset: Given) -> float:
    """What `--rset` says, or by default the ohms for 20 mA. It is 0 for a chip that has no such resistor."""
    if rset is not None and not chip.part.set_volts:
        raise InputError(f"--rset: no resistor sets the {chip.title}'s current")
    return given("--rset", rset, _parse_rset) or round((chip.part.set_volts or 0) / _DEFAULT_LED_AMPERES)


def _parse_rset(text: str) -> float:
    if (ohms := parse_ohms(text)) < 100:
        raise ValueError(f"R_SET must be at least 100 Ω, not {text!r}: kilohms need their k, as in 20.5k")
    return float(ohms)


def _leds(chip: Chip, opened: list[object], parallel: list[object]) -> tuple[tuple[int, ...], ...]:
    names = chip.channels
    free = {name: index for index, name in enumerate(names)}

    def take(flag: str, group: object) -> tuple[int, ...]:
        text, taken = ",".join(map(str, listed(group))), []
        for name in re.split(r"\s*[,+]\s*", text.strip().upper()):
            if name not in names:
                known = f"{names[0]} to {names[-1]}" if names else "no currents in its record"
                raise InputError(f"{flag}: the {chip.title} has {known}, but no {name!r}")
            if name not in free:
                raise InputError(f"{flag}: {name} is named twice in --open and --parallel")
            taken.append(free.pop(name))
        return tuple(sorted(taken))

    for group in opened:
        take("--open", group)
    shared = [take("--parallel", group) for group in parallel]
    if any(len(channels) < 2 for channels in shared):
        raise InputError(f"--parallel needs two or more channels, such as {names[0]},{names[1]}")
    alone = [(channel,) for channel in free.values()]
    return tuple(sorted(shared + alone))


def _check_leds(chip: Chip, leds: object) -> None:
    channels = range(len(chip.channels))
    if isinstance(leds, Collection) and all(isinstance(led, Collection) for led in leds):
        used = [channel for led in leds for channel in led]
        if all(channel in channels and used.count(channel) == 1 for channel in used):
            return
    raise InputError(f"leds must be groups of the {chip.title}'s {len(channels)} channels, not {leds!r}")
