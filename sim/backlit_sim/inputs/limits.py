"""How much input is too much. Each is far above real use, and keeps a wrong file from costing hours.

Two more are set where they apply. A table's titles, headings and first samples must lie in its first
1200 lines and 64 KiB. A scenario's repeats nest no deeper than 16.
"""

from fractions import Fraction

from backlit_model.waveform import SECOND

#: A file, or what a zip or a gzip wrapper unpacks to.
BYTES = 8 << 30
#: One line of text, a VCD's comment, or a sigrok file's metadata.
LINE_BYTES = 16 << 20
SCENARIO_BYTES = 16 << 20
#: A pipe up to this long is kept, in case it must be read a second time.
KEPT_OF_A_PIPE = 32 << 20
#: Changes of value on one channel of a capture. Nearly every analog sample is one.
CHANGES = 50_000_000
#: A scenario's commands with its repeats written out, and also the pulses that its protocol commands send.
SCENARIO_STEPS = 2_000_000
#: An analog value past this is no measurement: oscilloscopes write 9.9e37 for "out of range".
VOLTS = 1e9
#: Either side of zero, so that any sum or difference of two times fits 64 bits.
TIME = 10 * 24 * 3600 * SECOND


def is_sample_rate(hertz: Fraction) -> bool:
    """A rate that a file states is believed only if an instrument could have it."""
    return 1e-3 <= hertz <= 1e15


def too_big(limit: int) -> str:
    size = f"{limit >> 30} GiB" if limit >> 30 else f"{limit >> 20} MiB"
    return f"larger than the limit of {size}"


def too_many_changes(channel: str) -> str:
    return f"{channel} changes more than the limit of {CHANGES:,} times"


TOO_LATE = "beyond the limit of 10 days from zero"
TOO_MANY_STEPS = f"the scenario comes to more than the limit of {SCENARIO_STEPS:,} steps"
