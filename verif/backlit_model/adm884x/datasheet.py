"""The datasheets' numbers, as printed and in their printed units, and the cores' ports."""

from typing import Final, NamedTuple

from ..arguments import name_among
from ..layout import Layout
from ..part import Window


class Threshold(NamedTuple):
    """A supply comparator: it clears below `falling_mv` and sets from `rising_mv`."""

    falling_mv: int
    rising_mv: int


class Adm884x(NamedTuple):
    """One of the two charge-pump parts. The defaults are what their datasheets share.

    Parameters
    ----------
    name : in lower case.
    main, sub : the FB numbers, from 1, of the display that CTRL2 switches, and of the one that CTRL1 does.
    led_max_ma : the rated current of a channel.
    compliance_typ_v : (LED mA, typical volts needed on an FB pin), by rising current.
    t_cp_ms : the pump stops once both CTRL pins have been low for this long.
    pump_hz, pwm_hz : the pump's frequency, and the legal frequencies of PWM on a CTRL pin.
    lower_threshold, upper_threshold : the supplies between gains of 2× and 1.5×, and between 1.5× and 1×.
    gains, output_resistance_typ_ohm : the gain and R_OUT for each value of the `gain` port.
    iset_v, led_to_iset_ratio : the volts on I_SET, and a channel's current as a multiple of that pin's.
    vbright_r_kohm : the resistor between V_BRIGHT and I_SET.
    supply_v, quiescent_typ_ma : the rated supply, and what the running chip itself draws from it.
    logic_v, logic_share : the highest low and the lowest high, in volts and as shares of the supply.
        The two add up.
    pin_v, load_max_ma : the absolute maximum ratings of every pin, and of the load on V_OUT.
    output_resistance_max_ohm : R_OUT in the Max column, where there is one.
    compliance_spread_v : how far that column's compliance lies above the typical one, at 20 mA.
    threshold_accuracy : how far a threshold may be off, as a share of it.
    logic_up_to_v : the highest supply for which the logic levels are given.
    nominal_led_ma : the current of a channel at which the datasheet gives its figures.
    derated_above_c : the ambient temperature above which `led_max_ma` no longer holds, if there is one.
    """

    name: str
    main: tuple[int, ...]
    sub: tuple[int, ...]
    led_max_ma: float
    compliance_typ_v: tuple[tuple[float, float], ...]

    t_cp_ms: int = 15
    pump_hz: int = 1_500_000
    pwm_hz: Window = Window(100, 200_000)
    lower_threshold: Threshold = Threshold(3330, 3360)
    upper_threshold: Threshold = Threshold(4770, 4810)
    gains: tuple[float, ...] = (1, 1.5, 2)
    output_resistance_typ_ohm: tuple[float, ...] = (1.2, 3.5, 8.0)

    iset_v: float = 1.18
    led_to_iset_ratio: int = 120
    vbright_r_kohm: float = 15
    supply_v: tuple[float, float] = (2.6, 5.5)
    quiescent_typ_ma: float = 2.6

    logic_v: tuple[float, float] = (0, 0)
    logic_share: tuple[float, float] = (0, 0)
    pin_v: tuple[float, float] = (-0.3, 6.0)
    load_max_ma: float = 180
    output_resistance_max_ohm: tuple[float, ...] | None = None
    compliance_spread_v: float = 0
    threshold_accuracy: float = 0
    logic_up_to_v: float = 5.5
    nominal_led_ma: float = 20
    derated_above_c: int | None = None

    @property
    def channels(self) -> int:
        """How many FB pins it has."""
        return len(self.main) + len(self.sub)


#: Analog Devices ADM8843, Rev. E.
ADM8843: Final = Adm884x(
    name="adm8843",
    main=(1, 2, 3),
    sub=(4,),
    led_max_ma=20,
    compliance_typ_v=((15, 0.15),),
    logic_share=(0.3, 0.7),
)
#: Analog Devices ADM8846, Rev. PrA. The compliance is its Table 5.
ADM8846: Final = Adm884x(
    name="adm8846",
    main=(1, 2, 3, 4),
    sub=(5, 6),
    led_max_ma=30,
    compliance_typ_v=((15, 0.17), (20, 0.20), (30, 0.34)),
    logic_v=(0.4, 1.6),
    logic_up_to_v=4.2,
    output_resistance_max_ohm=(1.7, 4.5, 11),
    compliance_spread_v=0.1,
    threshold_accuracy=0.04,
    derated_above_c=65,
)
ADM_PARTS: Final = {part.name: part for part in (ADM8843, ADM8846)}

ADM_INPUTS = Layout(rst=1, ctrl1=1, ctrl2=1, vcc_mv=13)
#: By chip name, as the two parts differ in the width of `fb`.
ADM_OUTPUTS = {
    name: Layout(fb=part.channels, pump_en=1, pump_clk=1, pump_phase=2, gain=2, soft_start=1)
    for name, part in ADM_PARTS.items()
}


def pump_named(chip: object) -> Adm884x:
    """The record of `chip`, for what takes only one of these two."""
    if name := name_among(ADM_PARTS, chip):
        return ADM_PARTS[name]
    raise ValueError(f"{chip!r} is not a charge-pump part: the chip must be {' or '.join(ADM_PARTS)}")
