"""The recorder's entries as a capture."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from pathlib import Path

from vcd import VCDWriter

from backlit.board.protocol import CLOCK_HZ, ENTRY_BITS, PINS
from backlit.files import written_whole
from backlit_model.layout import Layout
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND

from ..inputs import limits
from ..wording import counted
from .waves import SAMPLE_RATE

__all__ = ["Recording"]

_ENTRY = Layout(**ENTRY_BITS)
#: The word of `source` that selects each pin.
_SOURCE_OF = {pin: source for source, pins in PINS.items() for pin in pins}
_UNKNOWN = "x"
#: No chip minds the length of a rest beyond this, and a full memory of them is within `limits.TIME`.
_SHORTENED_REST = 60 * CLOCK_HZ

#: Each pin's value in the file.
Values = dict[str, str]


class Recording:
    """A pin is low until it is first selected, as `check` takes it to be, and unknown while it no longer is.

    The recording ends with its last entry, or where the last pin stopped being selected.
    `notes` has a sentence for each way in which it is not all that happened.
    """

    def __init__(self, entries: Sequence[int], *, is_full: bool) -> None:
        self.notes: list[str] = []
        clocks = [_ENTRY.field(entry, "clocks") for entry in entries[1:]]
        # The last entry is known to hold for its own clock alone.
        each_entry = zip(_values(entries), [*clocks, 1], strict=True)
        stretches = [
            (values, sum(width for _, width in alike))
            for values, alike in groupby(each_entry, key=lambda stretch: stretch[0])
        ]
        self._values = [values for values, _ in stretches]
        self._widths = [width for _, width in stretches]

        selected = [source for source in PINS if any(_ENTRY.field(each, f"has_{source}") for each in entries)]
        if selected:
            self._cut_unselected([PINS[source][0] for source in selected])
        else:
            self.notes.append("No pin was selected, so none was recorded: see `source`.")
        if _picoseconds(sum(self._widths)) > limits.TIME:
            self._widths = [min(width, _SHORTENED_REST) for width in self._widths]
            self.notes.append("It lasted too long for `check`, so each rest of over a minute is cut to one.")
        if is_full:
            self.notes.append("The memory was full, so recording stopped where the file ends.")

    def _cut_unselected(self, pins: Sequence[str]) -> None:
        if all(self._values[-1][pin] == _UNKNOWN for pin in pins):
            del self._values[-1], self._widths[-1]
            self.notes.append("The file ends where the board stopped listening to its pins.")
        if any(_UNKNOWN in values.values() for values in self._values):
            self.notes.append(
                "A pin is X where the board had stopped listening; `check` calls that floating."
            )

    def summary(self) -> str:
        edges = sum(
            {old[pin], new[pin]} == {"0", "1"} for old, new in pairwise(self._values) for pin in _SOURCE_OF
        )
        return f"{counted(edges, 'edge')} in {format_width(_picoseconds(sum(self._widths)))}"

    def write(self, path: Path) -> None:
        comment = "\n".join([SAMPLE_RATE, *self.notes])
        *starts, end = map(_picoseconds, accumulate(self._widths, initial=0))
        with written_whole(path) as scratch, scratch.open("w", encoding="utf-8") as file:
            writer = VCDWriter(file, timescale="1 ps", date="", comment=comment, version="backlit")
            wires = {pin: writer.register_var("board", pin, "wire", size=1) for pin in _SOURCE_OF}
            writer.register_alias("board", "en", wires["dc"])  # for a pulse counter, whose pin has this name
            for start, values in zip(starts, self._values, strict=True):
                for pin, value in values.items():
                    writer.change(wires[pin], start, value)
            writer.close(end)


def _values(entries: Sequence[int]) -> Iterator[Values]:
    once_selected = set()
    for fields in map(_ENTRY.unpack, entries):
        selected = {pin for pin, source in _SOURCE_OF.items() if fields[f"has_{source}"]}
        once_selected |= selected
        yield {pin: _UNKNOWN if pin in once_selected - selected else str(fields[pin]) for pin in _SOURCE_OF}


def _picoseconds(clocks: int) -> int:
    return round(Fraction(clocks * SECOND, CLOCK_HZ))
