"""What a pulse counter's datasheet promises, and where it is silent: after any width out of range."""

from backlit_model.pulse_counter import PulseCounter
from backlit_model.timing import format_width
from backlit_model.waveform import US

from ...checker import Checker, Expectation, Span, Stretch

__all__ = ["OPTIONS", "check"]

OPTIONS = {"t_off_tolerance": 0.0}


def check(counter: PulseCounter, checker: Checker, stretch: Stretch) -> list[Span]:
    level, en = Expectation(), checker.signals["en"]
    active = Expectation({0: "EN rises", 1: "EN has been low for longer than t_LO"})
    t_off = round(counter.t_off * (1 + checker.options["t_off_tolerance"]))
    shortest, longest = (round(limit * US) for limit in counter.t_lo_us)
    t_hi, t_setup = counter.t_hi.min or 0, counter.t_setup.min or 0
    #: None for either where the datasheet does not tell.
    on: bool | None = False
    steps: int | None = 0

    def show(time: int, why: str, late: int = 0) -> None:
        active.set(time, () if on is None else {on}, why, late=late)
        if steps is not None:
            level.set(time, {counter.levels[-1 - steps % len(counter.levels)]}, why, late=late)

    def lose(time: int, why: str) -> None:
        nonlocal steps
        if steps is not None:
            level.set(time, (), why)
        steps = None
        show(time, why)

    if stretch.after_reset:
        show(stretch.begin, "the reset")
    elif stretch.begin and en.initial == 1:
        on = None
        lose(stretch.begin, "EN was already high, and no reset or t_OFF was seen")
    else:  # taken to be off, but the test before may have left it on
        for expectation in level, active:
            expectation.set(stretch.begin, (), "no reset has been seen, and EN has not yet risen")

    for run in en.runs(stretch.begin, stretch.end):
        ends, width = run.end < stretch.end, format_width(run.width, 6)
        if run.value:  # a design may wait until the high is long enough to count
            least = t_hi if on else t_setup
            blur = (
                min(checker.within, least // 2) if run.begin == stretch.begin and stretch.after_reset else 0
            )
            if ends and run.width < least + blur:
                on = None if not on or run.width < t_hi else on
                lose(run.begin, f"a high of {width} is too short")
            else:
                steps = None if steps is None else steps + bool(on)
                on = True
                show(run.begin, "the rising edge", late=least)
        elif run.width > longest or (ends and run.width < shortest):
            if on is not False:
                on = None if run.width > longest else on
                odd = (
                    f"a low of {width} is outside t_LO"
                    if ends and run.width < t_off
                    else "a chip may switch off before t_OFF"
                )
                lose(run.begin + longest * (run.width > longest), odd)
            if run.width >= t_off:
                on, steps = False, 0
                show(run.begin + t_off, "t_OFF ran out")
    checker.compare("level", level, stretch)
    return checker.compare("active", active, stretch)
