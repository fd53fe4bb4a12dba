# amaranth: UnusedElaboratable=no
"""Random Amaranth designs, and random stimulus for them.

They keep clear of what has no one right answer: a race between a clock and data, two writes to one word at
once, and a read past the end of a memory.
"""

import operator
import random
from typing import NamedTuple

from amaranth import (
    Array,
    C,
    Cat,
    ClockDomain,
    ClockSignal,
    Module,
    Mux,
    ResetSignal,
    Shape,
    Signal,
)
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

WIDTHS = [0, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 8, 31, 32, 33, 64, 70]
UNARY = ["__invert__", "__neg__", "__abs__", "any", "all", "xor", "bool", "as_unsigned"]
BINARY = ["add", "sub", "mul", "and_", "or_", "xor", "eq", "ne", "lt", "le", "gt", "ge"]
#: Few, so that they clash: with each other, with ports, with the module and with Verilog's keywords.
NAMES = ["x", "x", "x_2", "table", "a", "y0", "clk", "top", "state", "9", "µ.s", "_0_", ""]
#: What the readable writer leaves to Yosys.
EXTRAS = ["memory", "division", "indexed target", "split signal", "empty port"]


class Domain(NamedTuple):
    name: str
    #: "sync", "async", or None for a domain without a reset.
    reset: str | None
    edge: str = "pos"


class RandomDesign(wiring.Component):
    """The same seed gives the same design. `extras` are some of `EXTRAS`.

    `to_verilog` is to make ports for the `outer` domains, in the given `style`. The design defines its
    `inner` domain itself, from the ports `inner_clock` and `inner_reset`.

    At the rise of an asynchronous reset, Amaranth's simulator wrongly clocks the memories and reset-less
    registers. So those wait for `enable`, which the stimulus holds low at such a rise.
    """

    def __init__(self, seed, extras=(), widest=70):
        self.seed, self.extras, self.widest = seed, extras, widest
        draw = random.Random(f"{seed} ports")
        self.style = {"reset": draw.choice(["sync", "async"]), "reset_active": draw.choice(["high", "low"])}
        self.outer = [Domain(name, self.style["reset"]) for name in ["sync", "pixel"][: draw.randint(1, 2)]]
        self.inner = Domain("inner", draw.choice(["sync", "async", None]), draw.choice(["pos", "neg"]))
        self.inputs = {
            "a": In(4),
            "b": In(Shape(3, signed=True)),
            "c": In(self.random_shape(draw, narrowest=1)),
        }
        if "empty port" in extras:
            self.inputs["empty"] = In(0)
        controls = {
            "enable": In(1),
            "inner_clock": In(1, init=self.inner.edge == "neg"),
            "inner_reset": In(1),
        }
        shapes = [self.random_shape(draw, narrowest=1) for _ in range(3)]
        self.outputs = {
            f"y{n}": Out(shape, init=random_const(draw, shape).value) for n, shape in enumerate(shapes)
        }
        self.outputs["probe"] = Out(400)
        super().__init__(self.inputs | controls | self.outputs)

    def elaborate(self, platform):
        return RandomLogic(self).top

    def random_shape(self, draw, narrowest=0):
        width = draw.choice([width for width in WIDTHS if narrowest <= width <= self.widest])
        return Shape(width, signed=width > 0 and draw.random() < 0.35)

    def stimulus(self, length):
        """Changes of one input at a time, as (name, value). A domain's are NAME_clock and NAME_reset."""
        draw = random.Random(f"{self.seed} stimulus")
        changes = []
        while len(changes) < length:
            for name in draw.sample(list(self.inputs), 2):
                changes.append((name, random_const(draw, self.inputs[name].shape).value))
            domain = draw.choice([*self.outer, self.inner])
            if draw.random() < 0.4:
                changes += [("enable", 0), (f"{domain.name}_reset", int(draw.random() < 0.25)), ("enable", 1)]
            idle = int(domain.edge == "neg")
            changes += [(f"{domain.name}_clock", 1 - idle), (f"{domain.name}_clock", idle)]
        return [("enable", 1), *changes]


def random_const(draw, shape):
    """Often a value at an end of the range, where comparisons and extensions go wrong."""
    shape = Shape.cast(shape)
    ends = [0, 1, -1, 1 << shape.width >> 1]
    return C(draw.choice(ends) if draw.random() < 0.5 else draw.getrandbits(shape.width), shape)


class RandomLogic:
    """Builds `top` and its submodules. A wire reads only earlier `sources`, so there is no loop."""

    def __init__(self, design):
        self.design, self.draw = design, random.Random(f"{design.seed} logic")
        draw = self.draw
        self.top = Module()
        self.domains = [*design.outer, design.inner]
        self.modules = [self.top]
        for name in draw.sample(["x", "table", "part", None], draw.randrange(4)):
            self.add_submodule(child := Module(), name)
            self.modules.append(child)

        registers = [self.signal(reset_less=draw.random() < 0.3) for _ in range(4)]
        wires = [self.signal() for _ in range(4)]
        for port in design.y0, design.y1, design.y2:
            draw.choice([registers, wires]).append(port)
        resets = [ResetSignal(domain.name, allow_reset_less=True) for domain in self.domains]
        undriven = self.signal()
        self.sources = [*(getattr(design, name) for name in design.inputs), *registers, undriven]
        self.add_inner_domain()
        self.sources.append(Cat(resets))

        for wire in wires:
            self.statements(draw.choice(self.modules), "comb", [wire], depth=draw.randrange(3))
            self.sources.append(wire)
        for extra, add in {"memory": self.add_memory, "split signal": self.add_split_signal}.items():
            if extra in design.extras:
                add()
        self.add_state_machine()
        self.add_registers(registers)
        self.add_probe()

    def add_submodule(self, submodule, name):
        parent = self.draw.choice(self.modules)
        if name:
            parent.submodules[name] = submodule
        else:
            parent.submodules += submodule

    def add_inner_domain(self):
        """Its clock and its reset may be left undriven."""
        name, reset, edge = self.design.inner
        domain = ClockDomain(name, clk_edge=edge, reset_less=reset is None, async_reset=reset == "async")
        self.top.domains += domain
        if edge == "neg" or self.draw.random() < 0.9:
            self.draw.choice(self.modules).d.comb += domain.clk.eq(self.design.inner_clock)
        if reset and self.draw.random() < 0.8:
            pin = self.design.inner_reset
            self.top.d.comb += domain.rst.eq(pin if reset == "async" else pin & self.value(1).any())

    def add_registers(self, registers):
        while registers:
            m, domain = self.draw.choice(self.modules), self.draw.choice(self.domains)
            group, registers = registers[:2], registers[2:]
            if domain.reset == "async" and any(register.reset_less for register in group):
                with m.If(self.design.enable):
                    self.statements(m, domain.name, group, depth=2)
            else:
                self.statements(m, domain.name, group, depth=self.draw.randrange(4))

    def add_state_machine(self):
        m, domain = self.draw.choice(self.modules), self.draw.choice(self.domains)
        states = ["IDLE", "Go", "go", "end", "a b"][: self.draw.randint(1, 5)]
        output = self.signal()
        with m.FSM(domain=domain.name, init=self.draw.choice(states)) as machine:
            for state in states:
                with m.State(state):
                    self.statements(m, "comb", [output], depth=0)
                    with m.If(self.value(1).xor()):
                        m.next = self.draw.choice(states)
        self.sources += [output, machine.ongoing(states[0])]

    def add_split_signal(self):
        """One signal, whose bits have different drivers."""
        split = Signal(6, init=self.draw.getrandbits(6))
        for bits in split[:2], split[3:]:
            domain = self.draw.choice(["comb", *(domain.name for domain in self.domains)])
            self.draw.choice(self.modules).d[domain] += bits.eq(self.value())
        self.sources.append(split)

    def add_memory(self):
        draw, m = self.draw, self.draw.choice(self.modules)
        shape, depth = self.design.random_shape(draw), draw.choice([1, 2, 4, 5, 8])
        init = [random_const(draw, shape).value for _ in range(draw.randint(0, depth))]
        memory = Memory(shape=shape, depth=depth, init=init)
        self.add_submodule(memory, draw.choice(["store", None]))

        def enabled(domain, port):
            if domain.reset == "async":
                m.d.comb += port.en.eq(Mux(self.design.enable, ~self.value(1), 0))
            elif draw.random() < 0.7:
                m.d.comb += port.en.eq(~self.value(1))

        writers = {}
        for domain in draw.sample(self.domains, draw.randrange(3)):
            halves = shape.width > 0 and shape.width % 2 == 0 and not shape.signed and draw.random() < 0.5
            port = memory.write_port(domain=domain.name, granularity=shape.width // 2 if halves else None)
            m.d.comb += [port.addr.eq(self.value(1)), port.data.eq(self.value(1))]
            enabled(domain, port)
            writers[domain] = port
        for domain in draw.choices([None, *self.domains, *writers], k=draw.randint(1, 2)):
            if domain:
                transparent = [writers[domain]] if domain in writers and draw.random() < 0.5 else []
                port = memory.read_port(domain=domain.name, transparent_for=transparent)
                port.data._reset_less = True  # as in hardware: only Amaranth's simulator would reset it
                enabled(domain, port)
            else:
                port = memory.read_port(domain="comb")
            address = self.value(1).as_unsigned()[:3]
            m.d.comb += port.addr.eq(Mux(address < depth, address, 0))
            self.sources.append(port.data)

    def add_probe(self):
        """Shows most of the sources, so that the rest may be left out, and clocks that are used as data."""
        shown = [source for source in reversed(self.sources[3:]) if self.draw.random() < 0.8]
        for domain in self.design.outer:
            other = self.draw.choice([each for each in self.domains if each != domain])
            sampled = Signal(name="x")
            self.top.d[domain.name] += sampled.eq(sampled ^ ClockSignal(other.name) ^ self.design.a[0])
            shown.insert(0, Cat(sampled, ClockSignal(domain.name) ^ self.design.a[1]))
        self.top.d.comb += self.design.probe.eq(Cat(shown))

    def signal(self, **options):
        draw = self.draw
        options |= {
            "name": draw.choice(NAMES),
            "attrs": draw.choice([{}, {}, {}, {"keep": 1}, {"note": "x"}]),
        }
        if draw.random() < 0.15:
            layout = data.StructLayout({name: self.design.random_shape(draw) for name in ("x", "end")})
            return Signal(layout, init=layout.from_bits(draw.getrandbits(layout.size)), **options).as_value()
        shape = self.design.random_shape(draw)
        return Signal(shape, init=random_const(draw, shape).value, **options)

    def slice_of(self, value):
        start, stop = sorted(self.draw.randint(0, len(value)) for _ in range(2))
        return value[start:stop]

    def patterns(self, width):
        digits = self.draw.choice(["01", "01-"])
        return ["".join(self.draw.choices(digits, k=width)) for _ in range(self.draw.choice([0, 1, 1, 1, 2]))]

    def index(self):
        if self.draw.random() < 0.2:
            return C(self.draw.randrange(6))
        return self.draw.choice(self.sources)[: self.draw.randint(1, 3)]

    def leaf(self):
        draw = self.draw
        if draw.random() < 0.75:
            return draw.choice(self.sources)
        return draw.choice([C(0), C(draw.randint(-4, 9)), random_const(draw, self.design.random_shape(draw))])

    def value(self, depth=2):
        draw = self.draw
        if depth == 0 or draw.random() < 0.15:
            return self.leaf()
        a, b = self.value(depth - 1), self.value(depth - 1)
        stride = draw.randint(1, 4)
        binary = [*BINARY, "floordiv", "mod"] if "division" in self.design.extras else BINARY
        # Past the end of an operator's result, Amaranth's simulator selects bits that it should have dropped.
        selectable = draw.choice([Cat(a), self.leaf()])
        kinds = [
            *[lambda: getattr(operator, draw.choice(binary))(a, b)] * 7,
            *[lambda: getattr(a, draw.choice(UNARY))()] * 3,
            lambda: a.as_signed() if len(a) else a,
            lambda: a << self.index(),
            lambda: a >> draw.choice([self.index(), b.as_unsigned()]),
            lambda: a.rotate_left(stride),
            lambda: self.slice_of(a),
            lambda: Cat(a, b, b),
            lambda: Mux(self.value(depth - 1), a, b),
            lambda: Array([a, b, 3])[self.index()].as_value(),
            lambda: a[:4].matches(*self.patterns(len(a[:4]))),
            lambda: a.matches(random_const(draw, a.shape()).value),
            lambda: selectable.bit_select(draw.choice([self.index(), Cat(b)]), stride),
            lambda: selectable.word_select(self.index(), stride),
            lambda: C(draw.getrandbits(4 * stride), 4 * stride).word_select(self.design.a[:2], stride),
        ]
        result = draw.choice(kinds)()
        return result if len(result) <= 150 else result[:70]

    def target(self, signals):
        first, second = self.draw.choice(signals), self.draw.choice(signals)
        kinds = [first, first, first, self.slice_of(first), Cat(first[1:], second[:1])]
        if "indexed target" in self.design.extras:
            index = self.design.a[:2]
            kinds += [first.bit_select(index, 2), first.word_select(index, 2), Array([first, second])[index]]
        return self.draw.choice(kinds)

    def statements(self, m, domain, signals, depth):
        for _ in range(self.draw.randint(1, 2)):
            kind = self.draw.choice(["if", "switch", "assignment"]) if depth else "assignment"
            if kind == "assignment":
                m.d[domain] += self.target(signals).eq(self.value())
                continue
            for _ in self.if_arms(m) if kind == "if" else self.switch_arms(m):
                self.statements(m, domain, signals, depth - 1)

    def if_arms(self, m):
        """Yields once inside each arm."""
        for arm in [m.If, m.Elif][: self.draw.randint(1, 2)]:
            with arm(self.value(1).as_unsigned()[: self.draw.choice([1, 2, 70])]):
                yield
        if self.draw.random() < 0.5:
            with m.Else():
                yield

    def switch_arms(self, m):
        """Yields once inside each case."""
        subject = self.value(1)[: self.draw.randint(1, 3)]
        with m.Switch(subject):
            for _ in range(self.draw.randrange(4)):
                with m.Case(*self.patterns(len(subject))):
                    yield
            if self.draw.random() < 0.5:
                with m.Default():
                    yield
