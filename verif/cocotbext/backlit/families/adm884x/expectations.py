"""What the ADM884x's datasheets expectation of the pump, and where they are silent."""

from collections.abc import Iterator
from itertools import pairwise

from backlit_model.adm884x.datasheet import Adm884x
from backlit_model.part import DEFAULT_VCC_MV
from backlit_model.timing import format_width
from backlit_model.waveform import MS, SECOND, US

from ...checker import Checker, Expectation, Span, Stretch
from ...history import History, Run
from .sinks import judge_sinks

__all__ = ["OPTIONS", "check"]

OPTIONS = {
    "t_cp_tolerance": 0.02,
    "frequency_tolerance": 0.1,
    "threshold_tolerance": 0,
    "resolution_us": 0.5,
    "soft_start_us": 2000,
}

#: The table gives this for both pairs of thresholds, although the lower pair is 30 mV apart.
_HYSTERESIS_MV = 40
#: The frequency is the mean over so many periods, as a divider may alternate between two counts.
_PERIODS = 16
#: Outputs that may take any of these values at any time, and why.
_UNTIMED = {
    "soft_start": ({0, 1}, "the datasheet does not say how long soft start lasts"),
    "pump_phase": (
        {0, 1, 2},
        "the datasheet does not time the switches, which must only never be on together",
    ),
}


def check(sheet: Adm884x, checker: Checker, stretch: Stretch) -> list[Span]:
    pump = _pump(sheet, checker, stretch)
    period = SECOND // sheet.pump_hz
    spans = pump.spans(checker.within, stretch.end)
    if "fb" in checker.signals:
        judge_sinks(sheet, checker, stretch, spans)
    for span in spans:
        for name, (allowed, why) in _UNTIMED.items():
            if span.allowed and name in checker.signals:
                checker.compare_span(
                    name, Span(span.begin, span.end, frozenset(allowed), why, span.since, False)
                )
        if span.allowed == {1}:
            _judge_running(sheet, checker, span)
            continue
        checker.skip("gain", span.begin, span.end, span.why if not span.allowed else "the pump is off")
        if "pump_clk" in checker.signals and span.begin + period < span.end:
            checker.compare_span(
                "pump_clk", span._replace(begin=span.begin + period)
            )  # it may finish its pulse
    return checker.compare("pump_en", pump, stretch)


def _either_high(checker: Checker, stretch: Stretch) -> Iterator[Run]:
    pins, either = [checker.signals["ctrl1"], checker.signals["ctrl2"]], History(0)
    for time in sorted(run.begin for pin in pins for run in pin.runs(stretch.begin, stretch.end)):
        either.note(time, max(pin.at(time) for pin in pins))
    return (run for run in either.runs(stretch.begin, stretch.end) if run.value)


def _pump(sheet: Adm884x, checker: Checker, stretch: Stretch) -> Expectation:
    """A high under the resolution may be seen or missed, so the pump has two times at which to stop."""
    t_cp, error = sheet.t_cp_ms * MS, checker.options["t_cp_tolerance"]
    pump = Expectation(
        {0: "a CTRL pin rises", 1: f"both pins have been low for t_CP (t_cp_tolerance={error:g})"}
    )
    resolution = round(checker.options["resolution_us"] * US)
    least, most = round(t_cp * (1 - error)), round(t_cp * (1 + error))
    doubt = "no reset has been seen, so the pump may still be running"
    sure, may = stretch.begin, stretch.begin + (0 if stretch.after_reset else most)
    stopped = "the reset" if stretch.after_reset else "t_CP ran out"

    def wait(until: int) -> None:
        if sure < until and sure < may:
            pump.set(sure, (), doubt)
        if may < until:
            pump.set(may, {0}, stopped)

    pins = [checker.signals["ctrl1"], checker.signals["ctrl2"]]
    for high in _either_high(checker, stretch):
        wait(high.begin)
        # Two pins that take turns may each be too brief.
        seen = [
            run
            for pin in pins
            for run in pin.runs(high.begin, high.end)
            if run.value and run.width >= resolution
        ]
        if seen:
            first = min(run.begin for run in seen)
            if sure <= high.begin:
                pump.set(high.begin, (), "")
            pump.set(first, {1}, "a CTRL pin rose")
            sure = max(run.end for run in seen) + least
            doubt = f"t_CP may be off by {100 * error:g} %"
        else:
            sure, doubt = max(sure, high.begin), f"a high under {format_width(resolution)} may be missed"
        may, stopped = high.end + most, f"t_CP (t_cp_tolerance={error:g}) ran out"
    wait(stretch.end)
    return pump


def _judge_running(sheet: Adm884x, checker: Checker, running: Span) -> None:
    for span in _gains(sheet, checker, running).spans(checker.within, running.end):
        if "gain" in checker.signals:
            checker.compare_span("gain", span)
        if span.allowed and 0 not in span.allowed:
            if "pump_clk" in checker.signals and checker.is_known("pump_clk", span.begin, span.end):
                _judge_clock(sheet, checker, span)
        else:
            checker.skip("pump_clk", span.begin, span.end, "at a gain of 1× the pump need not switch")


def _gains(sheet: Adm884x, checker: Checker, running: Span) -> Expectation:
    """The comparators may sleep while the pump is off, and look at the supply only once in a pump period."""
    gain, pause = Expectation(), 2 * SECOND // sheet.pump_hz
    error, (lowest, highest) = checker.options["threshold_tolerance"], sheet.supply_v
    above = [{0, 1}, {0, 1}]
    supply = checker.signals.get("vcc_mv", History(DEFAULT_VCC_MV))
    for run in supply.runs(running.begin - checker.within, running.end):
        rated = 1000 * lowest <= run.value <= 1000 * highest
        for index, (falling, rising) in enumerate((sheet.lower_threshold, sheet.upper_threshold)):
            top = max(rising, falling + _HYSTERESIS_MV)
            may = {0} if run.value <= falling * (1 + error) else set()
            may |= {1} if run.value >= rising * (1 - error) else set()
            must = run.value < falling * (1 - error) or run.value > top * (1 + error)
            above[index] = (
                {0, 1}
                if not rated
                else may
                if must and run.width >= pause + checker.within
                else above[index] | may
            )
        gains = {2 - lower - upper for lower in above[0] for upper in above[1]}
        why = (
            f"the supply was {run.value} mV"
            if len(gains) == 1
            else "the supply is near a threshold, or was brief"
        )
        gain.set(
            run.begin, gains if rated else (), why if rated else "the supply is out of range", late=pause
        )
    return gain


def _judge_clock(sheet: Adm884x, checker: Checker, span: Span) -> None:
    error = checker.options["frequency_tolerance"]
    rises = [time for time, high in checker.signals["pump_clk"].edges(0, span.begin, span.end) if high]
    wanted = f"but the datasheet has {sheet.pump_hz / 1e6:g} MHz (frequency_tolerance={error:g})"
    for first, last in pairwise([span.begin, *rises, span.end]):
        if (last - first) * sheet.pump_hz * (1 - error) > 2 * SECOND:
            return checker.fail(last, f"pump_clk has not risen for {format_width(last - first)}, {wanted}")
    for first, last in zip(rises, rises[_PERIODS:], strict=False):
        if abs((hertz := _PERIODS * SECOND / (last - first)) / sheet.pump_hz - 1) > error + 1e-3:
            return checker.fail(last, f"pump_clk has a frequency of {hertz / 1e6:.3g} MHz, {wanted}")
    if len(rises) > _PERIODS:
        checker.credit("pump_clk", span.begin, span.end)
    else:
        checker.skip("pump_clk", span.begin, span.end, f"the frequency takes {_PERIODS} periods to measure")
