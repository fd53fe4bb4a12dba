"""Checks the six channels' frequency, duty and spacing. Where a period begins is the design's own."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, islice, pairwise, takewhile
from math import ceil
from typing import NamedTuple

from backlit_model.mic2844a import MIC2844A
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND

from ...checker import Checker, RuleViolation
from ...expectation import Cause, Expectation, Span
from ...history import History, Run, X
from ...sequence import EarlyCheck
from . import rules

__all__ = ["DARK", "EarlyDutyChecks", "brightest_of", "check_dimming", "time_to_judge"]

#: Stands for the level of a chip that is not on.
DARK = MIC2844A.LEVELS
#: The periods that the dimmer may take to follow the level.
_PERIODS_TO_FOLLOW = 2
#: In so many periods, some channel rises twice.
_PERIODS_TO_MEASURE = 1 + 1 / MIC2844A.CHANNELS
_ALL_ON = 2**MIC2844A.CHANNELS - 1

_Options = Mapping[str, float]


def check_dimming(checker: Checker, spans: list[Span], brightest: History) -> None:
    """Each span allows one level, or `DARK`, or anything. `brightest` has the levels between them too."""
    dark_until = None
    for span in spans:
        if not span.allowed:
            checker.compare_span("d", span)
        elif span.allowed == {DARK}:
            checker.compare_span("d", span._replace(allowed=frozenset({0})), Expectation(rules.DARK))
        else:
            level, faults = min(span.allowed), len(checker.faults)
            _check_level(checker, span, level)
            # A dimmer that is always too bright or too slow does not flash, which may take time to tell.
            may_yet_tell = span is spans[-1] and span.end - span.begin < time_to_judge(checker.options)
            if len(checker.faults) == faults and (checker.final or not may_yet_tell):
                _check_no_flash(checker, span, level, brightest, dark_until)
        dark_until = span.end if span.allowed == {DARK} else None


def brightest_of(levels: Iterable[int]) -> int:
    """The level with the longest duty."""
    return max(levels, key=MIC2844A.DUTY_PERCENT.__getitem__)


def time_to_judge(options: _Options) -> int:
    """A level that is held for this long has its dimming judged in full."""
    return ceil((_PERIODS_TO_FOLLOW + _PERIODS_TO_MEASURE) * _allowed_periods(options)[1])


class EarlyDutyChecks:
    """Judges one level after another, each as soon as the channels have shown a right period of it.

    Measuring a period takes longer than one, so a level may go by the period that an earlier level showed.
    """

    def __init__(self, options: _Options) -> None:
        self._options = options
        self._shortest, self._longest = _allowed_periods(options)
        self._period: int | None = None

    def for_level(self, level: int) -> EarlyCheck:
        return EarlyCheck("d", round(self._shortest), partial(self._shows_duty, level))

    def _shows_duty(self, level: int, d: History, begin: int, end: int) -> bool:
        if (steady := _steady_value(level)) is not None:
            *_, last = d.runs(begin, end)
            return last.value == steady and last.width > (self._period or self._longest)
        if periods := _periods(_channels(d, begin, end)):
            latest = max(periods, key=lambda period: period.end - period.length)
            first, period = latest.end - latest.length - 1, latest.length
        elif self._period and end - begin > self._period:
            first, period = end - self._period - 1, self._period
        else:
            return False
        waveform = _DimmingWaveform(d, first, end, level, self._options, period)
        if d.first_time_of(X, first, end) is not None or any(waveform.faults()):
            return False
        self._period = period
        return True


def _check_level(checker: Checker, span: Span, level: int) -> None:
    _, longest = _allowed_periods(checker.options)
    begin = min(span.begin + round(_PERIODS_TO_FOLLOW * longest), span.end)
    checker.skip("d", span.begin, begin, "the dimmer may take two periods to follow the level")
    if not checker.require_known("d", span.begin, span.end) or begin == span.end:
        return
    duty_rule = _or_miscounted(checker, rules.DUTY)
    if (steady := _steady_value(level)) is not None:
        is_blanked = steady == _ALL_ON and _goes_dark_in_a_low(checker, begin, span.end)
        cause = Cause(span.cause.time, f"level {level} was set", rules.BLANKING if is_blanked else duty_rule)
        checker.compare_span("d", Span(begin, span.end, frozenset({steady}), cause, steady=True))
    elif fault := next(
        _DimmingWaveform(checker.signals["d"], begin, span.end, level, checker.options).faults(), None
    ):
        rule = duty_rule if fault.rule == rules.DUTY else fault.rule
        checker.fail(fault.time, rule, f"at level {level}, {fault.values}")
    elif span.end - begin >= longest:
        checker.mark_judged("d", begin, span.end)
    else:
        checker.skip("d", begin, span.end, "the level was not held for a third period")


def _check_no_flash(
    checker: Checker, span: Span, level: int, brightest: History, dark_until: int | None
) -> None:
    """While the dimmer follows the level, a pulse may be one of an earlier level joined to one of this.

    `dark_until` is from when the LEDs may be lit, if the span follows a start.
    """
    _, longest = _allowed_periods(checker.options)
    following, changed = round(_PERIODS_TO_FOLLOW * longest), span.cause.time
    latest_first = reversed([run.value for run in brightest.runs(changed - following, changed)])
    earlier = [MIC2844A.DUTY_PERCENT[lit] for lit in takewhile(lambda lit: lit != DARK, latest_first)]
    if 100 in (MIC2844A.DUTY_PERCENT[level], *earlier):  # such pulses have no end
        return
    share = (MIC2844A.DUTY_PERCENT[level] + max(earlier, default=0)) / 100
    limit = round((share + checker.options["duty_tolerance"]) * longest)
    begin = span.begin if earlier or dark_until is None else dark_until
    channels = _channels(checker.signals["d"], begin, min(span.begin + following, span.end))
    pulses = [(run, channel) for channel, runs in channels.items() for run in runs if run.value]
    if flashes := [(run, channel) for run, channel in pulses if run.width > limit]:
        run, channel = min(flashes)
        checker.fail(
            run.begin + limit,
            _or_miscounted(checker, rules.FLASH),
            f"D{channel} is on for {format_width(run.width, 4)} after the"
            f" {'step to' if earlier else 'start at'} level {level}, but no pulse there may last over"
            f" {format_width(limit, 4)} {checker.settings('duty_tolerance', 'frequency_tolerance')}",
        )


def _or_miscounted(checker: Checker, rule: str) -> str:
    return rule if "level" in checker.signals else rule + rules.OR_MISCOUNTED


def _goes_dark_in_a_low(checker: Checker, begin: int, end: int) -> bool:
    """Whether all channels are on until they go off together while DC is low."""
    dc, runs = checker.signals["dc"], [*islice(checker.signals["d"].runs(begin, end), 2)]
    if [run.value for run in runs] != [_ALL_ON, 0]:
        return False
    dark_from = runs[1].begin
    return 0 in (dc.at(dark_from), dc.at(dark_from - checker.within))


def _steady_value(level: int) -> int | None:
    """What `d` is at a level that has no pulses."""
    values: dict[float, int] = {0: 0, 100: _ALL_ON}
    return values.get(MIC2844A.DUTY_PERCENT[level])


def _allowed_periods(options: _Options) -> tuple[float, float]:
    period, error = SECOND / MIC2844A.DIMMING_HZ, options["frequency_tolerance"]
    return period / (1 + error), period / (1 - error)


class _Period(NamedTuple):
    """From one edge of a channel to its next in the same direction."""

    channel: int
    end: int
    length: int


class _Lag(NamedTuple):
    """From the rise of one channel to that of the next."""

    leader: int
    follower: int
    end: int
    length: int


def _channels(d: History, begin: int, end: int) -> dict[int, list[Run]]:
    """Each channel's highs and lows, by its number. The first and the last are cut off."""
    channels = {}
    for bit in range(MIC2844A.CHANNELS):
        edges = [(begin, d.at(begin) >> bit & 1), *d.edges(bit, begin, end), (end, 0)]
        channels[bit + 1] = [Run(first, last, lit) for (first, lit), (last, _) in pairwise(edges)]
    return channels


def _periods(channels: Mapping[int, list[Run]]) -> list[_Period]:
    return [
        _Period(channel, second.end, second.end - first.begin)
        for channel, runs in channels.items()
        for first, second in pairwise(runs[1:-1])
    ]


class _DimmingWaveform:
    """The channels between two times, at one level. `usual_period` serves if they show no whole period."""

    def __init__(
        self, d: History, begin: int, end: int, level: int, options: _Options, usual_period: int | None = None
    ) -> None:
        self._d, self._begin, self._end, self._options = d, begin, end, options
        self._duty = MIC2844A.DUTY_PERCENT[level] / 100
        self._channels = _channels(d, begin, end)
        self.periods = _periods(self._channels)
        self._allowed = _allowed_periods(options)
        self._measured = [period.length for period in self.periods if self._is_allowed(period)]
        if usual_period and not self.periods:
            self._measured = [usual_period]
        #: The design's own period, or the limits on it if none was measured.
        self._shortest, self._longest = (
            min(self._measured or self._allowed),
            max(self._measured or self._allowed),
        )

    def faults(self) -> Iterator[RuleViolation]:
        """In the order that names the cause best.

        A wrong frequency also shows as a wrong width, and a glitch as a wrong period.
        """
        widths = list(self._wrong_widths())
        periods = self.periods
        if widths and not periods:  # a width is wrong before a period has passed: the one before tells why
            periods = _periods(_channels(self._d, self._begin - round(self._longest), self._end))
        strays = [self._wrong_period(period) for period in periods if not self._is_allowed(period)]
        if 2 * len(strays) > len(periods):
            return chain(strays, widths)
        return chain(widths, strays, self._wrong_spacing())

    def _is_allowed(self, period: _Period) -> bool:
        shortest, longest = self._allowed
        return shortest <= period.length <= longest

    def _wrong_period(self, period: _Period) -> RuleViolation:
        return RuleViolation(
            max(period.end, self._begin),
            rules.FREQUENCY,
            f"D{period.channel} has a frequency of {SECOND / period.length:.4g} Hz, but the datasheet has"
            f" {MIC2844A.DIMMING_HZ} Hz (frequency_tolerance={self._options['frequency_tolerance']:g})",
        )

    def _wrong_widths(self) -> Iterator[RuleViolation]:
        """The shortest of a channel comes first, as that may be a glitch that cut the others."""
        error = self._options["duty_tolerance"]
        for channel, runs in self._channels.items():
            for run in sorted(runs, key=lambda run: run.width):
                share = self._duty if run.value else 1 - self._duty
                whole = self._begin < run.begin and run.end < self._end
                too_short = whole and run.width < (share - error) * self._shortest
                most = round((share + error) * self._longest)
                if too_short or run.width > most:
                    # One that is cut off may last into a later situation, which is not to blame.
                    yield self._wrong_width(channel, run, whole, run.end if whole else run.begin + most)

    def _wrong_width(self, channel: int, run: Run, whole: bool, time: int) -> RuleViolation:
        width = format_width(run.width, 4)
        if not whole:
            width = f"at least {width}"
        if self._measured:
            width += f" of a period of {format_width(round(self._longest), 4)}"
            if whole and run.value:
                width += f", a duty of {100 * run.width / self._longest:.2f} %"
        wanted = f"{100 * self._duty:g} %"
        if self._measured and not run.value:
            wanted += f", with gaps of {format_width(round((1 - self._duty) * self._longest), 4)}"
        # With no period measured, the frequency may be what is wrong.
        keywords = ["duty_tolerance"] if self._measured else ["duty_tolerance", "frequency_tolerance"]
        settings = ", ".join(f"{name}={self._options[name]:g}" for name in keywords)
        return RuleViolation(
            time,
            rules.DUTY,
            f"D{channel} is {'on' if run.value else 'off'} for {width}, but the datasheet has a duty of"
            f" {wanted} ({settings})",
        )

    def _wrong_spacing(self) -> Iterator[RuleViolation]:
        """The datasheet does not say which way round the channels go, so the nearer way is judged."""
        wanted, error = MIC2844A.CHANNEL_LAG_DEGREES, self._options["spacing_degrees"]
        period = (self._shortest + self._longest) / 2

        def misfit(lags: list[_Lag]) -> float:
            return sum(abs(360 * lag.length / period - wanted) for lag in lags)

        order = list(self._channels)
        for lag in min(self._lags(order), self._lags(order[::-1]), key=misfit):
            if not (wanted - error) * self._shortest <= 360 * lag.length <= (wanted + error) * self._longest:
                yield RuleViolation(
                    lag.end,
                    rules.SPACING,
                    f"D{lag.follower} follows D{lag.leader} by {360 * lag.length / period:.0f}°,"
                    f" but the datasheet has a spacing of {wanted}° (spacing_degrees={error:g})",
                )

    def _lags(self, order: list[int]) -> list[_Lag]:
        lags = []
        for leader, follower in pairwise(order):
            leads = self._rises(leader)
            for time in self._rises(follower):
                if earlier := bisect_right(leads, time):
                    lags.append(_Lag(leader, follower, time, time - leads[earlier - 1]))
                elif leads and self._measured:  # the leader rose a period sooner too
                    lags.append(_Lag(leader, follower, time, time - leads[0] + self._measured[0]))
        return lags

    def _rises(self, channel: int) -> list[int]:
        return [run.begin for run in self._channels[channel][1:] if run.value]
