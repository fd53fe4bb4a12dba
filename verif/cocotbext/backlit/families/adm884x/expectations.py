"""What the ADM884x's datasheets expect of the pump and its gain, and where they are silent."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from backlit_model.adm884x.datasheet import Adm884x, Threshold
from backlit_model.part import DEFAULT_VCC_MV
from backlit_model.timing import format_width
from backlit_model.waveform import MS, SECOND, US

from ...checker import Checker, RuleViolation, Stretch
from ...expectation import Expectation, Span
from ...history import History, Run
from . import rules
from .hysteresis import check_hysteresis
from .sinks import check_sinks
from .switching import Switching

__all__ = ["CHOICES", "OPTIONS", "allowances", "check", "highest_threshold", "t_cp_limits"]

#: What a design is held to only on request, as the datasheets do not ask for it.
CHOICES = "dead_time", "steady_gain", "soft_start_pulse"
OPTIONS = {
    # A design counts t_CP from a clock, so this need only cover a prescaler. Real parts spread far more.
    "t_cp_tolerance": 0.02,
    "frequency_tolerance": 0.1,
    "threshold_tolerance": 0,
    "resolution_us": 0.5,
    "soft_start_us": 2000,
    **dict.fromkeys(CHOICES, False),
}

#: The table gives this for both pairs of thresholds, although the lower pair is 30 mV apart.
_HYSTERESIS_MV = 40
#: A soft start that begins later than this after any input has changed is no answer to that change.
_LONGEST_REACTION = MS


def t_cp_limits(sheet: Adm884x, options: Mapping[str, float]) -> tuple[int, int]:
    """The soonest and the latest that the pump may stop after both pins are low."""
    t_cp, error = sheet.t_cp_ms * MS, options["t_cp_tolerance"]
    return round(t_cp * (1 - error)), round(t_cp * (1 + error))


def highest_threshold(threshold: Threshold) -> int:
    """The supply above which a comparator is set, however the table is read."""
    return max(threshold.rising_mv, threshold.falling_mv + _HYSTERESIS_MV)


def allowances(sheet: Adm884x, checker: Checker, fault: RuleViolation, delay: int) -> dict[str, float]:
    t_cp, pins = sheet.t_cp_ms * MS, (checker.signals["ctrl1"], checker.signals["ctrl2"])
    least, _ = t_cp_limits(sheet, checker.options)
    # A pump that stops after less than half of t_CP has missed a high, and has not mistimed it.
    low_for_long = all(pin.first_time_of(1, fault.time - t_cp // 2, fault.time) is None for pin in pins)
    return {
        "t_cp_tolerance": (least - t_cp // 2 + delay if low_for_long and least > t_cp // 2 else delay) / t_cp,
        "threshold_tolerance": 0.05,
        "resolution_us": checker.options["resolution_us"],
        "soft_start_us": delay / US,
    }


def check(sheet: Adm884x, checker: Checker, stretch: Stretch) -> list[Span]:
    """Hold each connected output to the datasheet. Returns the spans in which the pump surely runs."""
    pump = _PumpPredictor(sheet, checker, stretch).pump_en
    running = checker.compare_on_off("pump_en", pump, stretch)
    spans = pump.spans(checker.within, stretch.end)
    if "fb" in checker.signals:
        check_sinks(sheet, checker, stretch, running)
    if "soft_start" in checker.signals:
        _check_soft_start(sheet, checker, spans)

    switching = Switching(sheet, checker)
    for span in spans:
        if span.allowed == {1}:
            _check_running(sheet, checker, switching, span)
        elif span.allowed == {0}:
            checker.skip("gain", span.begin, span.end, "the pump is off")
            switching.check_rest(span)
        else:
            checker.skip("gain", span.begin, span.end, span.cause.event)
    known_from = next((span.begin for span in spans if span.allowed), stretch.end)
    switching.check_shapes(known_from, stretch.end)
    return running


class _PumpPredictor:
    """Follows both pins through a stretch, and builds the expectation `pump_en`.

    A high under the resolution may be seen or missed, so the pump has two times at which to stop.
    """

    def __init__(self, sheet: Adm884x, checker: Checker, stretch: Stretch) -> None:
        self.pump_en = Expectation(rules.STARTS, holds={0: rules.STAYS_OFF, 1: rules.RUNS})
        self._pins = [checker.signals["ctrl1"], checker.signals["ctrl2"]]
        self._least, self._most = t_cp_limits(sheet, checker.options)
        self._error = checker.options["t_cp_tolerance"]
        self._resolution = round(checker.options["resolution_us"] * US)
        #: The pump must run until the first time, and may run until the second.
        self._must_run = self._may_run = stretch.begin
        #: Why it is in doubt between the two, and the event and the rule that stop it.
        self._doubt = "no reset has been seen, so the pump may still be running"
        self._stop = "the reset", rules.RESET
        if not stretch.after_reset:
            self._wait_for_t_cp(stretch.begin)
        for high in self._either_high(stretch):
            self._low_until(high.begin)
            self._high(high)
        self._low_until(stretch.end)

    def _either_high(self, stretch: Stretch) -> Iterator[Run]:
        either = History(0)
        for time in sorted(run.begin for pin in self._pins for run in pin.runs(stretch.begin, stretch.end)):
            either.note(time, max(pin.at(time) for pin in self._pins))
        return (run for run in either.runs(stretch.begin, stretch.end) if run.value)

    def _high(self, high: Run) -> None:
        # Two pins that take turns may each be too brief.
        runs = (run for pin in self._pins for run in pin.runs(high.begin, high.end))
        seen = [run for run in runs if run.value and run.width >= self._resolution]
        if seen:
            if self._must_run <= high.begin:
                self.pump_en.set(high.begin, (), "")
            self.pump_en.set(min(run.begin for run in seen), {1}, "a CTRL pin rose")
            last_fall = max(run.end for run in seen)
            self._must_run = last_fall + self._least
            self.pump_en.ignore(last_fall, self._must_run, "the last fall of a CTRL pin", rules.RUNS)
            self._doubt = f"t_CP may be off by {100 * self._error:g} %"
        else:
            self._must_run = max(self._must_run, high.begin)
            self._doubt = f"a high under {format_width(self._resolution)} may be missed"
        self._wait_for_t_cp(high.end)

    def _wait_for_t_cp(self, time: int) -> None:
        self._may_run = time + self._most
        self._stop = f"t_CP (t_cp_tolerance={self._error:g}) ran out", rules.STOPS

    def _low_until(self, time: int) -> None:
        if self._must_run < min(time, self._may_run):
            self.pump_en.set(self._must_run, (), self._doubt)
        if self._may_run < time:
            self.pump_en.set(self._may_run, {0}, *self._stop)


def _lag(sheet: Adm884x) -> int:
    """What a design may add to its latency by working in step with its pump."""
    return 2 * SECOND // sheet.pump_hz


def _check_running(sheet: Adm884x, checker: Checker, switching: Switching, running: Span) -> None:
    gain = _expect_gain(sheet, checker, running)
    for span in gain.spans(checker.within, running.end):
        if "gain" in checker.signals:
            checker.compare_span("gain", span, gain)
        if span.allowed and 0 not in span.allowed:
            switching.check_running(span.begin, span.end)
        else:
            switching.skip(span.begin, span.end, "at a gain of 1× the pump need not switch")
    check_hysteresis(sheet, checker, running, _lag(sheet))
    if checker.options["steady_gain"]:
        switching.check_steady_gain(running.begin, running.end)


def _expect_gain(sheet: Adm884x, checker: Checker, running: Span) -> Expectation:
    """The comparators may sleep while the pump is off, and look at the supply only once in a pump period."""
    gain, lag = Expectation(rules.GAIN), _lag(sheet)
    error, (lowest_v, highest_v) = checker.options["threshold_tolerance"], sheet.supply_v
    lower = upper = {0, 1}
    supply = checker.signals.get("vcc_mv", History(DEFAULT_VCC_MV))
    for run in supply.runs(running.begin - checker.within, running.end):
        if not 1000 * lowest_v <= run.value <= 1000 * highest_v:
            lower = upper = {0, 1}
            gain.set(run.begin, (), "the supply is out of range", late=lag)
            continue
        lasts = run.width >= lag + checker.within
        lower = _comparator(lower, sheet.lower_threshold, run.value, error, lasts)
        upper = _comparator(upper, sheet.upper_threshold, run.value, error, lasts)
        gains = {2 - above_lower - above_upper for above_lower in lower for above_upper in upper}
        if len(gains) == 1:
            event = f"the supply was {run.value} mV"
            gain.set(run.begin, gains, event, late=lag)
            gain.ignore(run.begin, run.end, event, rules.GAIN)
        else:
            gain.set(run.begin, gains, "the supply is near a threshold, or was brief", late=lag)
    return gain


def _comparator(before: set[int], threshold: Threshold, supply: int, error: float, lasts: bool) -> set[int]:
    """The states that a comparator may have at a supply. `lasts` is whether it is sure to see that supply."""
    if lasts and supply < threshold.falling_mv * (1 - error):
        return {0}
    if lasts and supply > highest_threshold(threshold) * (1 + error):
        return {1}
    states = set(before)
    if supply <= threshold.falling_mv * (1 + error):
        states.add(0)
    if supply >= threshold.rising_mv * (1 - error):
        states.add(1)
    return states


def _check_soft_start(sheet: Adm884x, checker: Checker, pump: list[Span]) -> None:
    known = [span for span in pump if span.allowed]
    for span in known:
        checker.require_known("soft_start", span.begin, span.end)
        if not checker.options["soft_start_pulse"]:
            why = "the datasheet does not say how long soft start lasts, and soft_start_pulse is False"
            checker.skip("soft_start", span.begin, span.end, why)
    if checker.options["soft_start_pulse"]:
        longest = max(sheet.t_cp_ms * MS, round(checker.options["soft_start_us"] * US))
        for stopped, running in pairwise(known):
            if stopped.allowed == {0} and running.allowed == {1}:
                _check_soft_start_pulse(checker, running, _lag(sheet), longest)
        for running in known:
            if running.allowed == {1}:
                _check_soft_start_stays_over(checker, running)


def _check_soft_start_pulse(checker: Checker, running: Span, lag: int, longest: int) -> None:
    soft_start, started = checker.signals["soft_start"], running.cause.time
    rise_by, fall_by = running.begin + lag, started + longest
    rise = soft_start.first_time_of(1, started, min(rise_by, running.end))
    if rise is None and rise_by <= running.end:
        values = f"soft_start is still 0, {format_width(rise_by - started)} after the pump started"
        checker.fail(rise_by, rules.SOFT_START, f"{values} {checker.settings('within')}")
    elif rise is not None and soft_start.first_time_of(0, rise, min(fall_by, running.end)) is not None:
        checker.mark_judged("soft_start", running.begin, running.end)
    elif fall_by <= running.end:
        values = f"soft_start is still 1, {format_width(longest)} after the pump started"
        checker.fail(fall_by, rules.SOFT_START, f"{values} {checker.settings('soft_start_us')}")
    else:
        checker.skip("soft_start", running.begin, running.end, "the pump did not run until soft start ended")


def _check_soft_start_stays_over(checker: Checker, running: Span) -> None:
    """A design may start softly again for a new gain or a new load, but not for no reason."""
    patience = _LONGEST_REACTION + checker.within
    for time, value in checker.signals["soft_start"].edges(0, running.begin + patience, running.end):
        if value and not checker.an_input_changes(time - patience, time):
            values = f"soft_start rises again, over {format_width(_LONGEST_REACTION)} after any input changed"
            checker.fail(time, rules.SOFT_START, values)
            return
