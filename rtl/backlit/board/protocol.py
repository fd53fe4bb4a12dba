"""What the console's gateware and its client agree on. docs/board.md describes the exchanges."""

__all__ = [
    "BAUD",
    "CANCEL",
    "CLOCK_HZ",
    "COMMANDS",
    "ENTRIES",
    "ENTRY_BITS",
    "HEADER_BITS",
    "LONGEST_LINE",
    "LONG_UNIT",
    "NUMBERS",
    "PARTS",
    "PINS",
    "PROMPT",
    "SOURCES",
    "STEPS",
    "STEP_BITS",
    "TRANSFERS",
]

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
#: The input pins of each core, by the word that selects them.
PINS = {"dc": ("dc",), "ctrl": ("ctrl1", "ctrl2")}
#: The commands for people.
COMMANDS = (*NUMBERS, *(f"source {name}" for name in SOURCES), "off", "state", "help")
#: Those of which the client makes `record` and `play`. `forget` takes a number.
TRANSFERS = ("fetch", "forget", "load", *(f"replay {name}" for name in PINS))

# Each layout below gives the bits of its fields, from the least significant.

#: The places in the recorder's ring, of which one stays free.
ENTRIES = 8192
#: The pins, whether each core's pins are being recorded, and the clocks since the entry before.
ENTRY_BITS = {"dc": 1, "ctrl1": 1, "ctrl2": 1, "has_dc": 1, "has_ctrl": 1, "clocks": 43}
#: Ahead of the entries: the places of the first and the last, and whether recording stopped at the last.
HEADER_BITS = {"oldest": 13, "mark": 13, "full": 1}

#: The places in the player's memory.
STEPS = 16384
#: A step holds the pins for `count` + 1 clocks, or for as many of `LONG_UNIT` if it is `long`.
#: If it `sets_supply`, it lasts one clock, and `count` and `long` together are the millivolts.
STEP_BITS = {"pins": 2, "count": 12, "long": 1, "sets_supply": 1}
LONG_UNIT = 1 << STEP_BITS["count"]
