"""The client's `play`: turns an input into steps, loads them, and waits while the board plays them."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from backlit.board.protocol import CANCEL, CLOCK_HZ, LONG_UNIT, PARTS, PINS, PROMPT, STEP_BITS, STEPS
from backlit_model.layout import Layout
from backlit_model.timing import StartState, format_width
from backlit_model.waveform import MS, SECOND, US, Stimulus

from ..chips import names_of
from ..chips.chip import Chip
from ..errors import InputError
from ..simulation.cores import Core
from ..simulation.schedule import Schedule
from ..wording import counted
from .client import Client, Garbled
from .transfers import load, retried

__all__ = ["play", "source_of"]

_STEP = Layout(**STEP_BITS)
#: The low that brings a real chip to off. t_SHUTDOWN is 1260 µs, and t_CP may be up to 37 ms.
_TO_OFF = {"dc": 1500 * US, "ctrl": 40 * MS}


def source_of(chip: Chip) -> str:
    """The console's word for the chip's pins."""
    for source, pins in PINS.items():
        if chip.part.pins == pins:
            return source
    held = names_of(lambda other: other.part.pins in PINS.values())
    raise InputError(f"play: the board has no core for the {chip.title}, only for the {held}")


def play(client: Client, chip: Chip, stimulus: Stimulus, start: StartState | None, name: str) -> str:
    """Play `stimulus`, which messages call `name`, and say what was played.

    As in `check`, the chip begins in the state `start`, or else as its pins at first suggest.
    """
    schedule = Schedule(Core(chip.name, CLOCK_HZ), stimulus, start or chip.part.start_in(stimulus))
    edges = sum(len(line.edges) for line in stimulus.pins.values())
    contents = f"{counted(edges, 'edge')} in {format_width(stimulus.end - stimulus.start)}"
    steps = list(islice(_steps(chip, schedule), STEPS + 1))
    if len(steps) > STEPS:
        longest = format_width(LONG_UNIT * SECOND // CLOCK_HZ)
        rest = format_width(LONG_UNIT * LONG_UNIT * SECOND // CLOCK_HZ)
        raise InputError(
            f"{name}: with {contents}, it is over the board's limit of {STEPS:,} steps. "
            f"A width of up to {longest} takes one step, and a longer one takes another for every {rest}"
        )

    notes = [*_notes(schedule), *_other_part(client, chip)]
    retried(lambda: load(client, steps))
    source = source_of(chip)
    _replay(client, source, _TO_OFF[source] + schedule.clocks * SECOND // CLOCK_HZ)
    return "\n".join([f"played {name}: {contents}", *notes])


def _other_part(client: Client, chip: Chip) -> list[str]:
    """A bitstream holds one ADM part. Both take the same pins, but their gains and sinks differ."""
    if chip.name not in PARTS:
        return []
    fields = retried(lambda: client.exchange("state")).split()
    return [
        f"The board's core is the {part.upper()}, so its LEDs and `state` are that part's: see --part."
        for part in PARTS
        if part != chip.name and f"part={part}" in fields
    ]


def _replay(client: Client, source: str, duration: int) -> None:
    """This is never tried again, for the chip may have seen the first try."""
    try:
        client.send(f"replay {source}")
        client.wait(duration, "playing")
        reply = client.read_to(PROMPT)
    except (KeyboardInterrupt, Garbled):
        client.write(CANCEL)
        raise
    if reply != "ok":
        raise Garbled(f"{client.name}: the serial line was disturbed, so the play may have been cut short")


def _steps(chip: Chip, schedule: Schedule) -> Iterator[int]:
    yield from _holding(0, _TO_OFF[source_of(chip)] * CLOCK_HZ // SECOND)
    inputs = chip.part.inputs
    # The board's own `vcc` stands, unless the input sets the supply.
    sets_supply = "vcc_mv" in inputs.widths and schedule.stimulus.supply
    supply = None
    for stretch in schedule.stretches():
        for word, clocks in zip(stretch.words.tolist(), stretch.lengths().tolist(), strict=True):
            fields = inputs.unpack(word)
            pins = sum(fields[pin] << bit for bit, pin in enumerate(chip.part.pins))
            if sets_supply and fields["vcc_mv"] != supply:
                supply = fields["vcc_mv"]
                long, count = divmod(supply, LONG_UNIT)
                yield _STEP.pack(pins=pins, count=count, long=long, sets_supply=1)
                clocks -= 1
            yield from _holding(pins, clocks)


def _holding(pins: int, clocks: int) -> Iterator[int]:
    while clocks > LONG_UNIT:
        units = min(clocks // LONG_UNIT, LONG_UNIT)
        yield _STEP.pack(pins=pins, count=units - 1, long=1)
        clocks -= units * LONG_UNIT
    if clocks:
        yield _STEP.pack(pins=pins, count=clocks - 1)


def _notes(schedule: Schedule) -> Iterator[str]:
    """What the reader assumed, and what of the input was not played."""
    stimulus = schedule.stimulus
    yield from stimulus.notes
    yield from (f"{what.rstrip('.')}." for _, what in stimulus.unread)
    for pin, line in stimulus.pins.items():
        if lost := np.count_nonzero(np.diff(schedule.clock_at(line.edges)) == 0):
            yield f"Of the widths on {pin}, {lost} fell between two clocks and could not be played."
