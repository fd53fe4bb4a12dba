"""The directed sequence for the ADM884x."""

from collections.abc import Iterator
from itertools import cycle, product
from math import ceil, floor

from backlit_model.adm884x.datasheet import ADM_INPUTS, Adm884x
from backlit_model.part import DEFAULT_VCC_MV
from backlit_model.waveform import SECOND, US

from ...sequence import DesignUnderTest, Randomizer, Situation, alternating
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
        self._period = SECOND // sheet.pump_hz
        self._least, self._most = t_cp_limits(sheet, design.options)
        self._short_high = max(round(design.options["resolution_us"] * US), design.clock)
        #: Long enough for the pump's frequency to be measured.
        self._hold = design.settling + ceil(2 * PERIODS_TO_MEASURE * self._period / US) * US

    def situations(self) -> Iterator[Situation]:
        if "rst" in self._design.signals:
            yield Situation("off after a reset", [(self._hold, _word())], [*_PUMP, "fb"])
        yield from self._truth_table()
        if "vcc_mv" in self._design.signals:
            yield from self._thresholds()
            yield from self._sinks_at_other_gains()
        if "rst" in self._design.signals:
            yield from self._resets()
        yield self._long_high()
        yield from self._lone_highs()
        yield from self._stops()

    def _start(self, name: str, pin: str) -> Iterator[Situation]:
        """From a pump that is stopped, until soft start must be over."""
        yield Situation(name, [(self._hold, _word(pin))], [*_PUMP, "gain"])
        wait = round(self._design.options["soft_start_us"] * US) + 3 * self._hold
        yield Situation(f"{name}: after soft start", [(wait, _word(pin))], _ALL, skim=True)

    def _truth_table(self) -> Iterator[Situation]:
        yield from self._start("the first start", self._pins[0])
        rows = [
            dict(zip(self._pins, uses, strict=True))
            for uses in product(("0", "1", "PWM"), repeat=len(self._pins))
        ]
        for row in sorted(rows, key=lambda row: "PWM" in row.values()):
            name = ", ".join(f"{pin.upper()} {use}" for pin, use in sorted(row.items()))
            on = _word(*(pin for pin, use in row.items() if use != "0"))
            off = _word(*(pin for pin, use in row.items() if use == "1"))
            yield self._pwm(name, on, off) if on != off else Situation(name, [(self._hold, on)], _ALL)
        if len(self._pins) > 1:
            yield self._pwm("CTRL1 PWM, CTRL2 its inverse", _word("ctrl1"), _word("ctrl2"))

    def _pwm(self, name: str, on: int, off: int) -> Situation:
        """A slow period, and then the fastest PWM at each duty that the clock can see."""
        period = SECOND // self._sheet.pwm_hz.max
        widths = [self._hold, self._hold]
        for high in period // 2, period * 3 // 10, period * 7 // 10:
            if min(high, period - high) >= self._design.clock:
                widths += [high, period - high] * 6
        return Situation(name, alternating(on, off, [*widths, self._hold]), _ALL)

    def _thresholds(self) -> Iterator[Situation]:
        sheet, error = self._sheet, self._design.options["threshold_tolerance"]
        lowest, highest = (round(1000 * volts) for volts in sheet.supply_v)
        for threshold in sheet.upper_threshold, sheet.lower_threshold:
            falling, rising = threshold.falling_mv, threshold.rising_mv
            yield self._supply(f"just above {falling} mV, falling", highest, floor(falling * (1 + error)) + 1)
            yield self._supply(f"just below {falling} mV, falling", ceil(falling * (1 - error)) - 1)
            yield self._supply(f"just below {rising} mV, rising", lowest, ceil(rising * (1 - error)) - 1)
            yield self._supply(
                f"just above {rising} mV, rising", floor(highest_threshold(threshold) * (1 + error)) + 1
            )
        yield self._supply("across both thresholds at once, falling", highest, lowest)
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
        yield Situation(
            "changes of gain all over the pump's period", [*changes, (self._hold, _word(pin))], _ALL
        )

    def _sinks_at_other_gains(self) -> Iterator[Situation]:
        rows = [(), *((pin,) for pin in self._pins), self._pins]
        for gain, vcc_mv in ("2×", _LOW_MV), ("1×", _HIGH_MV):
            words = [(self._hold, _word(*high, vcc_mv=vcc_mv)) for high in rows]
            yield Situation(f"each display on and off at a gain of {gain}", words, ["fb"])

    def _supply(self, name: str, *millivolts: int) -> Situation:
        words = [(self._hold, _word(self._pins[0], vcc_mv=vcc_mv)) for vcc_mv in millivolts]
        return Situation(f"the supply {name}", words, ["gain", "pump_en", "fb"])

    def _resets(self) -> Iterator[Situation]:
        """The short runs begin at each moment of the pump's period in turn, to try the first pulse."""
        settling, pin = self._design.settling, self._pins[-1]
        reset = settling, _word() | _RST
        yield Situation("a reset while the pump runs", [reset, (self._hold, _word())], [*_PUMP, "fb"])
        for shift in self._shifts():
            start = [reset, (settling + shift, _word()), (self._hold, _word(pin))]
            yield Situation("a start at each moment of the pump's period", start, _PUMP)
        for waker in self._pins:
            start = [reset, (settling, _word()), (self._short_high, _word(waker)), (self._hold, _word())]
            yield Situation(f"a start by a lone short high on {waker.upper()}", start, _PUMP)
        yield Situation(
            "a pin high during a reset", [(settling, _word(pin) | _RST), (self._hold, _word(pin))], _PUMP
        )
        yield Situation("a reset while the pump runs", [reset, (self._hold, _word())], [*_PUMP, "fb"])
        yield from self._start(f"a start by {pin.upper()}", pin)

    def _long_high(self) -> Situation:
        """A timer that only edges restart would stop the pump."""
        high = self._most + 3 * self._hold
        return Situation("a high for longer than t_CP", [(high, _word(*self._pins))], _ALL, skim=True)

    def _lone_highs(self) -> Iterator[Situation]:
        """Any two of these lows add up to more than t_CP, so the pump stops if it misses a high."""
        low = self._most // 2 + 3 * self._hold
        waiting = [(self._hold, _word()), (low, _word(vcc_mv=_LOW_MV))]
        yield Situation("both pins low for half of t_CP, as the supply falls", waiting, _ALL, skim=True)
        for pin in self._pins:
            name = f"a lone short high on {pin.upper()} in the middle of t_CP"
            yield Situation(name, [(self._short_high, _word(pin)), (low, _word())], _ALL, skim=True)

    def _stops(self) -> Iterator[Situation]:
        """t_CP from both sides. Each high is long, as t_CP must count from its end."""
        design, hold = self._design, self._hold
        high = self._most - self._least + 3 * hold
        # Each pin alone, and then both together.
        highs = list(dict.fromkeys([*((pin,) for pin in self._pins), tuple(self._pins)]))
        shifts = self._shifts() if "pump_clk" in design.signals else [0, 0]
        trials = max(len(shifts), len(highs))
        cases = zip(range(trials), cycle(shifts), cycle(highs), cycle((DEFAULT_VCC_MV, _LOW_MV)))
        for index, shift, pins, vcc_mv in cases:
            on, off = _word(*pins, vcc_mv=vcc_mv), _word(vcc_mv=vcc_mv)
            # A reset puts a divider that never stops in step with this trial.
            reset = [(design.settling, off | _RST), (design.settling, off)] if "rst" in design.signals else []
            names = " and ".join(pin.upper() for pin in pins)
            after = f"t_CP after {names}"
            yield Situation(f"a long high on {names}", [*reset, (high + shift, on)], _PUMP, skim=True)
            waiting = [*_ALL, "soft_start"] if index else _ALL
            yield Situation(f"just under {after}", [(self._least - hold, off)], waiting, skim=True)
            stopping = [(self._most - self._least + hold + design.within, off), (hold, off)]
            yield Situation(f"just over {after}", stopping, [*_PUMP, "fb"])
            if reset and index < trials - 1:
                yield Situation("a start after t_CP", [(hold, on)], _PUMP)
        # A timer that is wide enough for t_CP overflows within as long again.
        yield Situation("a further low of t_CP", [(self._most, off)], [*_PUMP, "fb"])
        yield from self._start("a start after t_CP", self._pins[0])

    def _shifts(self) -> list[int]:
        """Delays that step through a pump period. If a gate can cut a pulse to a runt, one of them does."""
        clock = self._design.clock
        longest_runt = (ceil(self._period / 4 / clock) - 1) * clock
        return list(range(0, self._period, longest_runt)) if longest_runt else [0, clock]
