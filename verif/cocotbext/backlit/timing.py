"""Holds a host's waveform to the datasheet's timing, as `backlit check` does a capture."""

import logging
from collections.abc import Sequence
from types import TracebackType
from typing import Self

import cocotb
import numpy as np
from cocotb.handle import LogicObject

from backlit_model.timing import Finding, StartState, Verdict, format_width, judge
from backlit_model.waveform import Line, Stimulus

from .simtime import now

__all__ = ["TimingMonitor", "TimingViolation"]

_log = logging.getLogger("cocotb.backlit")


class TimingViolation(AssertionError):
    """The host broke the datasheet's timing. `findings` has each place."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        self.findings = list(findings)
        more = [f"and {len(findings) - 10} more"] if len(findings) > 10 else []
        super().__init__("\n".join([*map(_line, findings[:10]), *more]))


class TimingMonitor:
    """Watches `dc`, or `ctrl1` and `ctrl2`, from now on. It needs no clock and no core.

    ```python
    with TimingMonitor(dc=dut.backlight) as chip:
        ...  # run the host
    assert chip.verdict().final["level"] == 30
    ```

    Leaving the block calls `check`. A MIC2844A is taken to be off unless `start` says otherwise.
    """

    def __init__(
        self,
        *,
        dc: LogicObject | None = None,
        ctrl1: LogicObject | None = None,
        ctrl2: LogicObject | None = None,
        start: StartState | None = None,
        strict: bool = False,
    ) -> None:
        if (dc is None) == (ctrl1 is None and ctrl2 is None):
            raise TypeError("give either dc, or one or both of ctrl1 and ctrl2")
        pins = {"ctrl1": ctrl1, "ctrl2": ctrl2} if dc is None else {"dc": dc}
        self._watchers = {name: _Watcher(pin) for name, pin in pins.items()}
        self._start, self._strict, self._began = start, strict, now()
        self._ended: int | None = None

    def verdict(self) -> Verdict:
        """The chip's events and present state, the findings and the margins."""
        end = now() if self._ended is None else self._ended
        lines = {name: watcher.line(end) for name, watcher in self._watchers.items()}
        return judge(Stimulus(self._began, end, lines), self._start)

    def check(self) -> None:
        """Raise `TimingViolation` for errors. Warnings are logged, or with `strict` raised too."""
        violations = []
        for finding in self.verdict().findings:
            if self._strict or finding.severity == "error":
                violations.append(finding)
            else:
                _log.warning("%s", _line(finding))
        if violations:
            raise TimingViolation(violations)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._ended = now()
        for watcher in self._watchers.values():
            watcher.stop()
        if kind is None:
            self.check()


class _Watcher:
    """Collects one pin's edges. X or Z counts as low until the pin is first driven, then as floating."""

    def __init__(self, pin: LogicObject | None) -> None:
        self._initial = pin is not None and str(pin.value) in "1H"
        self._edges: list[int] = []
        self._floating: list[tuple[int, int]] = []
        self._floating_since: int | None = None
        self._task = None if pin is None else cocotb.start_soon(self._watch(pin))

    def line(self, end: int) -> Line:
        unfinished = [] if self._floating_since is None else [(self._floating_since, end)]
        return Line(self._initial, np.array(self._edges, np.int64), (*self._floating, *unfinished))

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()

    async def _watch(self, pin: LogicObject) -> None:
        driven = False
        while True:
            if (value := str(pin.value)) in "01LH":
                driven = True
                self._see(value in "1H")
            elif driven and self._floating_since is None:
                self._floating_since = now()
            await pin.value_change

    def _see(self, high: bool) -> None:
        if self._floating_since is not None and self._floating_since < now():
            self._floating.append((self._floating_since, now()))
        self._floating_since = None
        if high != (self._initial + len(self._edges)) % 2:
            if self._edges and self._edges[-1] == now():  # a glitch of no width
                self._edges.pop()
            else:
                self._edges.append(now())


def _line(finding: Finding) -> str:
    return f"at {format_width(finding.time, 9)}, {finding.rule} {finding.severity}: {finding.message}"
