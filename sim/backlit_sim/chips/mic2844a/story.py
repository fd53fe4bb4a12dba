"""The timeline's words and the page's plots."""

from collections.abc import Iterator, Mapping, Sequence

from backlit_model.mic2844a.datasheet import MIC2844A

from .. import levels
from ..figures import Lane, Story, Trial, pin_lane, steps
from .leds import averages

_MODES = "Count Down", "Count Up"


def story(trial: Trial) -> Story:
    return levels.story(trial, averages(trial.rset), _state, _MODES.__getitem__)


def _state(state: Mapping[str, int]) -> str:
    if state["active"]:
        return f"on at {state['level']}, {_MODES[state['count_up']]}"
    return "off" if state["level"] == MIC2844A.DEFAULT_LEVEL else f"not yet on, preset to {state['level']}"


def lanes(trial: Trial, names: Sequence[str]) -> Iterator[Lane]:
    stimulus, start, events = trial.stimulus, trial.start, trial.events
    yield pin_lane("dc", stimulus)
    turns = events.are("mode", "shutdown")
    mode = steps("mode", stimulus, bool(start and start.count_up), events.time[turns], events.value[turns])
    if mode.value.any():
        yield Lane("Count", 1, [mode], {0: "down", 1: "up"})
    yield from levels.lanes(trial, names, averages(trial.rset))
