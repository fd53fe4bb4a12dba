"""Headroom, input power and efficiency over a stimulus, and the ratings that the circuit exceeds."""

from collections.abc import Iterator
from dataclasses import dataclass

from backlit_model.timing import Case

from ..chips.chip import Chip
from ..chips.figures import Trial

__all__ = ["PowerUse", "power_use", "rating_warnings"]


@dataclass(frozen=True)
class PowerUse:
    """None stands for what needs V_F, or for what a chip without a pump does not have."""

    vcc_min_v: float
    vcc_max_v: float
    #: Each gain that the supply selects, lowest first.
    gain_factors: tuple[float, ...]
    #: The least that the LEDs' anodes can be given while they are lit, and from when.
    anode_v: float
    anode_time: int
    #: What that leaves across a sink, and what the sink needs.
    headroom_v: float | None
    compliance_v: float | None
    #: Averages over the whole stimulus.
    input_w: float | None
    led_w: float | None

    @property
    def efficiency(self) -> float | None:
        return self.led_w / self.input_w if self.input_w and self.led_w is not None else None


def power_use(chip: Chip, trial: Trial) -> PowerUse:
    (at, volts), drive = trial.supply(), chip.drive(trial)
    worst = drive.anode_v.argmin()
    return PowerUse(
        vcc_min_v=float(volts.min()),
        vcc_max_v=float(volts.max()),
        gain_factors=drive.gain_factors,
        anode_v=float(drive.anode_v[worst]),
        anode_time=int(at[worst]),
        headroom_v=None if trial.vf is None else float(drive.anode_v[worst]) - trial.vf,
        compliance_v=chip.part.compliance(trial.full_ma / 1e3) if chip.part.compliance else None,
        input_w=drive.input_w,
        led_w=None if trial.vf is None else drive.led_w,
    )


def rating_warnings(chip: Chip, trial: Trial, power: PowerUse) -> Iterator[tuple[int, Case]]:
    """One warning for each rating that is exceeded, with its time."""
    (at, volts), (rule, least, most) = trial.supply(), chip.supply
    for outside, worst in (volts < least, power.vcc_min_v), (volts > most, power.vcc_max_v):
        if outside.any():
            what = f"The supply reaches {worst:g} V (rated: {least:g} to {most:g} V)"
            yield int(at[outside.argmax()]), Case(rule, "warning", what, (), "The chip may not work there.")
    yield from chip.ratings(trial)
    left, needed = power.headroom_v, power.compliance_v
    if left is not None and needed is not None and round(left - needed, 6) < 0:
        what = f"The LEDs leave {left:.3g} V across each sink (needed: {needed:.3g} V)"
        yield power.anode_time, Case("headroom", "warning", what, (), "They get less current than reported.")
