"""The datasheets' rules and our own choices, in the words that open a failure."""

from backlit_model.adm884x.datasheet import ADM8846

# The two parts share these figures.
_T_CP = f"t_CP ({ADM8846.t_cp_ms} ms)"
_PUMP_HZ = f"{ADM8846.pump_hz / 1e6:g} MHz"

RESET = "Reset: it stops the pump"
STARTS = "Pump start: the pump runs as soon as either CTRL pin is high"
STAYS_OFF = "Pump start: the pump stays off until a CTRL pin rises"
RUNS = f"t_CP: the pump runs until both pins have been low for {_T_CP}, and any high restarts that wait"
STOPS = f"t_CP: the pump stops once both pins have been low for {_T_CP}"

TRUTH_TABLE = "Truth table: CTRL1 switches the sub display's sinks, and CTRL2 the main display's"
PWM = "PWM duty: a sink follows both edges of its CTRL pin with the same latency"

GAIN = (
    f"Gain thresholds: a falling supply selects 1.5× below {ADM8846.upper_threshold.falling_mv} mV"
    f" and 2× below {ADM8846.lower_threshold.falling_mv} mV;"
    f" a rising one 1.5× from {ADM8846.lower_threshold.rising_mv} mV"
    f" and 1× from {ADM8846.upper_threshold.rising_mv} mV"
)
HYSTERESIS = "Hysteresis: a tolerance may move a pair of thresholds, but they stay apart"

FREQUENCY = f"Pump frequency: the pump switches at {_PUMP_HZ}"
CLOCK_RUNS = f"Pump clock: it runs at {_PUMP_HZ} until both pins have been low for {_T_CP}"
CLOCK_RESTS = f"Pump clock: it rests low after a reset, and once both pins have been low for {_T_CP}"
WHOLE_PULSES = "Whole pulses: no pulse or gap of the pump clock is under a quarter of its period"
PHASES_RUN = "Phases: while the pump runs, each phase comes once in each period"
PHASES_REST = f"Phases: they do not switch after a reset, or once both pins have been low for {_T_CP}"
NO_OVERLAP = "Phase overlap: the charge and transfer switches are never on together"

# The datasheets do not ask for these.
DEAD_TIME = "Dead time: both phases are low for a moment between one and the next (dead_time=True)"
PHASES_REST_LOW = "Dead time: both phases are low while the pump is stopped (dead_time=True)"
STEADY_GAIN = "Steady gain: the gain does not change while a phase is high (steady_gain=True)"
SOFT_START = "Soft start: it begins when the pump starts, and then ends for good (soft_start_pulse=True)"
