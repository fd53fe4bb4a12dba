"""The directed sequence for the ADM884x."""

from collections.abc import Iterator
from itertools import cycle, product
from math import ceil, floor

from backlit_model.adm884x.datasheet import ADM_INPUTS, Adm884x, Threshold
from backlit_model.part import DEFAULT_VCC_MV
from backlit_model.waveform import SECOND, US

from ...sequence import DesignUnderTest, Randomizer, Situation, Timeout, Transaction, alternating
from .expectations import highest_threshold, t_cp_limits
from .switching import PERIODS_TO_MEASURE

__all__ = ["Adm884xSequence", "shortest_time"]

_RST = ADM_INPUTS.mask("rst")
_PUMP = "pump_en", "pump_clk", "pump_phase"
_ALL = *_PUMP, "fb", "gain"
#: Supplies well inside the ranges of the gains 2×, 1.5× and 1×.
_LOW_MV, _MIDDLE_MV, _HIGH_MV = 3000, 4100, 5300
#: So many changes of gain are sent at random moments, for some to fall inside a phase.
_GAIN_CHANGES = 60
#: The steps in which the supply creeps past a pair of thresholds, to find how far apart they are.
_FINE_STEP_MV = 5


def shortest_time(sheet: Adm884x, design: DesignUnderTest) -> tuple[int, str]:
    period = SECOND / sheet.pump_hz / (1 - design.options["frequency_tolerance"])
    if "pump_phase" in design.signals and design.options["dead_time"]:
        return ceil(period / 4), "a quarter of the longest pump period, for each phase and each dead time,"
    if design.signals & {"pump_clk", "pump_phase"}:
        return ceil(period / 2), "half of the longest pump period"
    return SECOND // sheet.pwm_hz.max // 2, "half a period of the fastest PWM"


def _word(*high: str, vcc_mv: int = DEFAULT_VCC_MV) -> int:
    """With these pins high."""
    return ADM_INPUTS.pack(**dict.fromkeys(high, 1), vcc_mv=vcc_mv)


class Adm884xSequence:
    def __init__(self, sheet: Adm884x, design: DesignUnderTest, randomizer: Randomizer) -> None:
        self._sheet, self._design, self._random = sheet, design, randomizer.random
        self._pins = [pin for pin in ("ctrl2", "ctrl1") if pin in design.signals]
        #: Each pin alone, and then both together.
        self._highs = list(dict.fromkeys([*((pin,) for pin in self._pins), tuple(self._pins)]))
        self._period = SECOND // sheet.pump_hz
        self._least, self._most = t_cp_limits(sheet, design.options)
        self._short_high = max(round(design.options["resolution_us"] * US), design.clock)
        #: Long enough for the pump's frequency to be measured.
        self._hold = design.settling + ceil(2 * PERIODS_TO_MEASURE * self._period / US) * US
        self._soft_start = round(design.options["soft_start_us"] * US) + 3 * self._hold
        #: Twice the longest time in the datasheet.
        self._steady = 2 * self._most
        self._has_reset = "rst" in design.signals
        #: From any state, these lead to a pump that is stopped, and to one that is past its soft start.
        self._stopped: Transaction = [
            (design.settling, _word() | _RST) if self._has_reset else (self._most, _word()),
            (design.settling, _word()),
        ]
        self._running: Transaction = [(self._soft_start, _word(self._pins[0]))]

    def situations(self) -> Iterator[Situation]:
        if self._has_reset:
            yield Situation("off after a reset", [(self._hold, _word())], [*_PUMP, "fb"])
        yield from self._truth_table()
        if "vcc_mv" in self._design.signals:
            yield from self._thresholds()
            yield from self._sinks_at_other_gains()
        if self._has_reset:
            yield from self._resets()
        yield self._long_high()
        yield from self._lone_highs()
        yield from self._stops()
        yield from self._holds()
        if self._design.thorough:
            yield from self._timeouts_clock_by_clock()
            yield from self._overflows()

    def _start(self, name: str, pin: str) -> Iterator[Situation]:
        """From a pump that is stopped, until soft start must be over."""
        yield Situation(name, [(self._hold, _word(pin))], [*_PUMP, "gain"])
        yield Situation(f"{name}: after soft start", [(self._soft_start, _word(pin))], _ALL, skim=True)

    def _truth_table(self) -> Iterator[Situation]:
        yield from self._start("the first start", self._pins[0])
        uses = [("0", "1", "PWM") if pin in self._pins else ("0",) for pin in ("ctrl2", "ctrl1")]
        rows = [{"ctrl2": ctrl2, "ctrl1": ctrl1} for ctrl2, ctrl1 in product(*uses)]
        for row in sorted(rows, key=lambda row: "PWM" in row.values()):
            name = ", ".join(f"{pin.upper()} {use}" for pin, use in sorted(row.items()))
            on = _word(*(pin for pin, use in row.items() if use != "0"))
            off = _word(*(pin for pin, use in row.items() if use == "1"))
            steady = Situation(name, [(self._hold, on)], _ALL, setup=self._running)
            yield self._pwm(name, on, off) if on != off else steady
        if len(self._pins) > 1:
            yield self._pwm("CTRL1 PWM, CTRL2 its inverse", _word("ctrl1"), _word("ctrl2"))

    def _pwm(self, name: str, on: int, off: int) -> Situation:
        """A slow period, and then the fastest PWM at each duty that the clock can see."""
        period = SECOND // self._sheet.pwm_hz.max
        widths = [self._hold, self._hold]
        for high in period // 2, period * 3 // 10, period * 7 // 10:
            if min(high, period - high) >= self._design.clock:
                widths += [high, period - high] * 6
        return Situation(name, alternating(on, off, [*widths, self._hold]), _ALL, setup=self._running)

    def _thresholds(self) -> Iterator[Situation]:
        sheet, error = self._sheet, self._design.options["threshold_tolerance"]
        lowest, highest = (round(1000 * volts) for volts in sheet.supply_v)
        for threshold in sheet.upper_threshold, sheet.lower_threshold:
            falling, rising = threshold.falling_mv, threshold.rising_mv
            above = floor(falling * (1 + error)) + 1
            yield self._supply(f"just above {falling} mV, falling", highest, above).after(self._running)
            yield self._supply(f"just below {falling} mV, falling", ceil(falling * (1 - error)) - 1)
            yield self._supply(f"just below {rising} mV, rising", lowest, ceil(rising * (1 - error)) - 1)
            yield self._supply(
                f"just above {rising} mV, rising", floor(highest_threshold(threshold) * (1 + error)) + 1
            )
            yield self._hysteresis(threshold, lowest, highest)
        yield self._supply("across both thresholds at once, falling", highest, lowest).after(self._running)
        yield self._supply("across both thresholds at once, rising", highest)
        sweep = range(lowest, highest + 1, 100)
        yield self._supply("over its whole range", *reversed(sweep), *sweep)

        supplies = cycle((_LOW_MV, _MIDDLE_MV, _HIGH_MV, _MIDDLE_MV))
        pin, settling, clock = self._pins[0], self._design.settling, self._design.clock
        changes = [
            (
                settling + clock * self._random.randint(0, self._period // clock),
                _word(pin, vcc_mv=next(supplies)),
            )
            for _ in range(_GAIN_CHANGES)
        ]
        changes.append((self._hold, _word(pin)))
        yield Situation("changes of gain all over the pump's period", changes, _ALL, setup=self._running)

    def _hysteresis(self, threshold: Threshold, lowest: int, highest: int) -> Situation:
        """Down and up through every supply at which the tolerance lets the pair lie."""
        error, pin = self._design.options["threshold_tolerance"], self._pins[0]
        first = max(floor(threshold.falling_mv * (1 - error)) - _FINE_STEP_MV, lowest)
        last = min(ceil(highest_threshold(threshold) * (1 + error)) + _FINE_STEP_MV, highest)
        rising = range(first, last + 1, _FINE_STEP_MV)
        supplies = highest, *reversed(rising), *rising, highest
        words = [(self._design.settling, _word(pin, vcc_mv=vcc_mv)) for vcc_mv in supplies]
        name = f"the hysteresis between {threshold.falling_mv} and {threshold.rising_mv} mV"
        return Situation(name, words, ["gain"], setup=self._running)

    def _sinks_at_other_gains(self) -> Iterator[Situation]:
        rows = [(), *((pin,) for pin in self._pins), self._pins]
        for gain, vcc_mv in ("2×", _LOW_MV), ("1×", _HIGH_MV):
            words = [(self._hold, _word(*high, vcc_mv=vcc_mv)) for high in rows]
            yield Situation(
                f"each display on and off at a gain of {gain}", words, ["fb"], setup=self._running
            )

    def _supply(self, name: str, *millivolts: int) -> Situation:
        words = [(self._hold, _word(self._pins[0], vcc_mv=vcc_mv)) for vcc_mv in millivolts]
        return Situation(f"the supply {name}", words, ["gain", "pump_en", "fb"])

    def _resets(self) -> Iterator[Situation]:
        """The short runs begin at each moment of the pump's period in turn, to try the first pulse."""
        settling, pin = self._design.settling, self._pins[-1]
        reset = settling, _word() | _RST
        stop = Situation("a reset while the pump runs", [reset, (self._hold, _word())], [*_PUMP, "fb"])
        yield stop.after(self._running)
        for shift in self._shifts():
            start = [reset, (settling + shift, _word()), (self._hold, _word(pin))]
            yield Situation("a start at each moment of the pump's period", start, _PUMP)
        for waker in self._pins:
            start = [reset, (settling, _word()), (self._short_high, _word(waker)), (self._hold, _word())]
            yield Situation(f"a start by a lone short high on {waker.upper()}", start, _PUMP)
        yield Situation(
            "a pin high during a reset", [(settling, _word(pin) | _RST), (self._hold, _word(pin))], _PUMP
        )
        yield stop
        yield from self._start(f"a start by {pin.upper()}", pin)

    def _long_high(self) -> Situation:
        """A timer that only edges restart would stop the pump."""
        high = self._most + 3 * self._hold
        situation = Situation("a high for longer than t_CP", [(high, _word(*self._pins))], _ALL, skim=True)
        return situation.after(self._running)

    def _lone_highs(self) -> Iterator[Situation]:
        """Any two of these lows add up to more than t_CP, so the pump stops if it misses a high."""
        low = self._most // 2 + 3 * self._hold
        waiting = [(self._hold, _word()), (low, _word(vcc_mv=_LOW_MV))]
        name = "both pins low for half of t_CP, as the supply falls"
        yield Situation(name, waiting, _ALL, skim=True, setup=self._running)
        for pin in self._pins:
            name = f"a lone short high on {pin.upper()} in the middle of t_CP"
            yield Situation(name, [(self._short_high, _word(pin)), (low, _word())], _ALL, skim=True)

    def _stops(self) -> Iterator[Situation]:
        """t_CP from both sides. Each high is long, as t_CP must count from its end."""
        design, hold = self._design, self._hold
        high = self._most - self._least + 3 * hold
        shifts = self._shifts() if "pump_clk" in design.signals else [0, 0]
        trials = max(len(shifts), len(self._highs))
        cases = zip(range(trials), cycle(shifts), cycle(self._highs), cycle((DEFAULT_VCC_MV, _LOW_MV)))
        for index, shift, pins, vcc_mv in cases:
            on, off = _word(*pins, vcc_mv=vcc_mv), _word(vcc_mv=vcc_mv)
            # A reset puts a divider that never stops in step with this trial.
            reset = [(design.settling, off | _RST), (design.settling, off)] if self._has_reset else []
            names = " and ".join(pin.upper() for pin in pins)
            after = f"t_CP after {names}"
            start = [*reset, (high + shift, on)]
            yield Situation(f"a long high on {names}", start, _PUMP, skim=True, setup=self._stopped)
            waiting = [*_ALL, "soft_start"] if index else _ALL
            yield Situation(f"just under {after}", [(self._least - hold, off)], waiting, skim=True)
            stopping = [(self._most - self._least + hold + design.within, off), (hold, off)]
            yield Situation(f"just over {after}", stopping, [*_PUMP, "fb"])
            if reset and index < trials - 1:
                yield Situation("a start after t_CP", [(hold, on)], _PUMP)
        yield Situation("a hold while off", [(self._steady, off)], [*_PUMP, "fb"])
        yield from self._start("a start after t_CP", self._pins[0])

    def _holds(self) -> Iterator[Situation]:
        """Each steady state, from a pump that is past its soft start."""
        supplies = {"": DEFAULT_VCC_MV}
        if "vcc_mv" in self._design.signals:
            supplies |= {" at a gain of 2×": _LOW_MV, " at a gain of 1×": _HIGH_MV}
        for pins, (at_a_gain, vcc_mv) in product(self._highs, supplies.items()):
            name = f"a hold of {' and '.join(pins).upper()} high{at_a_gain}"
            outputs = ("pump_en", "fb", "gain") if vcc_mv == _HIGH_MV else _ALL  # the pump need not switch
            hold = [(self._steady, _word(*pins, vcc_mv=vcc_mv))]
            yield Situation(name, hold, outputs, skim=True, setup=self._running)
        half = SECOND // self._sheet.pwm_hz.min // 2
        pwm = alternating(_word(), _word(*self._pins), [half] * ceil(self._steady / half))
        yield Situation("a hold of the slowest PWM", pwm, _ALL, skim=True, setup=self._running)
        if self._has_reset:
            off = [*self._stopped, (self._steady, _word())]
            yield Situation("a hold while off after a reset", off, [*_PUMP, "fb"], setup=self._running)
            yield from self._start("a start after a hold while off", self._pins[0])

    def _timeouts_clock_by_clock(self) -> Iterator[Situation]:
        """A reset before each trial puts a prescaler in step with it."""
        design, hold = self._design, self._hold
        reset = self._stopped if self._has_reset else []
        if shown_by := next((name for name in _PUMP if name in design.signals), None):
            lag = 0 if shown_by == "pump_en" else 2 * self._period  # the pump may finish its period
            for pin in self._pins:
                wait = [*reset, (hold, _word(pin)), (self._most + hold, _word())]
                timeout = Timeout(shown_by, lag, [(self._short_high, _word(pin)), (3 * hold, _word())])
                name = f"a rise of {pin.upper()} on each clock near t_CP"
                yield Situation(name, wait, _PUMP, timeout=timeout).from_any_state()
        if "soft_start" in design.signals and self._has_reset:
            on = _word(*self._pins)
            wait = [*reset, (max(self._soft_start, self._least), on)]
            timeout = Timeout("soft_start", 0, [(hold, _word()), (self._soft_start, on)])
            name = "a fall on each clock near the end of soft start"
            yield Situation(name, wait, _ALL, timeout=timeout).from_any_state()

    def _overflows(self) -> Iterator[Situation]:
        """A timer that wraps may do harm only once it has reached its limit again."""
        wait = self._design.longest_overflow + self._most + self._hold
        high, low = [(wait, _word(*self._pins))], [(self._most, _word()), (wait, _word())]
        yield Situation("a high that overflows 20 bits", high, _ALL, setup=self._running)
        yield Situation("a low that overflows 20 bits", low, [*_PUMP, "fb"], setup=self._running)
        yield from self._start("a start after a low that overflows 20 bits", self._pins[0])

    def _shifts(self) -> list[int]:
        """Delays that step through a pump period. If a gate can cut a pulse to a runt, one of them does."""
        clock = self._design.clock
        longest_runt = (ceil(self._period / 4 / clock) - 1) * clock
        return list(range(0, self._period, longest_runt)) if longest_runt else [0, clock]
