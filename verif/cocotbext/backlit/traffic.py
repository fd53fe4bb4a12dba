"""Seeded random traffic for any chip, and a driver that plays it."""

from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import chain
from random import Random
from typing import Any, Literal

import cocotb

from backlit_model.part import DEFAULT_VCC_MV, positive
from backlit_model.waveform import NS, SECOND

from .families import NameOrRecord, family_of
from .family import Family
from .pin_driver import turn_at
from .probes import RESETS, checked_ports
from .sequence import Randomizer, Transaction
from .simtime import Unit, picoseconds, require_timescale, sleep

__all__ = ["TrafficDriver", "traffic_for"]

Kind = Literal["legal", "marginal", "illegal"]


def traffic_for(
    chip: NameOrRecord, random: Random, clock_hz: float = 12e6, tolerance: float = 0, kind: Kind = "illegal"
) -> Iterator[tuple[int, int]]:
    """Endless (picoseconds, word of the chip's inputs). It needs no simulator."""
    kinds = _kinds(family_of(chip), _randomizer(random, clock_hz, tolerance))
    if kind not in kinds:
        raise ValueError(f"the kind of traffic must be one of {', '.join(kinds)}, not {kind!r}")
    return chain.from_iterable(kinds[kind])


def _kinds(family: Family, randomizer: Randomizer) -> dict[str, Iterator[Transaction]]:
    return {
        "legal": family.legal(randomizer),
        "marginal": family.marginal(randomizer),
        "illegal": family.illegal(randomizer),
    }


def _randomizer(random: Random, clock_hz: float, tolerance: float) -> Randomizer:
    return Randomizer(random, round(SECOND / positive("clock_hz", clock_hz)), tolerance)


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
        self._ports = {name: port for name, port in ports.items() if not isinstance(port, int)}
        if not self._ports.keys() & set(family.part.pins):
            raise TypeError(f"give the signal to drive as {' or '.join(family.part.pins)}")
        require_timescale(500 * NS)
        randomizer = _randomizer(Random(cocotb.RANDOM_SEED if seed is None else seed), clock_hz, tolerance)
        self._traffic = _kinds(family, randomizer)
        self._inputs, self._reset = family.part.inputs, picoseconds(reset_us, "us")
        self._idle = self._inputs.pack(vcc_mv=DEFAULT_VCC_MV) if "vcc_mv" in self._inputs.widths else 0
        self._turns = [turn_at(self._ports[pin]) for pin in family.part.pins if pin in self._ports]
        self._drive(self._idle)

    async def reset(self) -> None:
        """Reset the design, with its pins low."""
        if not self._ports.keys() & RESETS.keys():
            raise TypeError("there is no reset to drive: give rst or rst_n")
        async with self._turn():
            await self._send(
                [(self._reset, self._idle | self._inputs.mask("rst")), (self._reset, self._idle)]
            )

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
        rst, total = self._inputs.mask("rst"), 0
        for duration, word in transaction:
            self._drive(word)
            total += (duration := max(duration, self._reset) if word & rst else duration)
            await sleep(duration)
        if transaction and transaction[-1][1] & rst:
            self._drive(transaction[-1][1] & ~rst)
        return total

    def _drive(self, word: int) -> None:
        values = self._inputs.unpack(word)
        values["rst_n"] = 1 - values["rst"]
        for name, port in self._ports.items():
            port.value = values[name]
