"""One pin's waveform in many instruments' layouts, with random settings and neighbours around it.

Each writer takes a `Bench` and gives the text, and then the channel and any flags that reading it needs.
"""

import random
from decimal import Decimal
from itertools import pairwise

LAYOUTS = {}


def layout(writer):
    LAYOUTS[writer.__name__] = writer
    return writer


class Bench:
    """A random waveform, sampled. It begins and ends with a long stretch."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.period = Decimal(chance.choice(["1e-6", "2e-6", "5e-7", "4e-8", "1e-5"]))
        self.rate = float(1 / self.period)
        level = chance.getrandbits(1)
        lengths = [30, *(chance.randint(2, 12) for _ in range(chance.randint(2, 14))), 30]
        self.levels = [(level + place) % 2 for place, length in enumerate(lengths) for _ in range(length)]
        self.count = len(self.levels)
        self.start = self.period * chance.choice([0, -chance.randrange(self.count), 1000])
        self.times = [self.start + index * self.period for index in range(self.count)]
        self.high = chance.choice([1.8, 3.3, 5.0])
        self.volts = [self.high * level + chance.uniform(-0.05, 0.05) for level in self.levels]
        self.other = [chance.uniform(2, 4) for _ in self.levels]
        self.name = f"CH{chance.randint(1, 4)}"
        self.bit = chance.randrange(8)
        flips = [index for index in range(1, self.count) if self.levels[index] != self.levels[index - 1]]
        self.edges = [int(index * self.period * 10**12) for index in flips]
        #: (time, level) at the start, at each edge, and at the end.
        self.changes = [(self.times[index], self.levels[index]) for index in (0, *flips, -1)]

    def settings(self, *needed):
        """The pairs that are needed, shuffled among some that are not."""
        spare = [
            ("Model Number", "DSO-1234"),
            ("Record Length", self.count),
            ("Firmware Version", "1.26"),
            ("Vertical Scale", "1.000e+00"),
            ("Horizontal Scale", "1.000e-04"),
            ("Trigger Level", "1.65"),
            ("Probe", "10X"),
            ("Time", "12:30:05"),
            ("Mode", "Detail"),
        ]
        pairs = [*needed, *self.chance.sample(spare, self.chance.randint(0, len(spare)))]
        self.chance.shuffle(pairs)
        return pairs

    def port(self, level):
        """Eight bits, of which the others are random."""
        return self.chance.getrandbits(8) & ~(1 << self.bit) | level << self.bit

    def scope_rows(self, delimiter=","):
        return rows(
            ((f"{t:.9e}", f"{v:.4e}") for t, v in zip(self.times, self.volts, strict=True)), delimiter
        )


def rows(table, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in table)


def side_by_side(*tables):
    """Tables of any lengths, the shorter ones ending in empty cells."""
    return [
        [cell for table in tables for cell in (table[index] if index < len(table) else [""] * len(table[0]))]
        for index in range(max(map(len, tables)))
    ]


@layout
def own_time_column(b):
    analog = [(f"{b.start + index * 3 * b.period:.12f}", 3.301) for index in range(b.chance.choice([4, 90]))]
    groups = [
        [("Time [s]", "Vin-Analog"), *analog],
        [("Time [s]", "Pin-Digital"), *((f"{time:.12f}", level) for time, level in b.changes)],
    ]
    if b.chance.getrandbits(1):
        groups[0][0], groups[1][0] = ("Analog time (s)", "Vin"), ("Digital time (s)", "Pin-Digital")
    b.chance.shuffle(groups)
    text = rows(side_by_side(*groups), ", ")
    return b.chance.choice([text, text.replace(", , \n", "\n")]), "Pin-Digital", {}


@layout
def coarse_times(b):
    values = b.chance.choice([b.levels, [f"{volts:.2E}" for volts in b.volts]])
    times = (f"{(20_000 + index) * b.period:.2E}" for index in range(b.count))
    return "x-axis,1\nsecond,Volt\n" + rows(zip(times, values, strict=True)), None, {"sample_rate": b.rate}


@layout
def coarse_times_with_a_stated_interval(b):
    text, _, _ = coarse_times(b)
    return rows(b.settings(("Sample Interval", f"{b.period:e}"))) + text, None, {}


@layout
def least_and_most(b):
    pairs = zip(b.times, b.volts, strict=True)
    table = ((f"{time:.6E}", f"{volts + side:.3E}") for time, volts in pairs for side in (-0.04, 0.04))
    return f"[s],{b.name}[V]\n" + rows(table), b.name, b.chance.choice([{}, {"sample_rate": b.rate}])


@layout
def port_in_one_column(b):
    heading, form = b.chance.choice(
        [
            *(("Data[Hex]", form) for form in ("{:X}", "0x{:04X}", "{:02x}")),
            *(("Data[Bin]", form) for form in ("{:b}", "0b{:09_b}")),
            *(("Data", form) for form in ("{}", "0x{:X}", "h{:02X}", "{:08b}", "{:.1f}")),
            ("Data[Dec]", "{}"),
            ("Data[7..0]", "{:02X}h"),
        ]
    )
    table = ((f"{time:.12f}", form.format(b.port(level)).replace("_", " ")) for time, level in b.changes)
    return f"Time[s], {heading}\n" + rows(table, ", "), f"Data[{b.bit}]", {}


@layout
def port_as_digits(b):
    heading, spell = b.chance.choice(
        [("D0-D7", lambda port: f"{port:08b}"[::-1]), ("D7-D0", "{:08b}".format), ("D0-D7", str)]
    )
    table = (
        (f"{t * 1000:f}", 12.5, spell(b.port(level))) for t, level in zip(b.times, b.levels, strict=True)
    )
    return f"Timestamp(ms),Current(uA),{heading}\n" + rows(table), f"D{b.bit}", {}


@layout
def adc_counts(b):
    scale, floor = b.chance.choice([25, 310, 800]), b.chance.randint(50, 99)
    counts = (floor + round(volts * scale) for volts in b.volts)
    return "Time (s),ADC\n" + rows(zip(b.times, counts, strict=True)), None, {}


@layout
def ends_at_last_edge(b):
    return (
        "; Sample rate: 1 GHz\nTime(s), 0\n" + rows((f"{t:f}", level) for t, level in b.changes[:-1]),
        None,
        {},
    )


def settings_beside(b, name, volts, gap):
    pairs = b.settings(("Source", name), ("Horizontal Units", "s"), ("Vertical Units", "V"))
    pairs.insert(gap, ("", ""))
    samples = [
        ("", f"{time:16.12f}", f"{value:9.5f}", "") for time, value in zip(b.times, volts, strict=True)
    ]
    return side_by_side(pairs, samples)


@layout
def settings_beside_samples(b):
    return rows(settings_beside(b, b.name, b.volts, b.chance.randint(0, 3))), b.name, {}


@layout
def settings_beside_two_channels(b):
    groups = [settings_beside(b, name, volts, 3) for name, volts in (("MATH", b.other), (b.name, b.volts))]
    b.chance.shuffle(groups)
    return rows(side_by_side(*groups)), b.name, {}


@layout
def settings_to_the_right(b):
    samples = [
        ("Time (s)", b.name, ""),
        *((t, f"{v:.3f}", "") for t, v in zip(b.times, b.volts, strict=True)),
    ]
    return rows(side_by_side(samples, [("", ""), *b.settings(("Coupling", "DC"))])), None, {}


@layout
def settings_above_samples(b):
    stated = b.chance.choice([("Horizontal Units", "S"), ("Sampling Period", f"{b.period:.3E}")])
    pairs = b.settings(("Source", b.name), ("Vertical Units", "V"), stated)
    return rows((*pair, "") for pair in pairs) + "Waveform Data,\n" + b.scope_rows(), b.name, {}


@layout
def settings_above_two_channels(b):
    pairs = b.settings(("Source", "{}"), ("Vertical Units", "V"), ("Horizontal Units", "S"))
    head = rows((key, str(value).format("MATH"), key, str(value).format(b.name)) for key, value in pairs)
    table = zip(b.times, b.other, b.times, b.volts, strict=True)
    return head + "Waveform Data,,Waveform Data,\n" + rows(table), b.name, {}


@layout
def settings_above_bare_counts(b):
    pairs = b.settings(("Source", b.name), ("Vertical Units", "V"), ("Sampling Period", f"{b.period:.3E}"))
    return (
        rows(pairs) + "Waveform Data,\n" + rows((round(volts * 25) - 3, "") for volts in b.volts),
        b.name,
        {},
    )


@layout
def settings_above_headings(b):
    pairs = b.settings(("Source", b.name), ("Sample Interval", f"{b.name}:{b.period:.9f}"))
    return rows(pairs) + b.chance.choice(["Second,Value\n", "Second,Volt\n"]) + b.scope_rows(), b.name, {}


@layout
def settings_with_colons(b):
    head = (
        f"Revision:,0\nStart:,0\nPoints:,{b.count}\nXInc:,{b.period:E}\nXOrg:,{b.start:E}\nXUnits:,second\n"
    )
    return head + "YUnits:,Volt\nDate:,1 JAN 2026\nTime:,10:00:00:00\nData:\n" + b.scope_rows(", "), None, {}


@layout
def segments_above_headings(b):
    head = f"SCOPE,1234,Waveform\nSegments,1,SegmentSize,{b.count}\nSegment,TrigTime,TimeSinceSegment1\n"
    return head + "#1,01-Jan-2026 10:00:00,0\nTime,Ampl\n" + b.scope_rows(), None, {"time_unit": 1}


@layout
def radix_row(b):
    radix, form = b.chance.choice(
        [("HEX", "{:02x}"), ("UNSIGNED", "{}"), ("BINARY", "{:08b}"), ("OCTAL", "{:o}")]
    )
    head = "Sample in Buffer,Sample in Window,TRIGGER,top/pin,top/gpio[15:8]\n"
    head += f"Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,{radix}\n"
    table = ((at, at, int(at == 9), level, form.format(b.port(level))) for at, level in enumerate(b.levels))
    return head + rows(table), b.chance.choice(["pin", f"gpio[{b.bit + 8}]"]), {"sample_rate": b.rate}


@layout
def groups_above_data(b):
    head = "Groups:\nbus[1..0] = bus[1], bus[0]\n\nData:\ntime unit: ns, top|pin, bus[1..0], \n"
    table = ((int(t * 10**9), level, "01", "") for t, level in zip(b.times, b.levels, strict=True))
    return head + rows(table, ", "), "pin", {}


@layout
def unit_after_in(b):
    return f"in s,{b.name} in V\n" + b.scope_rows(), b.name, {}


@layout
def index_and_interval(b):
    pairs = b.settings(("Channel", b.name), ("Time interval", f"{b.period * 10**6:.2f}uS"))
    head = rows((f"{key}\t\t  :", value) for key, value in pairs) + f"\nindex,{b.name}_Voltage(mV)\n"
    table = enumerate((f"{volts * 1000:.2f}" for volts in b.volts), b.chance.randint(0, 1))
    return head + rows(table), b.chance.choice([b.name, None]), {}


@layout
def increment_in_heading(b):
    unit = b.chance.choice(["", "s"])
    head = f"CH9V,{b.name}V,t0 ={b.start:e}{unit}, tInc = {b.period:e}{unit},\n"
    table = ((f"{other:e}", f"{volts:e}", "", "") for other, volts in zip(b.other, b.volts, strict=True))
    return head + rows(table), b.chance.choice([b.name, f"{b.name}V"]), {}


@layout
def increment_below_heading(b):
    head = f"X,CH9,{b.name},Start,Increment,\nSequence,Volt,Volt,{b.start:e},{b.period:e}\n"
    return head + rows((at, b.other[at], b.volts[at], "") for at in range(b.count)), b.name, {}


@layout
def over_range(b):
    limit, mark = b.chance.choice([b.high, b.high / 2]), b.chance.choice(["∞", "Infinity", "inf"])
    volts = (mark if volts > limit else f"-{mark}" if volts < -0.04 else f"{volts:.8f}" for volts in b.volts)
    times = (f"{time * 10**6:.8f}" for time in b.times)
    text = "Time,Channel A\n(us),(V)\n\n" + rows(zip(times, volts, strict=True))
    return b.chance.choice([text, text.replace(",", ";").replace(".", ",")]), None, {}


@layout
def comments_above_headings(b):
    head = "".join(f"#{key}: {value}\n" for key, value in b.settings(("Sample rate", f"{b.rate:g}Hz")))
    delimiter = b.chance.choice(",\t")
    return f"{head}\nTime (s){delimiter}Channel 1 (V)\n" + b.scope_rows(delimiter), "Channel 1", {}


@layout
def parted_by_spaces(b):
    heading, channel = b.chance.choice([("", "2"), (" time   v(vin)   time   v(pin)\n", "pin")])
    table = zip(b.times, b.other, b.times, b.volts, strict=True)
    return heading + rows(([f"{cell: .8e}" for cell in row] for row in table), " "), channel, {"time_unit": 1}


@layout
def listing_in_pages(b):
    heading = f"Index   time            v(pin)          \n{'-' * 60}\n"
    lines = [f"{at}\t{b.times[at]:e}\t{b.volts[at]:e}\t\n" for at in range(b.count)]
    pages = ("".join(lines[at : at + 50]) for at in range(0, b.count, 50))
    return (
        f"  Transient Analysis\n{'-' * 60}\n{heading}" + f"\f\n{heading}".join(pages),
        None,
        {"time_unit": 1},
    )


@layout
def one_run_of_a_sweep(b):
    return "time\tV(pin)\nStep Information: R=1K  (Run: 1/1)\n" + b.scope_rows("\t"), "pin", {"time_unit": 1}


@layout
def unit_in_each_cell(b):
    def spelled(time):
        unit, scale = b.chance.choice([("s", 1), ("ms", 10**3), ("µs", 10**6), ("ns", 10**9)])
        whole, _, part = f"{time * scale:.9f}".partition(".")
        return f"{whole}.{part[:3]} {part[3:6]} {part[6:]} {unit}"

    values = b.chance.choice([("0", "1"), ("20 mV", "3.3 V")])
    return (
        "Times;CH1 pin;CH2\n" + rows(((spelled(t), values[level], 0) for t, level in b.changes), ";"),
        "@1",
        {},
    )


@layout
def simulator_log(b):
    return rows(((f"{int(t * 10**9):12} ns", level) for t, level in b.changes), " "), None, {}


def dump(b, declarations="", space="", spare="", unit="1ps", scale=10**12):
    head = f"$timescale {unit} $end\n$var wire 1 ! pin $end\n{declarations}$enddefinitions $end\n"
    return head + "".join(f"#{(t * scale).normalize():f}\n{level}{space}!\n{spare}" for t, level in b.changes)


@layout
def other_variable_malformed(b):
    code = b.chance.choice("$#-bx1%")
    declaration, spare = b.chance.choice(
        [(f" {code} stages", code), (f"reg 0 {code} stages", code), (f"reg 1 {code} stages", f"?{code}")]
    )
    return dump(b, f"$var {declaration} $end\n", spare=f"{spare}\n"), "pin", {}


@layout
def fractional_times(b):
    unit, scale = b.chance.choice([("1 ms", 10**3), ("1 s", 1), ("100us", 10**4)])
    return dump(b, unit=unit, scale=scale), None, {}


@layout
def space_before_code(b):
    return dump(b, "$var wire 1 1 clk $end\n", space=" ", spare="0 1\n1 1\n"), "pin", {}


@layout
def dump_switched_off(b):
    """Off for a while in the middle of a high."""
    highs = [(t, later) for (t, level), (later, _) in pairwise(b.changes) if level]
    since, until = (int(time * 10**12) for time in b.chance.choice(highs))
    gap = f"#{since + 1}\n$dumpoff\nx!\n$end\n#{until - 1}\n$dumpon\n1!\n$end\n"
    return dump(b).replace(f"#{until}\n", f"{gap}#{until}\n"), None, {}
