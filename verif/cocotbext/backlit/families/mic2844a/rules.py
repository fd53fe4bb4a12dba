"""The datasheet's rules, in the words that open a failure."""

from backlit_model.mic2844a import MIC2844A
from backlit_model.part import Window

_TOP = MIC2844A.DEFAULT_LEVEL


def _limits(window: Window) -> str:
    return f"{window.min} to {window.max} µs"


_PROGRAMMING = _limits(MIC2844A.T_PROG_LOW_US)

RESET = "Reset: it switches the chip off"
SHUTDOWN = f"t_SHUTDOWN: a low of {MIC2844A.T_SHUTDOWN_US} µs switches the chip off"
START_UP = f"t_START_UP: the LEDs light once DC has been high for {MIC2844A.T_START_UP_US} µs"
STAYS_DARK = (
    f"t_START_UP: the LEDs stay dark until DC has been high for t_START_UP ({MIC2844A.T_START_UP_US} µs)"
    " without a break"
)
STAYS_ON = (
    "t_SHUTDOWN: the chip stays on until DC has been low for longer than t_MODE_DOWN"
    f" ({MIC2844A.T_MODE_DOWN_US.max} µs)"
)
DEFAULTS = f"Start: after a shutdown or a reset, the chip starts at level {_TOP} in Count Down mode"
PRESET = (
    f"Preset: from a first fall within t_PROG_SETUP ({_limits(MIC2844A.T_PROG_SETUP_US)}),"
    f" each pulse starts the chip one level further below {_TOP}"
)

#: These three are indexed by the value of `count_up`.
STEP = tuple(
    f"Step: in Count {way} mode, a pulse with t_PROG_HIGH and t_PROG_LOW of {_PROGRAMMING}"
    f" moves one level {way.lower()}"
    for way in ("Down", "Up")
)
ROLL_OVER = (
    f"Roll-over: a step down from level 0 leads to {_TOP}",
    f"Roll-over: a step up from level {_TOP} leads to 0",
)
MODE = (
    f"t_MODE_DOWN: after t_DELAY, a low of {_limits(MIC2844A.T_MODE_DOWN_US)} selects Count Down",
    f"t_MODE_UP: after t_DELAY, a low of {_limits(MIC2844A.T_MODE_UP_US)} selects Count Up",
)

ONE_STEP = (
    f"Step: after a mode pulse, one pulse with t_PROG_HIGH and t_PROG_LOW of {_PROGRAMMING}"
    " moves one level (One-Step)"
)
LEVEL_HOLDS = "Level: only a programming pulse changes it"
FIRST_EDGE = "First edge: the first fall after DC was idle does not move the level"
HIGH_OUTSIDE = f"t_PROG_HIGH: a fall moves the level only after a high of {_PROGRAMMING}"
LOW_OUTSIDE = f"t_PROG_LOW: only lows of {_PROGRAMMING} move the level"
MODE_HOLDS = "Mode: only a mode pulse of the other kind changes it"
TOO_SOON_FOR_MODE = f"t_DELAY: a mode pulse counts only after a high of {MIC2844A.T_DELAY_US} µs"
NO_MODE_IN_PRESET = "t_START_UP: a mode pulse counts only once the LEDs have lit"

PEAK = (
    f"Peak current: it is full from level {MIC2844A.FIRST_FULL_PEAK_LEVEL} up,"
    f" and {MIC2844A.REDUCED_PEAK_PERCENT} % below"
)
DARK = "Dark: no channel sinks current before t_START_UP has run out, or after a shutdown or a reset"
BLANKING = "Blanking: a low that does not shut the chip down leaves the LEDs lit"
DUTY = "Duty: each channel is on for its level's share of the period, as in Table 1"
FLASH = "Flash: while the dimmer takes up a level, the LEDs are no brighter than it or the one before"
#: Follows either of those two, if only `d` shows the level.
OR_MISCOUNTED = ". The design may instead have miscounted: connect `level` to tell"
FREQUENCY = f"Dimming frequency: each channel pulses at {MIC2844A.DIMMING_HZ} Hz"
SPACING = f"Channel spacing: each channel follows its neighbour by {MIC2844A.CHANNEL_LAG_DEGREES}°"
