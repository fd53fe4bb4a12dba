# amaranth: UnusedElaboratable=no
"""`to_verilog` on other people's designs."""

import ast
import re

import pytest
from amaranth import (
    Assert,
    C,
    Cat,
    ClockDomain,
    ClockSignal,
    EnableInserter,
    Instance,
    Module,
    Print,
    ResetInserter,
    Signal,
    signed,
)
from amaranth.hdl import CombinationalCycle
from amaranth.lib import data, enum, stream, wiring
from amaranth.lib.cdc import ResetSynchronizer
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from backlit import ADM8846
from backlit.export import to_verilog
from backlit.yowasp import yosys
from tests.rtl.proof import is_equal
from tests.rtl.tools import icarus, is_written_by_yosys, verilator


class Design(wiring.Component):
    def __init__(self, logic, **ports):
        self.logic = logic
        super().__init__(ports or {"a": In(4), "b": In(4), "y": Out(4)})

    def elaborate(self, platform):
        m = Module()
        self.logic(m, self)
        return m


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


def with_a_memory(logic):
    """The same design, but for Yosys to write."""

    def both(m, ports):
        logic(m, ports)
        m.submodules.unused = Memory(shape=1, depth=2, init=[])

    return both


both_writers = pytest.mark.parametrize(
    "written", [lambda logic: logic, with_a_memory], ids=["readable", "yosys"]
)


def printed(text, connections, folder):
    """The value of the port `y` under Icarus, if the inputs never change."""
    bench = f"""`default_nettype none
    module bench; top top({connections}); initial #1 $display("%0d", top.y); endmodule
    """
    return icarus(bench, text, folder=folder, standard="-g2012").strip()


@pytest.mark.needs("icarus")
@both_writers
@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (lambda ports: ports.a[:2] > 0, 1),
        (lambda ports: ports.a[:0].all(), 1),
        (lambda ports: ports.a + ports.b, -5),
        (lambda ports: ports.a.as_unsigned() < ports.b.as_unsigned(), 0),
        (lambda ports: ports.a.as_unsigned() + ports.b.as_unsigned(), 11),
        (lambda ports: ports.a.bit_select(ports.b[:3], 3), 6),
    ],
)
def test_signs_and_empty_operands(written, value, expected, tmp_path):
    def logic(m, ports):
        m.d.comb += ports.y.eq(value(ports))

    text = to_verilog(Design(written(logic), a=In(signed(4)), b=In(signed(4)), y=Out(signed(6))), name="top")
    assert printed(text, ".a(-4'sd7), .b(4'sd2)", tmp_path) == str(expected)


@both_writers
def test_the_ports_keep_their_order_and_their_signs(written):
    def logic(m, ports):
        m.d.pixel += ports.z.eq(ports.link.payload)
        m.d.sync += ports.a.eq(ports.link.valid)

    design = Design(written(logic), z=Out(signed(4)), link=In(stream.Signature(signed(3))), a=Out(2))
    text = to_verilog(design, name="top")
    listed = re.search(r"^module top ?\((.*?)\);", text, re.MULTILINE | re.DOTALL)[1]
    names = " ".join(port.partition("=")[0].split()[-1] for port in listed.split(","))
    assert names == "clk rst pixel_clk pixel_rst z link__payload link__ready link__valid a"
    signed_ports = re.findall(r"^  (input|output) .*signed \[\d:0\] +(\w+)", text, re.MULTILINE)
    assert sorted(signed_ports) == [("input", "link__payload"), ("output", "z")]


@pytest.mark.needs("icarus")
@both_writers
def test_a_register_of_which_only_some_bits_are_assigned_has_its_initial_value(written, tmp_path):
    """Yosys's `opt` stops at this design, with "Conflicting init values"."""

    def logic(m, ports):
        partial = Signal(4, init=0b0100)
        m.d.sync += partial[:2].eq(0)
        m.d.comb += ports.y.eq(partial)

    assert printed(to_verilog(Design(written(logic)), name="top"), ".clk(1'b0)", tmp_path) == "4"


@pytest.mark.needs("icarus")
@both_writers
@pytest.mark.slow
def test_very_wide_constants_are_whole(written, tmp_path):
    word, table = 3**12000, 7**11000

    def logic(m, ports):
        wide = Signal(20000, init=word)
        m.d.sync += wide.eq(~wide)
        m.d.comb += ports.y.eq(Cat(wide[19000:19020], C(table, 1 << 15).bit_select(ports.a, 1)))

    text = to_verilog(Design(written(logic), a=In(15), y=Out(21)), name="top")
    top_bit = table.bit_length() - 1
    assert printed(text, f".a(15'd{top_bit})", tmp_path) == str(word >> 19000 & 0xFFFFF | 1 << 20)


@pytest.mark.needs("icarus")
def test_a_register_that_only_the_reset_assigns_has_its_clock_declared(tmp_path):
    def logic(m, ports):
        m.domains.gated = gated = ClockDomain()
        m.d.comb += [gated.clk.eq(ports.a.all()), gated.rst.eq(ports.a.xor())]
        with m.If(0):
            m.d.gated += ports.y.eq(1)

    assert (
        printed(to_verilog(Design(logic, a=In(2), y=Out(2, init=2)), name="top"), ".a(2'd0)", tmp_path) == "2"
    )


@pytest.mark.needs("icarus", "verilator")
@both_writers
def test_attributes_reach_the_synthesis_tool_as_they_were_given(written, tmp_path):
    note = 'a "b" \\ *) `c // /* \n µ */'
    given = {"a": {"pin": "A1"}, "held": {"note": note, "table": 1}, "unread": {"mark_debug": "true"}}

    def logic(m, ports):
        ports.a.attrs.update(given["a"])
        held = Signal(4, attrs=given["held"])
        unread = Signal(attrs=given["unread"])
        m.d.sync += held.eq(ports.a)
        m.d.comb += [ports.y.eq(held + 1), unread.eq(ports.a == 3)]

    text = to_verilog(Design(written(logic)), name="top")
    (tmp_path / "top.v").write_text(text)
    yosys("read_verilog top.v; proc; attrmap -remove src -remove init; write_rtlil top.il", folder=tmp_path)
    read = re.findall(r"((?:  attribute .*\n)+)  wire .*\\(\w+)\n", (tmp_path / "top.il").read_text())
    assert {name: attributes_in(lines) for lines, name in read} == given
    assert verilator("--lint-only", "top.v", folder=tmp_path) == (0, "")
    assert printed(text, ".a(4'd0)", tmp_path) == "1"


def attributes_in(rtlil):
    """RTLIL writes numbers and strings as Python does its numbers and bytes."""
    pairs = re.findall(r"attribute \\(\w+) (.*)", rtlil)
    return {
        name: int(value) if value.isdigit() else ast.literal_eval(f"b{value}").decode()
        for name, value in pairs
    }


@pytest.mark.needs("icarus", "verilator")
def test_a_memory_keeps_its_attributes_passes_lint_and_is_not_x_before_its_first_read(tmp_path):
    def logic(m, ports):
        m.submodules.store = store = Memory(shape=4, depth=4, init=[1, 2], attrs={"ram_style": "block"})
        read = store.read_port()
        m.d.comb += [read.addr.eq(ports.a), ports.y.eq(read.data + (ports.b >= 0))]

    text = to_verilog(Design(logic), name="top")
    assert '(* ram_style = "block" *)' in text
    assert printed(text, ".clk(1'b0), .b(4'd0)", tmp_path) == "1"
    (tmp_path / "top.v").write_text(text)
    assert verilator("--lint-only", "top.v", folder=tmp_path) == (0, "")


@both_writers
@pytest.mark.parametrize("attrs", [{"a b": 1}, {"x*)": 1}, {"delay": 0.5}])
def test_an_attribute_that_verilog_cannot_hold_is_refused(written, attrs):
    def logic(m, ports):
        m.d.comb += ports.y.eq(Signal(attrs=attrs))

    with pytest.raises(ValueError, match=r"attribute.*, not "):
        to_verilog(Design(written(logic)), name="top")


def test_mistakes_are_refused():
    def loop(m, ports):
        m.d.comb += ports.y.eq(~ports.y)

    with pytest.raises(CombinationalCycle):
        to_verilog(Design(loop), name="top")
    for options in {"name": "a b"}, {"name": "top", "reset": "none"}, {"name": "top", "reset_active": "0"}:
        with pytest.raises(ValueError, match=r", not '"):
            to_verilog(Design(machine), **options)
