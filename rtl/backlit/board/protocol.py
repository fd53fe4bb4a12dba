"""What the console's gateware and its client agree on."""

__all__ = ["BAUD", "CANCEL", "CLOCK_HZ", "COMMANDS", "LONGEST_LINE", "NUMBERS", "PARTS", "PROMPT", "SOURCES"]

CLOCK_HZ = 12_000_000
BAUD = 115_200
PARTS = ("adm8846", "adm8843")  # the default comes first

PROMPT = "\r\n> "
CANCEL = "\x03"  # Ctrl-C
LONGEST_LINE = 30

#: The commands that take a number, and its lowest and highest value.
NUMBERS = {"level": (0, 48), "main": (0, 100), "sub": (0, 100), "vcc": (2600, 5500)}
#: In a name's index, bit 0 selects the `dc` pin and bit 1 the two `ctrl` pins.
SOURCES = ("internal", "dc", "ctrl", "external")
COMMANDS = (*NUMBERS, *(f"source {name}" for name in SOURCES), "off", "state", "help")
