"""The `expected` finding: which level was meant, what the chip held in its place, and when."""

from collections.abc import Iterator, Sequence

from backlit_model.judging.findings import Pauses
from backlit_model.timing import Case, format_width

from ..chips.behaviour import HELD_FROM, OFF, Behaviour, Stays
from ..chips.levels import STEP_GAP, LevelChip
from ..wording import counted, instant
from .matching import Miss, first_miss

__all__ = ["unmet_expectation"]

#: So many held levels are listed on each side of the one at fault.
_CONTEXT = 4
_FIRST_OFF = "Being off before the first start does not count."


def unmet_expectation(
    chip: LevelChip, behaviour: Behaviour, expected: Sequence[int | None], pauses: Pauses | None
) -> Iterator[tuple[int, Case]]:
    """One finding, unless the levels are held in this order and the last is the final state. None is off."""
    meant = [OFF if level is None else level for level in expected]
    stays = behaviour.held_or_off if OFF in meant else behaviour.held
    held: list[int] = stays.level.tolist()
    if not held:
        what = f"{_subject(meant[0])} was meant, but the chip never lit"
        yield _finding(behaviour.stimulus.end, what, [*chip.unfinished(behaviour)] or [_FIRST_OFF])
        return
    miss = first_miss(meant, held, chip.part.levels)
    if miss and meant[0] == OFF and meant[1:] and behaviour.start is None:
        # That off is likely meant as the dark before the start, so it must not put the blame on a level.
        miss = first_miss(meant[1:], held, chip.part.levels)
        if not miss:
            what = "Off was meant first, but the chip was not switched off before the other levels"
            yield _finding(behaviour.stimulus.start, what, [_FIRST_OFF, _listing(held, 0)])
    if miss:
        time, what = _too_brief(behaviour, stays, miss) or _held_instead(behaviour, stays, miss)
        doubts = _doubts(chip, behaviour, stays, miss.blamed)
        cause = _likely_cause(behaviour, stays, miss, pauses) if pauses else ()
        yield _finding(time, what, [*cause, _listing(held, miss.blamed), *doubts])


def _finding(time: int, what: str, remarks: list[str]) -> tuple[int, Case]:
    return time, Case("expected", "error", what, (), " ".join(remarks))


def _too_brief(behaviour: Behaviour, held: Stays, miss: Miss) -> tuple[int, str] | None:
    """A command may have ended at the right level, with the next following too soon."""
    stays = behaviour.stays
    since = held.time[miss.instead.start - 1] if miss.instead.start else behaviour.stimulus.start
    until = held.time[min(miss.instead.stop, len(held.time) - 1)]
    is_pause = (stays.duration > STEP_GAP) & (stays.duration < HELD_FROM)
    if behaviour.start is None:
        is_pause[0] = False  # the dark before the first start
    pauses = stays.where(is_pause & (stays.time >= since) & (stays.time < until))
    # Slow steps pause at every level on their way, so only a lone pause says anything.
    if miss.is_final or pauses.level.tolist() != [miss.meant]:
        return None
    time, duration = int(pauses.time[0]), int(pauses.duration[0])
    return time, (
        f"{_subject(miss.meant)} was meant, and was reached at {instant(time, behaviour.stimulus)},"
        f" but the chip stayed there for only {format_width(duration)}."
        f" To be held, it must last {format_width(HELD_FROM)}"
    )


def _held_instead(behaviour: Behaviour, held: Stays, miss: Miss) -> tuple[int, str]:
    time, level = int(held.time[miss.blamed]), int(held.level[miss.blamed])
    meant, when = f"{_subject(miss.meant)} was meant", instant(time, behaviour.stimulus)
    if not miss.instead:
        if miss.instead.start == 0:
            place = f"before {_name(level)}"
        elif miss.instead.start == len(held.level):
            place = f"after {_name(level)}"
        else:
            place = f"between {_name(held.level[miss.blamed - 1])} and {_name(level)}"
        return time, f"{meant}, but the chip held nothing {place}, which it reached at {when}"

    if miss.meant in held.level[miss.instead.start : miss.instead.stop]:
        state = "be off" if level == OFF else f"hold {level}"
        what = f"{meant} as the final state, but the chip went on to {state}"
    else:
        state = "was off" if level == OFF else f"held {level}"
        what = f"{meant}, but the chip {state} in its place"
    if OFF not in (level, miss.meant):
        what += f", {_distance(level - miss.meant, len(behaviour.part.levels))},"
    return time, f"{what} from {when}"


def _likely_cause(behaviour: Behaviour, held: Stays, miss: Miss, pauses: Pauses) -> Iterator[str]:
    """Names the pauses since the last level that was right, if the steps that they cost make up the miss."""
    time, duration, level = (int(column[miss.blamed]) for column in held)
    if not miss.instead or OFF in (level, miss.meant):
        return
    stays = behaviour.stays
    last_off = stays.time[(stays.level == OFF) & (stays.time <= time)].max(initial=stays.time[0])
    since = max(held.time[miss.instead.start - 1], last_off) if miss.instead.start else last_off
    # A pause before a burst's last pulse comes after the level is reached, and one in the next burst is
    # just before it is left.
    until = max(time + STEP_GAP, time + duration - HELD_FROM)
    times, widths, costs = (column[(pauses.time >= since) & (pauses.time < until)] for column in pauses)
    if not len(times) or (level + costs.sum() - miss.meant) % len(behaviour.part.levels):
        return
    first = f"of {format_width(int(widths[0]))} at {instant(int(times[0]), behaviour.stimulus)}"
    which = f"the pause {first}" if len(times) == 1 else f"{len(times):,} pauses, the first {first}"
    yield f"The likely cause is {which}: the chip ignores the fall after a pause."
    yield "Mask interrupts while you send."


def _distance(steps: int, level_count: int) -> str:
    way, other_way = ("higher", "lower") if steps > 0 else ("lower", "higher")
    text, round_the_end = f"{counted(abs(steps), 'step')} {way}", level_count - abs(steps)
    if round_the_end < abs(steps):
        text += f" (or {round_the_end} {other_way}, round the roll-over)"
    return text


def _listing(held: list[int], blamed: int) -> str:
    first, stop = max(blamed - _CONTEXT, 0), blamed + _CONTEXT + 1
    text = ", ".join(map(_name, held[first:stop]))
    if first:
        text = f"..., {text}"
    return f"It held {text}, ..." if stop < len(held) else f"It held {text}."


def _doubts(chip: LevelChip, behaviour: Behaviour, held: Stays, blamed: int) -> Iterator[str]:
    """Reasons why a real part may not have done as the finding says."""
    if behaviour.are_unsure(held)[blamed]:
        yield "A real part's level is unknown there, so that is only the model's guess."
    if blamed == len(held.level) - 1:
        yield from chip.unfinished(behaviour)


def _name(level: int) -> str:
    return "off" if level == OFF else str(level)


def _subject(level: int) -> str:
    return "Off" if level == OFF else f"Level {level}"
