# amaranth: UnusedElaboratable=no
"""`to_verilog` on other people's designs."""

import operator
import os
import random

import pytest
from amaranth import (
    Array,
    Assert,
    C,
    Cat,
    ClockDomain,
    ClockSignal,
    EnableInserter,
    Instance,
    Module,
    Mux,
    Print,
    ResetInserter,
    Shape,
    Signal,
)
from amaranth.hdl import CombinationalCycle
from amaranth.lib import data, enum, wiring
from amaranth.lib.cdc import ResetSynchronizer
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator

from backlit import ADM8846
from backlit.export import to_verilog
from backlit.yowasp import yosys
from tests.rtl.proof import is_equal
from tests.rtl.tools import icarus, verilator

SEED = int(os.environ.get("SEED", "1"))
BINARY = "add sub mul and_ or_ xor eq ne lt le gt ge".split()  # noqa: SIM905
UNARY = "__invert__ __neg__ __abs__ any all xor bool as_unsigned".split()  # noqa: SIM905


class Design(wiring.Component):
    def __init__(self, logic, **ports):
        self.logic = logic
        super().__init__(ports or {"a": In(4), "b": In(4), "y": Out(4)})

    def elaborate(self, platform):
        m = Module()
        self.logic(m, self)
        return m


def is_written_by_yosys(text):
    return "// ---- " not in text


class RandomLogic:
    """Statements and expressions of every kind, signed and not, and of any width from 0."""

    def __init__(self, seed):
        self.seed = seed

    def __call__(self, m, ports):
        self.m, self.draw = m, random.Random(self.seed)
        registers = [self.signal(reset_less=self.draw.random() < 0.3) for _ in range(4)]
        self.sources = [ports.a, ports.b.as_signed(), *registers]
        for _ in range(8):
            wire = self.signal()
            self.statements("comb", [wire], depth=self.draw.randrange(3))
            self.sources.append(wire)
        self.statements("sync", registers, depth=3)
        m.d.comb += ports.y.eq(Cat(self.sources))

    def signal(self, **options):
        shape = Shape(self.draw.randint(1, 5), self.draw.random() < 0.3)
        return Signal(shape, init=C(self.draw.getrandbits(5), shape), name="table", **options)

    def part_of(self, value):
        return value[slice(*sorted(self.draw.randint(0, len(value)) for _ in range(2)))]

    def patterns(self, width):
        digits = self.draw.choice(["01", "01-"])
        return ["".join(self.draw.choices(digits, k=width)) for _ in range(self.draw.randrange(3))]

    def value(self, depth=3):
        draw = self.draw
        if depth == 0 or draw.random() < 0.15:
            return C(draw.randint(-4, 9)) if draw.random() < 0.2 else draw.choice(self.sources)
        a, b = self.value(depth - 1), self.value(depth - 1)
        index = draw.choice([C(draw.randrange(4)), draw.choice(self.sources)[:2]])
        stride = draw.choice([1, 2, 3, 4])
        result = draw.choice(
            [
                *[lambda: getattr(operator, draw.choice(BINARY))(a, b)] * 5,
                *[lambda: getattr(a, draw.choice(UNARY))()] * 3,
                lambda: a.as_signed() if len(a) else a,
                lambda: a << index,
                lambda: a >> index,
                lambda: self.part_of(a),
                lambda: Cat(a, b, b),
                lambda: Mux(self.value(depth - 1), a, b),
                lambda: Array([a, b, 3])[index].as_value(),
                lambda: a.matches(*self.patterns(len(a))),
                lambda: Cat(a, C(0, 1)).bit_select(draw.choice(self.sources)[:2], stride),
                lambda: C(draw.getrandbits(stride << 2), stride << 2).word_select(index, stride),
            ]
        )()
        return result if len(result) <= 8 else result[:6]

    def statements(self, domain, targets, depth):
        m, draw = self.m, self.draw
        for _ in range(draw.randint(1, 2)):
            kind = draw.choice(["if", "switch", "eq"]) if depth else "eq"
            if kind == "eq":
                first, second = draw.choice(targets), draw.choice(targets)
                target = draw.choice([first, first, self.part_of(first), Cat(first[1:], second[0])])
                m.d[domain] += target.eq(self.value())
            elif kind == "if":
                for arm in [m.If, m.Elif, lambda _: m.Else()][: draw.randint(1, 3)]:
                    with arm(self.value(2)[:]):
                        self.statements(domain, targets, depth - 1)
            else:
                with m.Switch(test := self.value(1)[:3]):
                    for _ in range(draw.randrange(4)):
                        with m.Case(*self.patterns(len(test))):
                            self.statements(domain, targets, depth - 1)
                    if draw.random() < 0.5:
                        with m.Default():
                            self.statements(domain, targets, depth - 1)


@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    "number", [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 40))]
)
def test_random_logic(number, tmp_path):
    """Amaranth's simulator is the judge. In some corners, such as an empty `Case`, its netlist differs."""
    print(f"SEED={SEED}")
    design = Design(RandomLogic(f"{SEED} {number}"), a=In(4), b=In(3), y=Out(80))
    text = to_verilog(design, name="top")
    assert not is_written_by_yosys(text)

    draw = random.Random(number)
    steps = [(int(draw.random() < 0.1), draw.getrandbits(4), draw.getrandbits(3)) for _ in range(100)]
    top, expected = Module(), []
    top.domains.sync = domain = ClockDomain()
    top.submodules.design = design

    async def drive(context):
        for step in steps:
            for port, value in zip((domain.rst, design.a, design.b), step, strict=True):
                context.set(port, value)
            expected.append(str(context.get(design.y)))
            await context.tick()

    simulator = Simulator(top)
    simulator.add_clock(1e-6)
    simulator.add_testbench(drive)
    simulator.run()

    bench = "module bench; reg clk = 0, rst; reg [3:0] a; reg [2:0] b; wire [79:0] y;\n"
    bench += "top top(.*);\ninitial begin\n"
    for rst, a, b in steps:
        bench += f'rst = {rst}; a = {a}; b = {b}; #1 $display("%0d", y); clk = 1; #1 clk = 0;\n'
    (tmp_path / "top.v").write_text(text)
    yosys("read_verilog top.v; proc -norom; techmap; opt_clean; write_verilog read.v", folder=tmp_path)
    for version in text, (tmp_path / "read.v").read_text():
        assert (
            icarus(f"{bench}end endmodule", version, folder=tmp_path, standard="-g2012").split() == expected
        )


class Colour(enum.Enum, shape=2):
    RED = 1
    GREEN = 2


def machine(m, ports):
    pixel = Signal(data.StructLayout({"colour": Colour, "end": 2}), init={"colour": Colour.RED})
    chain = Signal(4)
    m.d.comb += [chain[0].eq(ports.a[0]), *(chain[n + 1].eq(chain[n] & ports.b[n]) for n in range(3))]
    with m.FSM() as fsm:
        with m.State("Wait"), m.If(chain[3]):
            m.next = "Go"
        with m.State("Go"):
            m.d.sync += pixel.eq(pixel.as_value() + ports.a)
            m.d.comb += ports.y[1:].eq(pixel.end + (pixel.colour == Colour.GREEN))
            m.next = "Wait"
    m.d.comb += ports.y[0].eq(fsm.ongoing("Wait"))


def overridden(m, ports):
    with m.If(ports.b[0]):
        m.d.sync += ports.y.eq(ports.a + 1)
    m.d.sync += ports.y[1].eq(ports.b[1])


def two_cores(m, ports):
    first, second = ADM8846(), ADM8846(clock_hz=25e6)
    m.submodules += [ResetInserter(ports.b[0])(first), EnableInserter(ports.b[1])(second)]
    m.d.comb += [
        Cat(first.ctrl1, second.ctrl2).eq(ports.a),
        ports.y.eq(Cat(first.pump_clk, second.pump_phase)),
    ]


def own_domains(m, ports):
    m.domains.falling = falling = ClockDomain(clk_edge="neg", reset_less=True)
    m.domains.quiet = quiet = ClockDomain()
    m.submodules.reset = ResetSynchronizer(ports.b[0], domain="quiet")
    early, late = Signal(4, init=5), Signal(4, init=3)
    m.d.comb += [falling.clk.eq(ClockSignal()), quiet.clk.eq(ClockSignal())]
    m.d.falling += early.eq(ports.a)
    m.d.quiet += late.eq(early)
    m.d.sync += ports.y.eq(late)


def memory(m, ports):
    m.submodules.store = store = Memory(shape=4, depth=4, init=[1, 2, 3])
    read, write = store.read_port(domain="comb"), store.write_port()
    m.d.comb += [
        Cat(read.addr, write.addr).eq(ports.a),
        write.data.eq(ports.b),
        write.en.eq(1),
        ports.y.eq(read.data),
    ]


def division(m, ports):
    m.d.sync += ports.y.eq(ports.a.as_signed() // ports.b)


def indexed_target(m, ports):
    m.d.sync += ports.y.bit_select(ports.a[:2], 1).eq(ports.b)


def two_drivers(m, ports):
    m.d.sync += ports.y[:2].eq(ports.a)
    m.d.comb += ports.y[2:].eq(ports.b)


@pytest.mark.parametrize(
    "logic", [machine, overridden, two_cores, own_domains, memory, division, indexed_target, two_drivers]
)
def test_a_design_of_each_kind(logic, tmp_path):
    style = {"reset": "async", "reset_active": "low"}
    text = to_verilog(Design(logic), name="top", **style)
    assert is_written_by_yosys(text) == (logic not in (machine, overridden, two_cores, own_domains))
    assert is_equal(text, "top", Design(logic), tmp_path, **style)


def test_instances_prints_and_assertions_are_kept():
    def logic(m, ports):
        m.submodules.pll = Instance("SOME_PLL", p_DIVIDE=3, i_A=ports.a, o_Y=ports.y)
        m.d.sync += [Print("a is", ports.a), Assert(ports.b != 3)]

    text = to_verilog(Design(logic), name="top")
    assert "module top(clk, rst, a, b, y);" in text
    assert all(word in text for word in ("SOME_PLL", ".DIVIDE(", "a is", "assert"))


@pytest.mark.needs("verilator")
def test_any_name_is_safe_and_a_users_comments_stay_out(tmp_path):
    def logic(m, ports):
        """verilator misreads this."""
        inner = Signal(4, name="always")  # synthesis translate_off
        m.d.comb += [inner.eq(ports.wire + 1), ports.y.eq(inner)]

    design = Design(logic, wire=In(4), y=Out(4))
    text = to_verilog(design, name="my-top", comment="one\rmodule two;")
    assert text.startswith("// one\n// module two;\n") and "translate_off" not in text
    (tmp_path / "top.v").write_text(text)
    assert verilator("--lint-only", "top.v", folder=tmp_path) == (0, "")


def test_mistakes_are_refused():
    def loop(m, ports):
        m.d.comb += ports.y.eq(~ports.y)

    with pytest.raises(CombinationalCycle):
        to_verilog(Design(loop), name="top")
    for options in {"name": "a b"}, {"name": "top", "reset": "none"}, {"name": "top", "reset_active": "0"}:
        with pytest.raises(ValueError, match=r", not '"):
            to_verilog(Design(machine), **options)
