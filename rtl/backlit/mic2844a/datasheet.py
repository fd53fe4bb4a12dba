"""Figures from the MIC2844A datasheet."""

# Electrical Characteristics, in microseconds. Pairs are inclusive windows.
T_PROG = (2, 32)
T_PROG_SETUP = (5, 75)
T_MODE_UP = (100, 160)
T_MODE_DOWN = (420, 500)
T_DELAY = 100
T_START_UP = 140
T_SHUTDOWN = 1260

CHANNELS = 6
DIMMING_HZ = 700
TOP_LEVEL = 48
LOWEST_FULL_PEAK_LEVEL = 18

# Table 1, in 240ths of the period: every duty in it is a whole number of those.
SLOTS = 240
SECTOR_SLOTS = SLOTS // CHANNELS  # 60°
DUTY_SLOTS = (
    240, 192, 144, 116, 88, 70, 52, 40, 28, 22, 16, 12, 8, 6, 4, 2, 0, 2,  # levels 0 to 17
    2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 19, 22, 25, 28, 34,  # 18 to 33
    40, 46, 52, 61, 70, 79, 88, 102, 116, 130, 144, 168, 192, 216, 240,  # 34 to 48
)  # fmt: skip
