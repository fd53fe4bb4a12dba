"""The datasheets' numbers, as printed and in their printed units.

The RTL keeps a copy of its own, so that one typing error cannot reach both sides of a comparison.
"""

from typing import Final, NamedTuple

__all__ = ["ADM8843", "ADM8846", "ADM_PARTS", "MIC2844A", "Adm884x", "Threshold", "Window"]


class Window(NamedTuple):
    """The Min and Max columns of one row. Both limits are inclusive."""

    min: int
    max: int


class Threshold(NamedTuple):
    """A supply comparator: it clears below `falling_mv` and sets from `rising_mv`."""

    falling_mv: int
    rising_mv: int


class MIC2844A:
    """Micrel MIC2844A, 2009."""

    CHANNELS: Final = 6

    # Electrical Characteristics, Digital Dimming. A single number is a minimum.
    T_SHUTDOWN_US: Final = 1260
    T_MODE_UP_US: Final = Window(100, 160)
    T_MODE_DOWN_US: Final = Window(420, 500)
    T_PROG_HIGH_US: Final = Window(2, 32)
    T_PROG_LOW_US: Final = Window(2, 32)
    T_DELAY_US: Final = 100
    T_PROG_SETUP_US: Final = Window(5, 75)
    T_START_UP_US: Final = 140
    #: t_DELAY as "Programming the Brightness Level" gives it.
    T_DELAY_IN_TEXT_US: Final = 140

    DIMMING_HZ: Final = 700
    CHANNEL_LAG_DEGREES: Final = 60

    #: Table 1, "Average Duty Cycle (%)", by level.
    DUTY_PERCENT: Final = (
        *(100, 80, 60, 48.33, 36.67, 29.17, 21.67, 16.67, 11.67, 9.17),
        *(6.67, 5, 3.33, 2.5, 1.67, 0.83, 0, 0.83, 0.83, 1.25),
        *(1.67, 2.08, 2.5, 2.92, 3.33, 4.17, 5, 5.83, 6.67, 7.92),
        *(9.17, 10.42, 11.67, 14.17, 16.67, 19.17, 21.67, 25.42, 29.17, 32.92),
        *(36.67, 42.5, 48.33, 54.17, 60, 70, 80, 90, 100),
    )
    LEVELS: Final = 49
    DEFAULT_LEVEL: Final = 48
    #: Below this level the peak current is `REDUCED_PEAK_PERCENT` of what R_SET programs.
    FIRST_FULL_PEAK_LEVEL: Final = 18
    REDUCED_PEAK_PERCENT: Final = 60

    #: Equation 1: I_LED (mA) = 410 × duty / R_SET (kΩ).
    CURRENT_MA_KOHM: Final = 410
    #: The peak current at which the part is specified. No maximum current is given.
    NOMINAL_LED_MA: Final = 20
    SUPPLY_V: Final = (3.0, 5.5)
    DROPOUT_TYP_MV: Final = 40


class Adm884x(NamedTuple):
    """One of the two charge-pump parts. The defaults are what their datasheets share."""

    name: str
    #: FB numbers, from 1, of the display that CTRL2 switches.
    main: tuple[int, ...]
    #: The same for CTRL1.
    sub: tuple[int, ...]
    led_max_ma: float
    #: (LED mA, typical volts needed on an FB pin), by rising current.
    compliance_typ_v: tuple[tuple[float, float], ...]

    t_cp_ms: int = 15
    pump_hz: int = 1_500_000
    pwm_hz: Window = Window(100, 200_000)
    #: Between 2× and 1.5×, and between 1.5× and 1×.
    lower_threshold: Threshold = Threshold(3330, 3360)
    upper_threshold: Threshold = Threshold(4770, 4810)
    #: These two are indexed by the value of the `gain` port.
    gains: tuple[float, ...] = (1, 1.5, 2)
    output_resistance_typ_ohm: tuple[float, ...] = (1.2, 3.5, 8.0)

    iset_v: float = 1.18
    led_to_iset_ratio: int = 120
    #: R between V_BRIGHT and I_SET.
    vbright_r_kohm: float = 15
    supply_v: tuple[float, float] = (2.6, 5.5)
    quiescent_typ_ma: float = 2.6

    @property
    def channels(self) -> int:
        return len(self.main) + len(self.sub)


#: Analog Devices ADM8843, Rev. E.
ADM8843: Final = Adm884x(
    name="adm8843", main=(1, 2, 3), sub=(4,), led_max_ma=20, compliance_typ_v=((15, 0.15),)
)
#: Analog Devices ADM8846, Rev. PrA. The compliance is its Table 5.
ADM8846: Final = Adm884x(
    name="adm8846",
    main=(1, 2, 3, 4),
    sub=(5, 6),
    led_max_ma=30,
    compliance_typ_v=((15, 0.17), (20, 0.20), (30, 0.34)),
)
ADM_PARTS: Final = {part.name: part for part in (ADM8843, ADM8846)}
