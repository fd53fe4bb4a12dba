"""Reads back a VCD and its save file, as a viewer would."""

import re
import signal
from pathlib import Path

import numpy as np


def read(path):
    before = signal.getsignal(signal.SIGPIPE)
    from vcdvcd import VCDVCD

    signal.signal(signal.SIGPIPE, before)  # the import resets it
    return VCDVCD(str(path))


def edges(vcd, name, bit=0, to=1):
    """The seconds at which a bit of the signal goes to that value."""
    full = min((signal for signal in vcd.signals if re.search(rf"\.{name}(\[|$)", signal)), key=len)
    times, values = np.array(
        [(t, int(value, 2) >> bit & 1) for t, value in vcd[full].tv if "x" not in value]
    ).T
    return times[1:][(np.diff(values) != 0) & (values[1:] == to)] * float(vcd.timescale["timescale"])


class SaveFile:
    """A save file as GTKWave takes it. Places are in the dump's unit of time."""

    def __init__(self, vcd):
        self.text = vcd.with_suffix(".gtkw").read_text()
        zoom, cursor, *places = re.search(r"^\*(.*)", self.text, re.MULTILINE)[1].split()
        self.cursor = int(cursor)
        #: What the 945 pixels that GTKWave 3.3 leaves for waves in this window can show.
        start = int(re.search(r"\[timestart\] (\d+)", self.text)[1])
        self.view = start, start + 945 * 2 ** -float(zoom) / 200
        labels = re.findall(r"^\[markername\] (.) *(.*)", self.text, re.MULTILINE)
        self.markers = [(int(places[ord(letter) - ord("A")]), label) for letter, label in labels]
        self.traces, self.analog, self.value_names = {}, set(), {}
        #: The signals under each heading, for the groups that are open and for those that are not.
        self.open, self.folded = {}, {}
        flags, names, group = 0, None, []
        for line in self.text.splitlines():
            if line.startswith("@"):
                flags = int(line[1:], 16)
            elif line.startswith("^"):
                rows = Path(line.split(" ", 1)[1]).read_text().splitlines()
                names = [row for row in rows if not row.startswith("#")]
            elif line.startswith("-") and flags & 0x800000:
                group = (self.folded if flags & 0x400000 else self.open).setdefault(line[1:], [])
            elif trace := re.fullmatch(r"\+\{(.*)\} (.*)", line):
                self.traces.setdefault(trace[1], trace[2])
                group.append(trace[2])
                self.analog |= {trace[1]} if flags & 0x8000 else set()
                self.value_names |= {trace[1]: names} if flags & 0x2000 else {}


def assert_save_file_matches(path, names):
    """It names its dump, shows these signals and no missing one, and opens on the whole run."""
    save, vcd = SaveFile(path), read(path)
    assert save.text.splitlines()[:2] == [f'[dumpfile] "{path}"', f'[savefile] "{path.with_suffix(".gtkw")}"']
    assert {re.sub(r"^\(\d+\)", "", trace) for trace in save.traces.values()} <= set(vcd.signals)
    assert set(save.traces) >= set(names)
    (left, right), span = save.view, vcd.endtime - vcd.begintime
    assert left == vcd.begintime and span < right - left < 1.1 * span
    return save


def at(vcd, name, times):
    """The signal's value at each of these times, in the file's unit. X is -1."""
    [full] = [signal for signal in vcd.signals if signal.partition("[")[0] == name]
    changes, values = zip(*vcd[full].tv, strict=True)
    numbers = np.array([-1 if "x" in value else int(value, 2) for value in values])
    return numbers[np.searchsorted(changes, times, "right") - 1]
