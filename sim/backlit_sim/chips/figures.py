"""What a family is given for a report, and the plain values in which it answers."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from backlit_model.part import Part
from backlit_model.timing import Events, Findings, StartState
from backlit_model.waveform import Stimulus

Integers = NDArray[np.int64]
Values = NDArray[np.float32]
Wiring = TypeVar("Wiring", int, tuple[str, ...])


class Trial(NamedTuple):
    """A chip in its circuit, what was done to its pins, and what it made of that."""

    part: Part
    clock_hz: int
    vcc_mv: int
    vf: float | None
    rset: float
    leds: tuple[tuple[int, ...], ...]
    stimulus: Stimulus
    start: StartState | None
    events: Events
    final: Mapping[str, int]
    findings: Findings

    @property
    def full_ma(self) -> float:
        """One channel's full current, as R_SET gives it."""
        return self.part.set_volts / self.rset * 1e3 if self.part.set_volts else 0

    def supply(self) -> tuple[Integers, NDArray[np.float64]]:
        """Times from the start on, and the volts from each."""
        steps = self.stimulus.supply_from(self.vcc_mv)
        return np.array(list(steps)), np.array(list(steps.values())) / 1e3


class Load(NamedTuple):
    duty: float
    peak_ma: float
    avg_ma: float


class OnTime(NamedTuple):
    """For how much of `total` each channel sank its full current, and 60 % of it. Any one unit will do."""

    total: int
    full: Sequence[int]
    reduced: Sequence[int] = (0,) * 6

    def loads(self, full_ma: float, share: float = 1) -> list[Load]:
        fractions = np.array([*zip(self.full, self.reduced, strict=False)]) / (self.total or 1)
        return [
            Load(
                full + less, full_ma * (1 if full else share if less else 0), full_ma * (full + share * less)
            )
            for full, less in fractions.tolist()
        ]


class Drive(NamedTuple):
    #: For each step of the supply: whether any LED is lit, and the least that the anodes can be given.
    lit: NDArray[np.bool_]
    anode_v: NDArray[np.float64]
    #: The highest V_F that works at each, by the datasheet's worst case.
    sure_vf: NDArray[np.float64] | None = None
    #: For a chip with a charge pump: each gain that is selected, and the average power in and out.
    gain_factors: tuple[float, ...] = ()
    input_w: float | None = None
    led_w: float | None = None


class Entry(NamedTuple):
    time: int
    end: int
    text: str
    #: Each channel's average current afterwards, if this sets it.
    milliamps: float | None = None


class Groups(NamedTuple):
    """Candidates for entries. Those with equal keys read the same, and only those shown are worded."""

    time: Integers
    end: Integers
    key: Integers
    describe: Callable[[int], Entry]


class Story(NamedTuple):
    """The timeline: the state at the start if the rest needs it, what happens, and the state at the end."""

    opening: Entry | None
    groups: list[Groups]
    ending: str


class Steps(NamedTuple):
    """`value[i]` from `time[i]` on."""

    name: str
    time: Integers
    value: Values


class Lane(NamedTuple):
    title: str
    #: Its share of the plot's height.
    height: int
    traces: list[Steps]
    #: Labels for a scale that is not plain numbers from zero.
    ticks: Mapping[int, str] = {}


def runs(joins: NDArray[np.bool_], count: int) -> tuple[Integers, Integers]:
    """The first and last index of each run, where `joins[i]` ties item i to the next."""
    breaks = np.concatenate(([True], ~joins, [True]))[: count + 1]
    return breaks[:-1].nonzero()[0], breaks[1:].nonzero()[0]


def steps(name: str, stimulus: Stimulus, initial: float, time: Integers, value: NDArray[np.number]) -> Steps:
    return Steps(name, np.append(stimulus.start, time), np.insert(value.astype(np.float32), 0, initial))


def pin_lane(pin: str, stimulus: Stimulus) -> Lane:
    line, title = stimulus.pins[pin], pin.upper()
    values = np.resize(np.array([not line.initial, line.initial], np.int8), len(line.edges))
    return Lane(title, 2, [steps(title, stimulus, line.initial, line.edges, values)], {0: "low", 1: "high"})


def alike_leds(names: Sequence[str], wiring: list[Wiring]) -> dict[Wiring, str]:
    """The names of the LEDs that are wired each way."""
    return {
        way: " ".join(name for name, its in zip(names, wiring, strict=True) if its == way) for way in wiring
    }
