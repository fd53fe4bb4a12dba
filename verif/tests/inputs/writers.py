"""Writes one waveform as each tool would save it, and sums up what was read back."""

import io
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from itertools import accumulate, pairwise

import numpy as np
from vcd import VCDWriter

from backlit_sim.inputs import read

#: Every waveform is sampled at 4 MHz.
SAMPLE_PS = 250_000


@dataclass(frozen=True)
class Wave:
    """(samples, ctrl1, ctrl2) for each stretch."""

    stretches: tuple[tuple[int, int, int], ...]

    @property
    def length(self):
        return sum(samples for samples, _, _ in self.stretches)

    @property
    def rows(self):
        """(sample, ctrl1, ctrl2) where each stretch begins, and again at the end."""
        starts = accumulate((samples for samples, _, _ in self.stretches), initial=0)
        values = [*self.stretches, self.stretches[-1]]
        return [(start, one, two) for start, (_, one, two) in zip(starts, values, strict=True)]

    @property
    def samples(self):
        return [(one, two) for samples, one, two in self.stretches for _ in range(samples)]

    @property
    def expected(self):
        """What `summary` should give."""
        rows = self.rows
        pins = {
            f"ctrl{pin}": (
                rows[0][pin],
                [row[0] * SAMPLE_PS for before, row in pairwise(rows) if row[pin] != before[pin]],
            )
            for pin in (1, 2)
        }
        return self.length * SAMPLE_PS, pins


def summary(stimulus):
    """The length, and each pin's first value and edges, counted from the start."""
    pins = {}
    for name, line in stimulus.pins.items():
        edges, initial = (line.edges - stimulus.start).tolist(), int(line.initial)
        pins[name] = (1 - initial, edges[1:]) if edges[:1] == [0] else (initial, edges)
    return stimulus.end - stimulus.start, pins


def saved(folder, content, name="capture"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_content(folder, content, chip="mic2844a", name="capture", **flags):
    return read(chip, saved(folder, content, name), **flags)


def dc(stimulus):
    """DC's first value and its edges."""
    return stimulus.pins["dc"].initial, stimulus.pins["dc"].edges.tolist()


def seconds(sample):
    return Decimal(sample) / 4_000_000


def pyvcd(wave):
    text = io.StringIO()
    with VCDWriter(text, timescale="1 ps") as writer:
        pins = [writer.register_var("tb.dut", name, "wire", size=1) for name in ("ctrl1", "ctrl2")]
        count = writer.register_var("tb", "count", "integer")
        for sample, *values in wave.rows:
            for variable, value in zip([*pins, count], [*values, sample], strict=True):
                writer.change(variable, sample * SAMPLE_PS, value)
    return text.getvalue()


def sigrok_vcd(wave):
    return (
        "$version libsigrok 0.5.2 $end\n$comment\n  Acquisition with 2/8 channels at 4 MHz\n$end\n"
        "$timescale 10 ns $end\n$scope module libsigrok $end\n"
        '$var wire 1 ! CTRL1 $end\n$var wire 1 " CTRL2 $end\n'
        "$upscope $end\n$enddefinitions $end\n"
    ) + "".join(f'#{sample * 25} {one}! {two}"\n' for sample, one, two in wave.rows)


def vhdl_vcd(wave):
    """Indented, in femtoseconds, with weak levels, and with codes that look like values and times."""
    return (
        "$timescale\n  1 fs\n$end\n$var reg 1 b ctrl1 $end\n$var reg 1 #1 ctrl2[0:0] $end\n"
        "$var string 1 s state $end\n$var real 64 a_very_long_code level $end\n$enddefinitions $end\n"
    ) + "".join(
        f"  #{sample * SAMPLE_PS * 1000}\n\tb{'LH'[one]} b sbusy s\n$comment 1b\n#0 $end\n"
        f"b{two}\n#1 r1.5 a_very_long_code\n"
        for sample, one, two in wave.rows
    )


def session(metadata, members, version="2"):
    """A sigrok file."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        metadata = f"[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\n{metadata}\n"
        for name, data in {"version": version, "metadata": metadata, **members}.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def sigrok_version_1(wave):
    data = bytes(one << 2 | two << 5 | index & 1 for index, (one, two) in enumerate(wave.samples))
    metadata = "unitsize = 1\nsamplerate = 4 MHz\nprobe1 = clk\nprobe3 = ctrl1\nprobe6 = ctrl2"
    return session(metadata, {"logic-1": data}, version="1")


def sigrok_chunked(wave):
    """Three bytes a sample, in more than nine chunks that split samples, stored out of order."""
    data = b"".join((one << 8 | two << 19 | 0xF0).to_bytes(3, "little") for one, two in wave.samples)
    size = len(data) // 11 + 1
    chunks = {f"logic-1-{at // size + 1}": data[at : at + size] for at in range(0, len(data), size)}
    return session("samplerate=4 MHz\nprobe9=ctrl1\nprobe20=ctrl2\nunitsize=3", dict(sorted(chunks.items())))


def saleae_1(wave):
    return "Time[s], ctrl1, ctrl2\n" + "".join(
        f"{seconds(sample - 40):.15f}, {one}, {two}\n" for sample, one, two in wave.rows
    )


def saleae_2(wave):
    return "Time [s],ctrl1,ctrl2\n" + "".join(
        f"{seconds(sample):.9f},{one},{two}\n" for sample, one, two in wave.rows
    )


def saleae_iso(wave):
    def stamp(sample):
        whole, nanoseconds = divmod(999_990_123 + sample * 250, 10**9)
        moment = datetime(2025, 12, 31, 23, 59, 59, tzinfo=UTC) + timedelta(seconds=whole)
        return f"{moment:%Y-%m-%dT%H:%M:%S}.{nanoseconds:09}+00:00"

    return "Time [s],ctrl1,ctrl2\n" + "".join(
        f"{stamp(sample)},{one},{two}\n" for sample, one, two in wave.rows
    )


SIGROK_COMMENTS = "; CSV generated by libsigrok 0.5.2\n; Channels (2/8): ctrl1, ctrl2\n; Samplerate: 4 MHz\n"


def sigrok_samples(wave, labels="logic,logic\n"):
    return SIGROK_COMMENTS + labels + "".join(f"{one},{two}\n" for one, two in wave.samples)


def sigrok_times(wave, labels="nanoseconds,logic,logic\n"):
    return SIGROK_COMMENTS + labels + "".join(f"{(at + 1) * 250},{one},{two}\n" for at, one, two in wave.rows)


def spreadsheet(wave):
    return "Backlight, second try;;\n2026;;\n;;\nTIME (MS);Ctrl1;Ctrl2;\n" + "".join(
        f'{str(seconds(sample) * 1000).replace(".", ",")};{one};"{two}";\n;;\n\n'
        for sample, one, two in wave.rows
    )


def data_frame(wave):
    return ",ctrl2,time_us,ctrl1\n" + "".join(
        f"{index},{bool(two)},{sample / 4},{one}.0\n" for index, (sample, one, two) in enumerate(wave.rows)
    )


def oscilloscope(wave):
    """Needs a threshold, as either pin may never move."""
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, wave.length + 1)
    return "x-axis,ctrl1,ctrl2\nsecond,Volt,mV\n" + "".join(
        f"{seconds(sample - 7):+.6E},{3.3 * one + noise[sample]:+.4E},"
        f"{3300 * two - 1000 * noise[sample]:.1f}\n"
        for sample, (one, two) in enumerate([*wave.samples, wave.samples[-1]])
    )


def scenario(wave):
    return "".join(
        f"{('low', 'high')[one]} sub\n{('low', 'high')[two]} ctrl2 {samples / 4} µs  # a stretch\n"
        for samples, one, two in wave.stretches
    )


TEXT_WRITERS = {
    writer.__name__: writer
    for writer in (
        *(pyvcd, sigrok_vcd, vhdl_vcd, saleae_1, saleae_2, saleae_iso, sigrok_samples, sigrok_times),
        *(spreadsheet, data_frame, oscilloscope, scenario),
    )
} | {
    "sigrok_no_labels": partial(sigrok_samples, labels=""),
    "sigrok_times_no_labels": partial(sigrok_times, labels=""),
    "sigrok_names": partial(sigrok_times, labels="Time,ctrl1,ctrl2\n"),
}
WRITERS = TEXT_WRITERS | {"sigrok_version_1": sigrok_version_1, "sigrok_chunked": sigrok_chunked}

#: Ways to save the same text.
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf16_unmarked": lambda text: text.encode("utf-16-be"),
    "utf32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "doubled_returns": lambda text: text.replace("\n", "\r\r\n").encode(),
    "old_mac": lambda text: text.replace("\n", "\r").encode(),
    "no_last_newline": lambda text: text.rstrip("\n").encode(),
    "blank_lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
}


def flags_for(writer):
    return {"threshold": 1.65} if writer == "oscilloscope" else {}
