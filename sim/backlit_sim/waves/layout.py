"""The rows of a GTKWave window: which signals it shows, in what order, and in what style."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from vcd.gtkw import GTKWFlag, GTKWSave

from ..chips.chip import Chip
from .kept import one_line, write_unless_changed
from .outline import Variable
from .vcd import EXPECTED

__all__ = ["lay_out"]

_ANALOG_ROWS = 3
_WINDOW_ROWS = 30


def lay_out(save: GTKWSave, vcd: Path, variables: Mapping[str, Variable], chip: Chip | None) -> None:
    """From the top: the pins, the chip's story if the waves hold it, the outputs, and the rest folded."""
    rows = _Rows(save, vcd, variables, chip)
    ports = [*chip.waves, *chip.channels] if chip else []
    inputs = chip.part.inputs.widths if chip else ()
    story = chip.story if chip else {}
    told = {name for names in story.values() for name in names}
    others = [name for name in variables if _scope(name) in ("", EXPECTED) and name not in told]
    if not told & set(variables):
        rows.show(["clk", "rst", *ports, *others])
    else:
        rows.show(["clk", "rst", *(name for name in ports if name in inputs)])
        for heading, names in story.items():
            rows.show_under(heading, names)
        rows.show_under("outputs", [*ports, *others])
    is_choice = not told <= set(variables) and len(variables) <= _WINDOW_ROWS  # as `--signals` makes
    for scope, names_in_it in groupby(sorted(variables, key=_scope), _scope):
        rows.show_under(scope, names_in_it, is_folded=not is_choice)


def _scope(name: str) -> str:
    return name.rpartition(".")[0]


def _own_name(name: str) -> str:
    return name.rpartition(".")[2]


class _Rows:
    """Shows each signal once at most, and passes over those that the waves do not hold."""

    def __init__(
        self, save: GTKWSave, vcd: Path, variables: Mapping[str, Variable], chip: Chip | None
    ) -> None:
        self._save, self._vcd, self._variables, self._chip = save, vcd, variables, chip
        # A name that begins with an underscore is a wire of generated Verilog's own.
        self._unshown = {name for name in variables if not _own_name(name).startswith("_")}

    def show_under(self, heading: str, names: Iterable[str], is_folded: bool = False) -> None:
        if left := [name for name in names if name in self._unshown]:
            with self._save.group(heading, closed=is_folded):
                self.show(left)

    def show(self, names: Iterable[str]) -> None:
        """What the model expects of an output goes right under it."""
        for name in names:
            if name in self._unshown:
                labels = {name: _own_name(name), f"{EXPECTED}.{name}": f"{EXPECTED} {name}"}
                labelled = {
                    label: self._variables[each] for each, label in labels.items() if each in self._unshown
                }
                self._unshown -= set(labels)
                self._show_in_style(name, labelled)

    def _show_in_style(self, name: str, labelled: Mapping[str, Variable]) -> None:
        match self._chip.waves.get(name) if self._chip else None:
            case tuple(value_names):
                self._show_numbers(labelled, self._table_of(name, value_names))
            case "bin":
                self._show_bits(name, labelled)
            case "analog":
                self._show_numbers(labelled)
                self._show_curve(name)
            case _:
                self._show_numbers(labelled)

    def _show_numbers(self, labelled: Mapping[str, Variable], table: str | None = None) -> None:
        for label, variable in labelled.items():
            self._save.trace(variable.path, label, datafmt="dec", translate_filter_file=table)

    def _table_of(self, name: str, value_names: Sequence[str]) -> str:
        """GTKWave reads the names of the values from a file, which goes beside the VCD."""
        table = self._vcd.with_name(f"{self._vcd.stem}.{name}.txt")
        rows = "".join(f"{value} {value_name}\n" for value, value_name in enumerate(value_names))
        write_unless_changed(table, rows, comment="#")
        return one_line(table)

    def _show_bits(self, name: str, labelled: Mapping[str, Variable]) -> None:
        width = self._variables[name].width
        bit_names: Sequence[str] = [f"{name}[{bit}]" for bit in range(width)]
        if self._chip and name == self._chip.sinks:
            bit_names = self._chip.channels
        for bit, bit_name in enumerate(bit_names):
            if bit_name not in self._variables:  # else it has a row of its own
                from_the_left = width - 1 - bit
                for label, variable in labelled.items():
                    bit_label = label.removesuffix(name) + bit_name
                    self._save.trace(f"({from_the_left}){variable.path}", bit_label, datafmt="bin")

    def _show_curve(self, name: str) -> None:
        as_curve = GTKWFlag.analog_step | GTKWFlag.analog_fullscale
        self._save.trace(self._variables[name].path, name, datafmt="dec", extraflags=as_curve)
        for _ in range(_ANALOG_ROWS):
            self._save.blank(analog_extend=True)
