"""Figures that the ADM8843 and ADM8846 datasheets share."""

PUMP_HZ = 1_500_000
T_CP = 15_000  # microseconds

# Charge Pump Switching Thresholds, in millivolts: (falling, rising).
BETWEEN_2X_AND_1_5X = (3330, 3360)
BETWEEN_1_5X_AND_1X = (4770, 4810)
