"""Variants of the MIC2844A's model. Each reads the datasheet in another way on one point."""

from backlit_model.mic2844a.model import Mic2844aModel, _DecoderState


class TakesLateFirstFall(Mic2844aModel):
    """A preset may begin at any time before the start."""

    def __init__(self):
        super().__init__()
        limits = self._limits
        limits.prog_setup = range(limits.prog_setup.start, limits.start_up)


class StepsAfterLateFirstFall(Mic2844aModel):
    """A late first fall is ignored as it is after idle, and those after it are ordinary steps."""

    def _fall(self, now, high):
        super()._fall(now, high)
        if self._state is _DecoderState.PRESET_MISSED:
            self._state = _DecoderState.PRESETTING


class CountsEachFallInSetup(Mic2844aModel):
    """Each fall within t_PROG_SETUP counts, whatever the widths."""

    def _rise(self, now, low):
        if self._state is _DecoderState.OFF:
            self._woke = now
        super()._rise(now, low)

    def _fall(self, now, high):
        if now - self._woke in self._limits.prog_setup:
            self._state = _DecoderState.PRESETTING
            self._set_level(now, (self._level - 1) % 49)
        else:
            super()._fall(now, high)


class StepsAtTheRise(Mic2844aModel):
    """A step waits until its low has ended, and is dropped unless that met t_PROG_LOW."""

    def _fall(self, now, high):
        before = self._level
        super()._fall(now, high)
        self._next_level = self._level
        self._set_level(now, before)

    def _rise(self, now, low):
        if self._state is not _DecoderState.OFF and low in self._limits.prog_low:
            self._set_level(now, self._next_level)
        super()._rise(now, low)


class NeedsTheLongerDelay(Mic2844aModel):
    """t_DELAY is 140 µs, like t_START_UP."""

    def __init__(self):
        super().__init__()
        self._limits.delay = self._limits.start_up


class StepReachesCountUp(Mic2844aModel):
    def __init__(self):
        super().__init__()
        limits = self._limits
        limits.prog_low = range(limits.prog_low.start, limits.mode_up.start)


class CountUpReachesStep(Mic2844aModel):
    def __init__(self):
        super().__init__()
        limits = self._limits
        limits.mode_up = range(limits.prog_low.stop, limits.mode_up.stop)


class CountUpReachesCountDown(Mic2844aModel):
    def __init__(self):
        super().__init__()
        limits = self._limits
        limits.mode_up = range(limits.mode_up.start, limits.mode_down.start)


class CountDownReachesCountUp(Mic2844aModel):
    def __init__(self):
        super().__init__()
        limits = self._limits
        limits.mode_down = range(limits.mode_up.stop, limits.mode_down.stop)


class CountDownReachesShutdown(Mic2844aModel):
    def __init__(self):
        super().__init__()
        limits = self._limits
        limits.mode_down = range(limits.mode_down.start, limits.shutdown)


class ShutdownReachesCountDown(Mic2844aModel):
    def __init__(self):
        super().__init__()
        self._limits.shutdown = self._limits.mode_down.stop


class TakesBriefPulses(Mic2844aModel):
    """Steps on pulses under 2 µs at any time. No scenario asks about this, so none may be upset by it."""

    def __init__(self):
        super().__init__()
        limits = self._limits
        limits.prog_high = range(1, limits.prog_high.stop)
        limits.prog_low = range(1, limits.prog_low.stop)
