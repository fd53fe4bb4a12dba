"""The datasheet's numbers, as printed and in their printed units, and the core's ports."""

from typing import Final

from ..layout import Layout
from ..part import Window


class Mic2844aDatasheet:
    """The figures of Micrel's MIC2844A, 2009."""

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
    #: Where the current has fallen to 90 %.
    DROPOUT_TYP_MV: Final = 40
    DROPOUT_MAX_MV: Final = 80
    BIAS_TYP_MA: Final = 1.4
    #: The highest low and the lowest high.
    LOGIC_V: Final = (0.2, 1.2)
    #: The absolute maximum ratings of every pin.
    PIN_V: Final = (-0.3, 6.0)
    JUNCTION_MAX_C: Final = 125
    THETA_JA_C_PER_W: Final = 90


#: In the model, each part's name stands for its datasheet.
MIC2844A = Mic2844aDatasheet

MIC_INPUTS = Layout(rst=1, dc=1)
MIC_OUTPUTS = Layout(d=MIC2844A.CHANNELS, peak_full=1, level=6, count_up=1, active=1)
