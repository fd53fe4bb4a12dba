"""The directed sequence for a pulse counter."""

from collections.abc import Iterator

from backlit_model.pulse_counter import PulseCounter
from backlit_model.pulse_counter.datasheet import INPUTS
from backlit_model.waveform import US

from ...sequence import DesignUnderTest, Situation, Timeout, Transaction, alternating
from .expectations import latest_off

__all__ = ["PulseCounterSequence", "shortest_time"]

_EN, _RST = INPUTS.mask("en"), INPUTS.mask("rst")
_BOTH = "level", "active"
#: A width on a limit is sent this often, each time at another phase of the clock.
_PHASES = 3


def shortest_time(counter: PulseCounter) -> tuple[int, str]:
    return min(
        (counter.t_lo.min or 0, "the shortest low (t_LO)"),
        (counter.t_hi.min or 0, "the shortest high (t_HI)"),
        (counter.t_setup.min or 0, "the shortest first high (t_SETUP)"),
    )


class PulseCounterSequence:
    def __init__(self, counter: PulseCounter, design: DesignUnderTest) -> None:
        self._counter, self._design = counter, design
        self._shortest_low, self._longest_low = counter.t_lo.min or 0, counter.t_lo.max or 0
        self._t_hi, self._t_setup = counter.t_hi.min or 0, counter.t_setup.min or 0
        self._t_off = latest_off(counter, design.options["t_off_tolerance"])
        #: A low and a high that are well inside their limits.
        self._low = min(self._shortest_low + design.settling, (self._shortest_low + self._longest_low) // 2)
        self._high = max(self._t_hi, self._t_setup) + design.settling + design.phase_step
        #: A low that switches the chip off with time to spare.
        self._off = self._t_off + design.settling
        #: Twice the longest time in the datasheet.
        self._steady = 2 * self._t_off + design.settling

    def situations(self) -> Iterator[Situation]:
        if "rst" in self._design.signals:
            yield Situation("off after a reset", [(self._design.settling, 0)], ["active"])
        else:
            yield self._switch_off("off after t_OFF")
        yield from self._levels()
        yield from self._switch_offs()
        yield from self._limits()
        yield from self._past_the_limits()
        if "rst" in self._design.signals:
            yield from self._resets()
        yield from self._holds()
        if self._design.thorough:
            yield from self._t_off_clock_by_clock()
            yield from self._overflows()

    def _steps(self, count: int) -> list[tuple[int, int]]:
        return alternating(0, _EN, [self._low, self._high] * count)

    def _start_at(self, level: int) -> Transaction:
        """From any state."""
        return [(self._off, 0), (self._high, _EN), *self._steps(self._counter.top - level)]

    def _switch_off(self, name: str) -> Situation:
        return Situation(name, [(self._off, 0)], ["active"])

    def _levels(self) -> Iterator[Situation]:
        """Twice round, as a counter may be right only until it first rolls over."""
        top, bottom = self._counter.top, self._counter.bottom
        yield Situation(f"wake at level {top}", [(self._high, _EN)], _BOTH)
        for _ in range(2):
            for level in reversed(range(bottom, top)):
                yield Situation(f"step to {level}", self._steps(1), _BOTH)
            yield Situation(f"roll over from {bottom} to {top}", self._steps(1), _BOTH)

    def _switch_offs(self) -> Iterator[Situation]:
        top, bottom = self._counter.top, self._counter.bottom
        yield Situation(f"step to {top - 1}", self._steps(1), _BOTH).after(self._start_at(top))
        wake = Situation("wake again after t_OFF", [(self._high, _EN)], _BOTH)
        yield self._switch_off("off after t_OFF")
        yield Situation("a hold while off", [(self._steady, 0)], ["active"])
        yield wake
        yield self._switch_off(f"off after t_OFF at level {top}")
        yield wake
        yield Situation(f"step to {bottom}", self._steps(top - bottom), _BOTH)
        yield self._switch_off(f"off after t_OFF at level {bottom}")
        yield wake
        for tick in self._design.exact_clock, US:
            # A timer that overflows takes this low for a brief one.
            low = self._design.overflow(2 * self._t_off, tick) + self._low
            lead = [*self._steps(1), (low, 0)]
            situation = Situation("wake after a very long low", [*lead, (self._high, _EN)], _BOTH)
            yield situation.after(self._start_at(top))

    def _limits(self) -> Iterator[Situation]:
        low, high, shortest, t_hi = self._low, self._high, self._shortest_low, self._t_hi
        long_lows = min(self._t_off // self._longest_low + 1, 40)
        commands = {
            "a low on the minimum of t_LO": [shortest, high],
            "a low on the maximum of t_LO": [self._longest_low, high],
            "a high on the minimum of t_HI": [low, t_hi, low, high],
            "steps as fast as t_LO and t_HI allow": [shortest, t_hi] * 4 + [shortest, high],
            "a low of exactly t_OFF": [low, high, self._t_off, high],
            "a first high of exactly t_SETUP": [self._t_off * 9 // 8, self._t_setup, low, high],
        }
        on = self._start_at(self._counter.top)
        for name, widths in commands.items():
            yield from [Situation(name, alternating(0, _EN, widths), _BOTH, setup=on)] * _PHASES
        lows = alternating(0, _EN, [self._longest_low, high] * long_lows)
        yield Situation("lows within t_LO that add up to t_OFF", lows, _BOTH, setup=on)

    def _past_the_limits(self) -> Iterator[Situation]:
        """The datasheet does not say what these do, but t_OFF must undo it."""
        low, high = self._low, self._high
        commands = {
            "a low under t_LO": [self._shortest_low // 2, high],
            "a low between t_LO and t_OFF": [(self._longest_low + self._t_off) // 2, high],
            "a high under t_HI": [low, self._t_hi // 2, low, high],
            "a first high under t_SETUP": [self._t_off * 9 // 8, self._t_setup // 2, low, high],
        }
        on, recovery = self._start_at(self._counter.top), [self._t_off * 9 // 8, high, low, high]
        for name, widths in commands.items():
            yield Situation(f"{name}, then t_OFF", alternating(0, _EN, widths + recovery), _BOTH, setup=on)

    def _resets(self) -> Iterator[Situation]:
        settling = self._design.settling
        reset = [*self._steps(1), (settling, _RST), (self._steady, 0)]
        yield Situation("a reset while on", reset, ["active"]).after(self._start_at(self._counter.top))
        yield Situation("wake after a reset", [(self._high, _EN)], _BOTH)
        if "active" in self._design.signals:  # only that tells whether the design takes this for a rise
            lead = [*self._steps(1), (settling, _RST | _EN)]
            yield Situation("EN high during a reset", [*lead, (self._high, _EN)], ["active"])
            yield Situation("a rise after EN was high during a reset", self._steps(1), _BOTH)

    def _holds(self) -> Iterator[Situation]:
        top, bottom = self._counter.top, self._counter.bottom
        wake = [(self._off, 0), (self._steady, _EN)]
        yield Situation(f"a hold at level {top}", wake, _BOTH).from_any_state()
        for level in reversed(range(bottom, top)):
            hold = Situation(f"a hold at level {level}", [(self._low, 0), (self._steady, _EN)], _BOTH)
            yield hold.after(self._start_at(level + 1))
        yield Situation("a step after a long high", self._steps(1), _BOTH)

    def _t_off_clock_by_clock(self) -> Iterator[Situation]:
        """Whether or not the chip has switched off, a rise must leave it on."""
        design = self._design
        if "active" not in design.signals:  # the level is free after such a low
            return
        # A reset puts a prescaler in step with each trial.
        off = (design.settling, _RST) if "rst" in design.signals else (self._off, 0)
        wait = [off, (design.settling, 0), (self._high, _EN), (self._off, 0)]
        timeout = Timeout("active", 0, [(self._high, _EN)])
        yield Situation("a rise on each clock near t_OFF", wait, ["active"], timeout=timeout).from_any_state()

    def _overflows(self) -> Iterator[Situation]:
        """A timer that wraps takes this high for one that is too short, and this low for a step."""
        overflow, top = self._design.longest_overflow, self._counter.top
        high = [(self._off, 0), (self._high, _EN), (self._low, 0), (overflow + self._t_hi // 2, _EN)]
        yield Situation("a high that overflows 20 bits", [*high, *self._steps(1)], _BOTH).from_any_state()
        low = [(overflow + self._low, 0), (self._high, _EN)]
        yield Situation("a low that overflows 20 bits", low, _BOTH).after(self._start_at(top - 1))
