"""Seeded random traffic for any chip, and a driver that plays it."""

from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import chain
from random import Random
from typing import Any, Literal

from .families import NameOrRecord, family_of
from .family import Family
from .input_driver import InputDriver
from .pin_driver import turn_at
from .probes import checked_ports
from .seeds import seeded
from .sequence import Randomizer, Transaction
from .simtime import Unit, picoseconds, sleep

__all__ = ["TrafficDriver", "traffic_for"]

Kind = Literal["legal", "marginal", "illegal"]


def traffic_for(
    chip: NameOrRecord, random: Random, clock_hz: float = 12e6, tolerance: float = 0, kind: Kind = "illegal"
) -> Iterator[tuple[int, int]]:
    """Endless random traffic, as (picoseconds, word of the chip's inputs). It needs no simulator.

    Parameters
    ----------
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    random : the generator to draw from.
    clock_hz : the design's clock. Widths near a limit are set in its periods.
    tolerance : the fraction by which the design widens each window. Illegal traffic aims at the moved limits.
    kind : "legal", "marginal" or "illegal", as the methods of `TrafficDriver` send them.
    """
    kinds = _kinds(family_of(chip), Randomizer.at(random, clock_hz, tolerance))
    if kind not in kinds:
        raise ValueError(f"the kind of traffic must be one of {', '.join(kinds)}, not {kind!r}")
    return chain.from_iterable(kinds[kind])


def _kinds(family: Family, randomizer: Randomizer) -> dict[str, Iterator[Transaction]]:
    return {
        "legal": family.legal(randomizer),
        "marginal": family.marginal(randomizer),
        "illegal": family.illegal(randomizer),
    }


class TrafficDriver:
    """Drives random traffic: `TrafficDriver(chip, dc=dut.dc, rst_n=dut.rst_n)`.

    The pins are low at first. Each call plays whole commands for at least `time` in `unit`, and the next
    call goes on from there.

    Parameters
    ----------
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    seed : the seed of the traffic. By default cocotb's.
    clock_hz : the design's clock. Widths near a limit are set in its periods.
    tolerance : the fraction by which the design widens each window. Illegal traffic aims at the moved limits.
    reset_us : how many microseconds a reset lasts at least.
    ports : the design's inputs by the chip's port names. One that is left out is not driven.
    """

    def __init__(
        self,
        chip: NameOrRecord,
        *,
        seed: int | str | None = None,
        clock_hz: float = 12e6,
        tolerance: float = 0,
        reset_us: float = 10,
        **ports: Any,
    ) -> None:
        family = family_of(chip)
        ports = checked_ports(family.part, ports, [*family.part.inputs.widths, "rst_n"])
        self._inputs = InputDriver(family.part, ports)
        self._traffic = _kinds(family, Randomizer.at(seeded(seed), clock_hz, tolerance))
        self._rst, self._reset = family.part.inputs.mask("rst"), picoseconds(reset_us, "us")
        self._turns = [turn_at(pin) for pin in self._inputs.pins]

    async def reset(self) -> None:
        """Reset the design, with its pins low."""
        if not self._inputs.has_reset:
            raise TypeError("there is no reset to drive: give rst or rst_n")
        async with self._turn():
            await self._send([(self._reset, self._inputs.idle | self._rst), (self._reset, self._inputs.idle)])

    async def legal(self, time: float, unit: Unit = "us") -> None:
        """For `time` in `unit`, send commands that keep to the datasheet by two clocks.

        They visit every level, or every row of the truth table, in turn.
        """
        await self._play("legal", picoseconds(time, unit))

    async def marginal(self, time: float, unit: Unit = "us") -> None:
        """For `time` in `unit`, try each limit in turn: exactly met, just missed and clearly missed."""
        await self._play("marginal", picoseconds(time, unit))

    async def illegal(self, time: float, unit: Unit = "us") -> None:
        """For `time` in `unit`, send commands mixed with glitches, widths of any length, and resets."""
        await self._play("illegal", picoseconds(time, unit))

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        async with AsyncExitStack() as held:
            for turn in self._turns:
                await held.enter_async_context(turn)
            yield

    async def _play(self, kind: Kind, left: int) -> None:
        async with self._turn():
            while left > 0:
                left -= await self._send(next(self._traffic[kind]))

    async def _send(self, transaction: Transaction) -> int:
        """Returns how long it took. It never leaves the design in reset."""
        total = word = 0
        for duration, word in transaction:
            if word & self._rst:
                duration = max(duration, self._reset)
            self._inputs.drive(word)
            await sleep(duration)
            total += duration
        if word & self._rst:
            self._inputs.drive(word & ~self._rst)
        return total
