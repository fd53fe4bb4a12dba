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
    """Endless (picoseconds, word of the chip's inputs). It needs no simulator."""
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
    """Drives a chip's inputs, at first low: `TrafficDriver("mic2844a", dc=dut.dc, rst_n=dut.rst_n)`.

    Keywords are port names, and an input that is left out is not driven. Each call plays whole commands
    for at least the time given, and the next goes on from there. `seed` is cocotb's unless given. Widths
    near a limit are set in clocks of `clock_hz`. A reset lasts at least `reset_us`.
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
        """Commands that keep to the datasheet by two clocks, and that visit every level or mode in turn."""
        await self._play("legal", picoseconds(time, unit))

    async def marginal(self, time: float, unit: Unit = "us") -> None:
        """Each limit in turn, from a known state: exactly met, just missed and clearly missed."""
        await self._play("marginal", picoseconds(time, unit))

    async def illegal(self, time: float, unit: Unit = "us") -> None:
        """Commands mixed with glitches, widths of any length, and resets."""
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
