"""Holds any design to the datasheet, in real time and with no clock."""

from collections.abc import Iterator
from math import inf
from typing import Any, Self

import numpy as np
from cocotb.triggers import Event

from backlit_model.part import DEFAULT_VCC_MV
from backlit_model.trace import Changes
from backlit_model.waveform import MS, SECOND

from .block import CheckedBlock, log, seed_note
from .checker import Checker, Fault, Span, Stretch, Unjudged
from .coverage import Coverage
from .families import NameOrRecord, family_of
from .history import History, X, at_time, last_pulses, state_line
from .monitors import Trace
from .probes import RESETS, Probes, checked_ports, polarity_hint
from .simtime import picoseconds, require_timescale, sleep

__all__ = ["DatasheetScoreboard"]

#: No expectation falls due later than this after the last change.
_LONGEST_WAIT = 50 * MS
_REASONS_SHOWN = 4


class DatasheetScoreboard(CheckedBlock):
    """Fails the test where an output is not what the datasheet promises, whatever the design's clock.

    ```python
    async with DatasheetScoreboard("mic2844a", dc=dut.dc, level=dut.level, rst_n=dut.rst_n):
        ...  # drive the design
    ```

    Keywords are port names, or the chip's tolerances. Any output may be left out, and so may the reset,
    which is `rst` or `rst_n`. An input may be a number. Each output must reach its value `within` so many
    microseconds, and hold it. A failure names `seed`, or else cocotb's.
    """

    def __init__(
        self, chip: NameOrRecord, *, within: float = 2, seed: int | None = None, **ports: Any
    ) -> None:
        self._chip, self._family, self._seed = chip, family_of(chip), seed
        part, defaults = self._family.part, self._family.options
        self._options = {name: ports.pop(name, default) for name, default in defaults.items()}
        for name, value in {"within": within, **self._options}.items():
            kind, most = ("a fraction under 1", 1) if name.endswith("tolerance") else ("a number", inf)
            if not (isinstance(value, int | float) and 0 <= value < most):
                raise ValueError(f"{name} must be {kind}, from 0 up, not {value!r}")
        ports = checked_ports(part, ports, [*part.inputs.widths, "rst_n", *part.outputs.widths, *defaults])
        self._pins = [name for name in part.pins if name in ports]
        self._outputs = [name for name in part.outputs.widths if name in ports]
        for given, names in (self._pins, part.pins), (self._outputs, part.outputs.widths):
            if not given:
                raise TypeError(f"nothing could be judged: give the design's signal for {' or '.join(names)}")
        for output, needed in self._family.needs.items():
            if output in ports and needed not in ports:
                raise TypeError(f"{output} cannot be judged without {needed}: give its signal, or a number")
        require_timescale()
        self._within = picoseconds(within, "us")
        self._reset = "rst_n" if "rst_n" in ports else "rst"
        self._changed = Event()
        self._probes = Probes(dict.fromkeys((self._reset, *part.pins), 0) | ports, self._changed.set)
        self._inputs = [name for name in self._probes.histories if name not in self._outputs]
        super().__init__()

    async def __aenter__(self) -> Self:
        await super().__aenter__()
        self._reminder.replace(self._conclude)  # for a block in another task, which the test's end cuts short
        return self

    @property
    def unjudged(self) -> list[Unjudged]:
        """The stretches so far in which the datasheet gave an output no one value, in order of time."""
        return sorted(self._run_checker(final=False)[0].unjudged)

    async def check(self) -> None:
        """Judge everything up to now. Inside the block it is called from time to time, and at the end."""
        checker, on = self._run_checker(final=False)
        if checker.faults or (not self._entered and checker.judged_any(on, self._outputs)):
            self._reminder.dismiss()
        self._raise_first(checker)

    def coverage(self, clock_hz: float = 12e6) -> Coverage:
        """The situations into which the inputs so far would have put our core, at that clock."""
        part, seen, began = self._family.part, self._probes.histories, self._probes.began
        times = sorted({began, *(time for name in self._inputs for time in seen[name].times)})
        words = []
        for time in times:
            values = {name: max(seen[name].at(time), 0) for name in self._inputs}
            values["rst"] = values.pop(self._reset) == RESETS[self._reset]
            values = {"vcc_mv": DEFAULT_VCC_MV} | values
            words.append(
                part.inputs.pack(**{n: min(values[n], 2**b - 1) for n, b in part.inputs.widths.items()})
            )
        *at, last = np.ceil((np.array([*times, self._probes.end]) - began) * (clock_hz / SECOND)).astype(int)
        inputs = Changes.from_events(at, words, last + 1)
        outputs = part.model(clock_hz).predict(inputs).steady
        return Coverage(self._chip).add([Trace(began, SECOND / clock_hz, inputs, outputs)])

    def _run_checker(self, *, final: bool) -> tuple[Checker, list[Span]]:
        """Also returns when the chip was surely on."""
        checker = Checker(
            self._probes.histories, self._family.part.outputs, self._within, self._options, final
        )
        on = [span for stretch in self._stretches(checker) for span in self._family.check(checker, stretch)]
        return checker, on

    def _stretches(self, checker: Checker) -> Iterator[Stretch]:
        """Judging begins once every input is driven. After that, only a reset excuses an X."""
        seen, end, after_reset = self._probes.histories, self._probes.end, False
        driven = max(_first_driven(seen[name], self._probes.began, end) for name in self._inputs)
        for run in seen[self._reset].runs(self._probes.began, end):
            if run.value == RESETS[self._reset]:
                after_reset = True
                for name in self._outputs:
                    checker.skip(name, run.begin, run.end, "the design was in reset")
            elif (begin := max(run.begin, driven)) < run.end:
                unknown = [
                    (r.begin, n) for n in self._inputs for r in seen[n].runs(begin, run.end) if r.value == X
                ]
                if unknown:
                    checker.fail(min(unknown)[0], f"the input {min(unknown)[1]} is X or Z: drive it")
                was_reset = after_reset or seen[self._reset].initial == RESETS[self._reset]
                yield Stretch(begin, min(unknown)[0] if unknown else run.end, was_reset)

    def _raise_first(self, checker: Checker) -> None:
        if checker.faults:
            raise AssertionError(self._explain(min(checker.faults)))

    def _explain(self, fault: Fault) -> str:
        seen, began, time = self._probes.histories, self._probes.began, fault.time
        state = state_line(self._family.part.outputs, {name: seen[name].at(time) for name in self._outputs})
        for name in self._inputs:
            if self._family.part.inputs.widths.get(name, 1) > 1 and (value := seen[name].at(time)) != X:
                state += f", {name} {value}"
        lines = [
            f"at {at_time(time)}, {fault.message} ({seed_note(self._seed)})",
            f"the design's state: {state}",
        ]
        lines += [last_pulses(pin, seen[pin], began, time) for pin in self._pins]
        if all(
            len({run.value for run in seen[name].runs(began, time + 1)} - {X}) < 2 for name in self._outputs
        ):
            polarity = f" {polarity_hint(self._reset)}" * self._probes.is_signal(self._reset)
            lines.append(f"No output has changed yet: is the design clocked, and out of reset?{polarity}")
        return "\n  ".join(lines)

    async def _check_often(self) -> None:
        """Each check reads the whole record, so they grow further apart, and rest when nothing can change."""
        still = 0
        while True:
            self._changed.clear()
            await sleep(pause := max(MS, (self._probes.end - self._probes.began) // 3))
            await self.check()
            still = 0 if self._changed.is_set() else still + pause
            if still > _LONGEST_WAIT + self._within:
                await self._changed.wait()

    def _stop(self) -> None:
        self._probes.stop()

    def _conclude(self) -> None:
        checker, on = self._run_checker(final=True)
        self._raise_first(checker)
        if not checker.judged_any(on, self._outputs):
            raise AssertionError(f"nothing was judged: {self._why_nothing(checker, on)}")
        lines = [line for name in self._outputs for line in self._summary(checker, name)]
        log.info("the design keeps to the %s's datasheet\n%s", self._family.part.name, "\n".join(lines))
        for name in self._outputs:
            if not checker.judged_any(on, [name]):
                log.warning(
                    "%s was never judged while the chip was on: %s", name, _reasons(checker, on, [name])
                )

    def _summary(self, checker: Checker, name: str) -> Iterator[str]:
        whole = self._probes.end - self._probes.began
        share = sum(end - begin for begin, end in checker.judged.get(name, ())) / whole
        yield f"{name}: judged for {share:.0%} of {at_time(whole)}"
        by_reason: dict[str, list[Unjudged]] = {}
        for stretch in checker.unjudged:
            if stretch.output == name:
                by_reason.setdefault(stretch.reason, []).append(stretch)
        groups = list(by_reason.values())
        for first, *more in groups[:_REASONS_SHOWN]:
            yield f"  not judged: {first}" + f" (and {len(more)} more like it)" * bool(more)
        if rest := sum(map(len, groups[_REASONS_SHOWN:])):
            yield f"  and {rest} more, in `unjudged`"

    def _why_nothing(self, checker: Checker, on: list[Span]) -> str:
        seen, began, end = self._probes.histories, self._probes.began, self._probes.end
        if began == end:
            return "no time passed in the block"
        for name in self._inputs:
            if _first_driven(seen[name], began, end) == end:
                return f"the input {name} was X or Z throughout"
        in_reset = sum(r.width for r in seen[self._reset].runs(began, end) if r.value == RESETS[self._reset])
        if not on and in_reset and seen[self._reset].at(end) == RESETS[self._reset]:
            how = "never left reset" if in_reset == end - began else "went into reset, and stayed there"
            return f"the design {how}. {polarity_hint(self._reset)}"
        if not on:
            return f"{' or '.join(self._pins)} never switched the chip on for long enough"
        names, reasons = " and ".join(self._outputs), _reasons(checker, on, self._outputs)
        return f"the datasheet gave {names} no one value while the chip was on: {reasons}"


def _reasons(checker: Checker, on: list[Span], names: list[str]) -> str:
    """Why these outputs were not judged once the chip was on."""
    whys = {s.reason: None for s in checker.unjudged if s.output in names and s.end > on[0].begin}
    return "; ".join([*whys][:_REASONS_SHOWN]) or "no value was held for longer than `within`"


def _first_driven(signal: History, begin: int, end: int) -> int:
    return next((run.begin for run in signal.runs(begin, end) if run.value != X), end)
