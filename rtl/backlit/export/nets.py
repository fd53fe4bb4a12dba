"""A design's signals as one flat set of named nets, each in the section for its module."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from amaranth import ClockDomain, Format, Fragment, Signal, Value, ValueLike
from amaranth.hdl._ast import Assign, Concat, SignalDict, SignalSet, Slice, Switch
from amaranth.hdl._ir import Design, PortDirection, RequirePosedge
from amaranth.hdl._xfrm import TransformedElaboratable
from amaranth.lib import wiring

from .expressions import Bits, Expression, Wire, bits_of, is_wiring, overlaps, wires_in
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
        for origin in self.fragment.origins or ():
            if not isinstance(origin, TransformedElaboratable):
                return origin
        return None


class Source(NamedTuple):
    """The bits of the Amaranth design that a net stands for, and their name there."""

    name: str
    value: Value


@dataclass(eq=False, kw_only=True)
class Net(Wire):
    """A register has a `domain`, a table has `entries`, and any other net but an input has a `value`."""

    section: Section
    #: The line of source whose comments go with it. A net that the source does not have has none.
    place: Place | None = None
    source: Source | None = None
    #: "input" or "output" for a port of the Verilog module.
    direction: str = ""
    attrs: Mapping[str, Any] = field(default_factory=dict)
    init: int = 0
    domain: ClockDomain | None = None
    reset_less: bool = False
    value: Expression | None = None
    entries: Sequence[int] = ()
    #: Whether it is a submodule's port, a reset or a signal with no driver. Those often just pass a value on.
    is_link: bool = False
    #: For a submodule's output, its name without a prefix.
    output_name: str = ""

    @property
    def is_port(self) -> bool:
        return bool(self.direction)

    @property
    def is_register(self) -> bool:
        return self.domain is not None

    @property
    def replacement(self) -> Expression | None:
        """What is read in place of a link that only passes other nets on.

        An output's name tells the reader something, so it gives way only to nets that have that name too.
        """
        if not self.is_link or self.value is None or not is_wiring(self.value):
            return None
        keeps_the_name = all(wire.name.endswith(self.output_name) for wire in wires_in(self.value))
        return self.value if keeps_the_name else None


class Enumeration(NamedTuple):
    name: str
    width: int
    members: tuple[tuple[int, str], ...]


class _SignalPart(NamedTuple):
    """The bits of a signal that become one net. `format` is Amaranth's, and tells an enumeration."""

    name: str
    offset: int
    width: int
    format: Any


class Nets:
    """A structure becomes a net for each field, unless it is a port."""

    def __init__(self, design: Design) -> None:
        self.all: list[Net] = []
        #: For each enumeration, the Verilog name of each of its values.
        self.codes: dict[Enumeration, dict[int, str]] = {}
        self.names = Namespace({name for name, _, _ in design.ports} | set(design.hierarchy))
        self.sections = _sections(design)
        self.top = self.sections[0]
        self._drivers = _drivers(self.sections)
        self._link_owners = _link_owners(self.sections)
        self._of_signal = SignalDict()

        self.ports = [self._add_port(*port) for port in design.ports]
        for signal in sorted(design.signal_lca, key=lambda signal: signal.duid):  # as the source makes them
            if signal not in self._of_signal:
                for part in _parts(signal):
                    self._add_inner_net(signal, part)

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

    def _add_port(self, name: str, signal: object, direction: PortDirection) -> Net:
        if not isinstance(signal, Signal) or len(signal) == 0 or signal in self._of_signal:
            raise NotPlainLogic
        net = self._add(signal, _SignalPart(name, 0, len(signal), signal._format), escaped(name))
        net.direction = direction.value
        net.signed = signal.shape().signed
        return net

    def _add_inner_net(self, signal: Signal, part: _SignalPart) -> None:
        owner = self._owner(signal)
        net = self._add(signal, part, self.names.add(owner.prefix, part.name))
        driver, _ = self._drivers.get(signal, (None, None))
        net.is_link = (signal in self._link_owners or driver is None) and not signal.attrs
        if driver is owner:
            net.output_name = part.name.rpartition("__")[2]

    def _add(self, signal: Signal, part: _SignalPart, name: str) -> Net:
        driver, domain = self._drivers.get(signal, (self.top, None))
        net = Net(
            name,
            part.width,
            self._codes(part.format),
            section=driver if domain else self._owner(signal),
            place=signal.src_loc,
            source=Source(part.name, signal[part.offset : part.offset + part.width]),
            attrs=signal.attrs,
            init=bits_of(signal.init, part.offset, part.offset + part.width),
            domain=domain,
            reset_less=signal.reset_less,
        )
        self._of_signal.setdefault(signal, []).append(net)
        self.all.append(net)
        return net

    def _owner(self, signal: Signal) -> Section:
        """A submodule's port belongs to that submodule, and any other signal to the one that drives it."""
        driver, _ = self._drivers.get(signal, (self.top, None))
        owner: Section = self._link_owners.get(signal, driver)
        return owner

    def _codes(self, form: Any) -> dict[int, str]:
        if not isinstance(form, Format.Enum) or form._value.shape().signed:
            return {}
        prefix = (form._name or "code").rpartition(".")[2].upper()
        enumeration = Enumeration(prefix, len(form._value), tuple(form._variants.items()))
        if enumeration not in self.codes:
            members = enumeration.members
            self.codes[enumeration] = {code: self.names.add(prefix, name.upper()) for code, name in members}
        return self.codes[enumeration]


def _sections(design: Design) -> list[Section]:
    """Each one's prefix is its own name, or its whole path where that would not tell it from another."""
    paths = {}
    for fragment, info in design.fragments.items():
        if type(fragment) is Fragment:
            paths[fragment] = info.name[1:]
        elif not isinstance(fragment, RequirePosedge):
            raise NotPlainLogic  # a memory, an instance or an I/O buffer
    uses = Counter(path[-1:] for path in paths.values())
    sections = []
    for fragment, path in paths.items():
        own_name = path[-1:]
        prefix = "_".join(own_name if uses[own_name] == 1 else path)
        sections.append(Section(path, prefix, fragment))
    return sections


def _drivers(sections: list[Section]) -> SignalDict:
    """For each signal, the section that drives it, and its clock domain or None."""
    drivers = SignalDict()
    for section in sections:
        for domain, statements in section.fragment.statements.items():
            for signal in _assigned(statements):
                if signal in drivers:
                    raise NotPlainLogic  # its bits have different drivers
                drivers[signal] = section, section.fragment.domains.get(domain)
    return drivers


def _link_owners(sections: list[Section]) -> SignalDict:
    """For each port of a component, that component's section. For each reset, the top level."""
    owners = SignalDict()
    for section in sections:
        for signal in _port_signals(section.component):
            owners[signal] = section
        for domain in section.fragment.domains.values():
            if domain.rst is not None:
                owners[domain.rst] = sections[0]
    return owners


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


def _port_signals(component: object) -> list[Signal]:
    if not isinstance(component, wiring.Component):
        return []
    values = [Value.cast(port) for _, _, port in component.signature.flatten(component)]
    return [value for value in values if isinstance(value, Signal)]


def _parts(signal: Signal) -> list[_SignalPart]:
    """The fields of a structure, if they fill it in order. Otherwise the whole signal, if it has any bits."""
    if len(signal) == 0:
        return []
    whole = [_SignalPart(signal.name, 0, len(signal), signal._format)]
    if not isinstance(signal._format, Format.Struct):
        return whole
    fields, offset = [], 0
    for name, form in signal._format._fields.items():
        bits = form._chunks[0][0] if isinstance(form, Format) else form._value  # what the format shows
        is_next = isinstance(bits, Slice) and bits.value is signal and bits.start == offset
        if not is_next or len(bits) == 0:
            return whole
        fields.append(_SignalPart(f"{signal.name}__{name}", offset, len(bits), form))
        offset = bits.stop
    return fields if offset == len(signal) else whole
