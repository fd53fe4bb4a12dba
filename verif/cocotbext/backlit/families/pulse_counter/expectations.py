"""What a pulse counter's datasheet expects, and where it is silent: after any width out of range."""

from backlit_model.pulse_counter import PulseCounter
from backlit_model.timing import format_width
from backlit_model.waveform import US

from ...checker import Checker, Stretch
from ...expectation import Expectation, Span
from ...history import Run

__all__ = ["OPTIONS", "check", "latest_off"]

OPTIONS = {"t_off_tolerance": 0.0}


def latest_off(counter: PulseCounter, tolerance: float) -> int:
    """A low of this many picoseconds must switch the chip off."""
    return round(counter.t_off * (1 + tolerance))


def check(counter: PulseCounter, checker: Checker, stretch: Stretch) -> list[Span]:
    predictor = _EnPredictor(counter, checker, stretch)
    checker.compare("level", predictor.level, stretch)
    return checker.compare_on_off("active", predictor.active, stretch)


class _EnPredictor:
    """Follows EN through a stretch, and builds the expectations `level` and `active`."""

    def __init__(self, counter: PulseCounter, checker: Checker, stretch: Stretch) -> None:
        self._counter, self._checker, self._stretch = counter, checker, stretch
        self._shortest_low, self._longest_low = (round(limit * US) for limit in counter.t_lo_us)
        self._t_off = latest_off(counter, checker.options["t_off_tolerance"])
        #: Whether the chip is on, and its level. Either is None where the datasheet does not tell.
        self._on: bool | None = False
        self._level: int | None = counter.top

        self.level = Expectation("Level: it changes only when EN rises")
        self.active = Expectation(
            f"Wake: a first high of t_SETUP ({counter.t_setup}) lights the LEDs",
            holds={
                0: "Off: the chip stays off until EN rises",
                1: f"t_LO: the chip stays on until EN has been low for longer than t_LO ({counter.t_lo})",
            },
        )
        en = checker.signals["en"]
        if stretch.after_reset:
            self._switch_off(stretch.begin, "the reset", "Reset: it switches the chip off")
        elif stretch.begin and en.initial == 1:
            self._on = None
            self._lose(stretch.begin, "EN was already high, and no reset or t_OFF was seen")
        else:  # taken to be off, but the test before may have left it on
            for expectation in self.level, self.active:
                expectation.set(stretch.begin, (), "no reset has been seen, and EN has not yet risen")
        for run in en.runs(stretch.begin, stretch.end):
            if run.value:
                self._high(run)
            else:
                self._low(run)

    def _high(self, high: Run) -> None:
        t_hi = self._counter.t_hi.min or 0
        least = t_hi if self._on else self._counter.t_setup.min or 0
        # A high that began in reset is as long as the design's own reset makes it.
        from_reset = high.begin == self._stretch.begin and self._stretch.after_reset
        if from_reset and self._waits_for_a_rise(high, least):
            return
        blur = min(self._checker.within, least // 2) if from_reset else 0
        if high.end < self._stretch.end and high.width < least + blur:
            if not self._on or high.width < t_hi:
                self._on = None
            self._lose(high.begin, f"a high of {format_width(high.width, 4)} is too short")
            return
        event = "the reset ended with EN high" if from_reset else "the rising edge"
        # A design may wait until the high is long enough to count.
        if self._level is not None:
            self._level, rule = self._after_a_rise(self._level)
            self.level.set(high.begin, {self._level}, event, rule, late=least)
        self._on = True
        self.active.set(high.begin, {1}, event, late=least)

    def _waits_for_a_rise(self, high: Run, least: int) -> bool:
        """The datasheets have no reset, so a design need not take an EN that was high in one for a rise."""
        signals, due = self._checker.signals, high.begin + least + self._checker.within
        if "active" not in signals or signals["en"].at(high.begin - 1) != 1:
            return False
        return due < high.end and signals["active"].at(due) == 0

    def _after_a_rise(self, level: int) -> tuple[int, str]:
        """The next level, and the rule that gives it."""
        counter = self._counter
        if not self._on:
            first_high = f"a first high of t_SETUP ({counter.t_setup})"
            return counter.top, f"Wake: after t_OFF or a reset, {first_high} lights level {counter.top}"
        if level == counter.bottom:
            return counter.top, f"Roll-over: a step from level {counter.bottom} leads to {counter.top}"
        widths = f"a low of t_LO ({counter.t_lo}) and a high of t_HI ({counter.t_hi})"
        return level - 1, f"Step: a rise of EN between {widths} moves one level down"

    def _low(self, low: Run) -> None:
        ends = low.end < self._stretch.end
        outside = f"a low of {format_width(low.width, 4)} is outside t_LO"
        if self._on is not False:
            rule = "Counting edge: only a rise of EN moves the level, and never a fall or a low within t_LO"
            self.level.ignore(low.begin, low.end, "the falling edge", rule)
            if low.width > self._longest_low:
                self._on = None
                why = outside if ends and low.width < self._t_off else "a chip may switch off before t_OFF"
                self._lose(low.begin + self._longest_low, why)
            elif ends and low.width < self._shortest_low:
                self._lose(low.begin, outside)
        if low.width >= self._t_off:
            rule = f"t_OFF: a low of {format_width(self._t_off)} switches the chip off"
            self._switch_off(low.begin + self._t_off, "t_OFF ran out", rule)

    def _switch_off(self, time: int, event: str, rule: str) -> None:
        self._on, self._level = False, self._counter.top
        self.active.set(time, {0}, event, rule)
        self.level.set(time, (), "the chip is off")

    def _lose(self, time: int, why: str) -> None:
        """The level is unknown from now until t_OFF or a reset."""
        if self._level is not None:
            self.level.set(time, (), why)
        self._level = None
        if self._on is None:
            self.active.set(time, (), why)
