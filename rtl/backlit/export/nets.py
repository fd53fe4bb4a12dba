"""A design's signals as one flat set of named nets, each in the section for its module."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from amaranth import ClockDomain, Format, Fragment, Signal, Value, ValueLike
from amaranth.hdl._ast import Assign, Concat, SignalDict, SignalSet, Slice, Switch
from amaranth.hdl._ir import Design, PortDirection, RequirePosedge
from amaranth.lib import wiring

from .expressions import Bits, Expression, Wire, is_wiring, overlaps, wires_in
from .names import Namespace, escaped
from .remarks import Place
from .values import NotPlainLogic

__all__ = ["Net", "Nets", "Section"]


@dataclass(eq=False)
class Section:
    """One module of the Amaranth design. The top level's `path` and `prefix` are empty."""

    path: tuple[str, ...]
    prefix: str
    fragment: Fragment

    @property
    def component(self) -> Any:
        """What was elaborated, without the `ResetInserter` or the like that may be round it."""
        return next((made for made in self.fragment.origins or () if not hasattr(made, "_transforms_")), None)


@dataclass(eq=False, kw_only=True)
class Net(Wire):
    """A register has a `domain`, a table has `entries`, and any other net but an input has a `value`."""

    section: Section
    place: Place | None = None
    direction: str = ""
    attrs: Mapping[str, Any] = field(default_factory=dict)
    init: int = 0
    domain: ClockDomain | None = None
    reset_less: bool = False
    value: Expression | None = None
    entries: Sequence[int] = ()
    #: For a port between modules: it is left out if it only passes on nets whose names end like this.
    #: That is any net for an input, and for an output one that has the port's own name already.
    adds_nothing_to: str | None = None

    @property
    def passed_on(self) -> Expression | None:
        """What stands in its place, if it is left out."""
        ending = self.adds_nothing_to
        if ending is None or self.value is None or not is_wiring(self.value):
            return None
        return self.value if all(wire.name.endswith(ending) for wire in wires_in(self.value)) else None


class Nets:
    """A structure becomes a net for each field, unless it is a port."""

    def __init__(self, design: Design) -> None:
        self.all: list[Net] = []
        #: For each enumeration, by its name, width and members: the names of its values.
        self.codes: dict[tuple[Any, ...], dict[int, str]] = {}
        self.names = Namespace({name for name, _, _ in design.ports} | set(design.hierarchy))
        self.sections = _sections(design)
        self._of_signal = SignalDict()

        drivers, links = SignalDict(), SignalDict()
        for section in self.sections:
            domains = section.fragment.domains
            for name, statements in section.fragment.statements.items():
                for signal in _assigned(statements):
                    if signal in drivers:
                        raise NotPlainLogic
                    drivers[signal] = section, domains.get(name)
            links.update((signal, section) for signal in _ports(section.component))
            links.update((d.rst, self.sections[0]) for d in domains.values() if d.rst is not None)

        def declare(
            signal: Signal, name: str, offset: int, width: int, form: Any, direction: str = ""
        ) -> Net:
            driver, domain = drivers.get(signal, (self.sections[0], None))
            owner = links.get(signal, driver)  # a port is named after its component, whoever drives it
            is_output = signal in drivers and driver is owner
            is_link = not direction and not signal.attrs and (signal in links or signal not in drivers)
            net = Net(
                escaped(name) if direction else self.names.add(owner.prefix, name),
                width,
                self._codes(form),
                signed=bool(direction) and signal.shape().signed,
                attrs=signal.attrs,
                section=driver if domain else owner,
                place=signal.src_loc,
                direction=direction,
                init=signal.init >> offset & (1 << width) - 1,
                domain=domain,
                reset_less=signal.reset_less,
                adds_nothing_to=name.rpartition("__")[2] * is_output if is_link else None,
            )
            self._of_signal.setdefault(signal, []).append(net)
            self.all.append(net)
            return net

        self.ports = []
        for name, signal, direction in design.ports:
            if not isinstance(signal, Signal) or len(signal) == 0 or signal in self._of_signal:
                raise NotPlainLogic
            kind = "input" if direction == PortDirection.Input else "output"
            self.ports.append(declare(signal, name, 0, len(signal), signal._format, kind))
        for signal in sorted(design.signal_lca, key=lambda signal: signal.duid):
            for part in () if signal in self._of_signal else _fields(signal):
                declare(signal, *part)

    def of(self, value: ValueLike) -> list[Net]:
        """The nets of each signal in `value`."""
        return [net for signal in Value.cast(value)._rhs_signals() for net in self._of_signal.get(signal, ())]

    def spanned(self, value: Value, start: int, stop: int) -> Iterator[tuple[Net, Bits]]:
        """Where bits `start` to `stop` of a signal, or of an assignment's target, are."""
        if isinstance(value, Signal):
            nets = self._of_signal.get(value, ())
            for index, low, high in overlaps((net.width for net in nets), start, stop):
                yield nets[index], Bits(nets[index], low, high - low)
        elif isinstance(value, Slice):
            yield from self.spanned(value.value, value.start + start, value.start + stop)
        elif isinstance(value, Concat):
            for index, low, high in overlaps(map(len, value.parts), start, stop):
                yield from self.spanned(value.parts[index], low, high)
        else:
            raise NotPlainLogic

    def _codes(self, form: Any) -> dict[int, str]:
        if not isinstance(form, Format.Enum) or form._value.shape().signed:
            return {}
        kind, variants = (form._name or "code").rpartition(".")[2].upper(), form._variants.items()
        key = kind, len(form._value), *variants
        if key not in self.codes:
            self.codes[key] = {code: self.names.add(kind, name.upper()) for code, name in variants}
        return self.codes[key]


def _sections(design: Design) -> list[Section]:
    """Each one's prefix is its own name, or its whole path where that would not tell it from another."""
    paths = {}
    for fragment, info in design.fragments.items():
        if type(fragment) is Fragment:
            paths[fragment] = info.name[1:]
        elif not isinstance(fragment, RequirePosedge):
            raise NotPlainLogic  # a memory, an instance or an I/O buffer
    repeats = Counter(path[-1:] for path in paths.values())
    return [
        Section(path, "_".join(path[-1:] if repeats[path[-1:]] == 1 else path), fragment)
        for fragment, path in paths.items()
    ]


def _assigned(statements: Iterable[Any]) -> SignalSet:
    signals = SignalSet()
    for statement in statements:
        if isinstance(statement, Switch):
            for _, body, _ in statement.cases:
                signals |= _assigned(body)
        elif isinstance(statement, Assign):
            signals |= statement.lhs._lhs_signals()
        else:
            raise NotPlainLogic  # a `Print` or an `Assert`
    return signals


def _ports(component: object) -> list[Signal]:
    members = component.signature.flatten(component) if isinstance(component, wiring.Component) else ()
    return [signal for _, _, port in members if isinstance(signal := Value.cast(port), Signal)]


def _fields(signal: Signal) -> list[tuple[str, int, int, Any]]:
    """The name, offset, width and format of each field of a packed structure, or else of the whole signal."""
    whole = [(signal.name, 0, len(signal), signal._format)] if len(signal) else []
    fields, offset = [], 0
    for name, form in signal._format._fields.items() if isinstance(signal._format, Format.Struct) else ():
        value = form._chunks[0][0] if isinstance(form, Format) else form._value
        if (
            not isinstance(value, Slice)
            or value.value is not signal
            or not offset == value.start < value.stop
        ):
            return whole
        fields.append((f"{signal.name}__{name}", offset, len(value), form))
        offset = value.stop
    return fields if offset == len(signal) else whole
