"""The other end of the MIC2844A's wire: turns "go to this level" into pulses on DC."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, enum, stream
from amaranth.lib.wiring import In, Out

from .clock import clocks
from .core import ClockedCore, Limit
from .mic2844a.datasheet import TOP_LEVEL
from .named import named

__all__ = ["MIC2844AHost"]

COMMAND = data.StructLayout({"level": range(TOP_LEVEL + 1), "off": 1})


class State(enum.IntEnum, shape=4):  # type: ignore[call-arg]
    """DC rests in IDLE and PLAN. Every other state is one pulse of `PULSES`."""

    SHUTDOWN = 0
    IDLE = 1
    PLAN = 2
    MODE_UP = 3
    MODE_DOWN = 4
    FIRST_EDGE = 5
    PROG_HIGH = 6
    PROG_LOW = 7
    DELAY = 8


#: The value of DC in each state, and for how many microseconds.
PULSES = {
    State.SHUTDOWN: (0, 1500),  # t_SHUTDOWN is at least 1260
    State.MODE_UP: (0, 130),  # t_MODE_UP is 100 to 160
    State.MODE_DOWN: (0, 460),  # t_MODE_DOWN is 420 to 500
    State.FIRST_EDGE: (0, 10),  # t_PROG_LOW is 2 to 32
    State.PROG_LOW: (0, 10),
    State.PROG_HIGH: (1, 10),  # t_PROG_HIGH is 2 to 32, and t_PROG_SETUP 5 to 75
    State.DELAY: (1, 200),  # t_START_UP and t_DELAY are at least 140
}


class MIC2844AHost(ClockedCore):
    """Sets the brightness of a MIC2844A.

    The wire has no way back, so the host knows only what it has sent. It begins with a shutdown, which
    makes that true whatever the chip was doing. Reset it again if the chip loses power or DC is disturbed.

    Parameters
    ----------
    clock_hz : float
        Frequency of the `sync` domain, 6 to 200 MHz; 12 MHz if left out.

    Ports
    -----
    command : in, stream of `level` (6 bits) and `off` (1 bit)
        Taken on a clock when `valid` and `ready` are both high, and ignored on any other. `off` wins over
        `level`, and a level above 48 counts as 48. `ready` is low until the chip has done as it was told.
    dc : out
        To the chip's DC pin, from a register.
    level, count_up, active : out
        The chip's level (6 bits), its count mode and whether it is on. Valid while `ready` is high.

    Attributes
    ----------
    state : Signal(State)
    remaining : Signal
        The clocks of this state's pulse that are still to come after this one.
    target : Signal(COMMAND)
        The last command taken, with its level brought into range.
    widths : dict of State to int
        The length of each pulse in clocks.
    """

    command: In(stream.Signature(COMMAND))
    dc: Out(1)
    level: Out(range(TOP_LEVEL + 1), init=TOP_LEVEL)
    count_up: Out(1)
    active: Out(1)

    def __init__(self, *, clock_hz: float | None = None) -> None:
        super().__init__(clock_hz=clock_hz)
        self.widths = {state: round(clocks(time, self.clock_hz)) for state, (_, time) in PULSES.items()}
        self.state = Signal(State, init=State.SHUTDOWN)
        self.remaining = Signal(range(max(self.widths.values())), init=self.widths[State.SHUTDOWN] - 1)
        self.target = Signal(COMMAND)
        self.limits = [
            Limit(f"DC {'high' if dc else 'low'} in {State(state).name}", time, self.widths[state])
            for state, (dc, time) in PULSES.items()
        ]

    def elaborate(self, platform: object) -> Module:
        self.check_clock(platform)
        m = Module()
        command, target, level = self.command, self.target, self.level

        def send(pulse: int) -> None:
            m.d.sync += [
                self.state.eq(pulse),
                self.dc.eq(PULSES[pulse][0]),
                self.remaining.eq(self.widths[pulse] - 1),
            ]

        arrived = level == target.level
        distance = named(m, target.level - level)
        up_is_shorter = named(m, Mux(distance < 0, distance < -TOP_LEVEL // 2, distance <= TOP_LEVEL // 2))
        level_above = Mux(level == TOP_LEVEL, 0, level + 1)  # Counter Roll-Over
        level_below = Mux(level == 0, TOP_LEVEL, level - 1)

        m.d.comb += command.ready.eq(self.state == State.IDLE)

        with m.If(self.remaining != 0):
            m.d.sync += self.remaining.eq(self.remaining - 1)
        with m.Else(), m.Switch(self.state):
            with m.Case(State.IDLE), m.If(command.valid):
                m.d.sync += [self.state.eq(State.PLAN), target.eq(command.payload)]
                with m.If(command.payload.level > TOP_LEVEL):
                    m.d.sync += target.level.eq(TOP_LEVEL)

            with m.Case(State.PLAN):
                with m.If(Mux(target.off, ~self.active, self.active & arrived)):  # nothing to do
                    m.d.sync += self.state.eq(State.IDLE)
                with m.Elif(target.off):  # Shutdown
                    send(State.SHUTDOWN)
                with m.Elif(~self.active & arrived):  # Start Up
                    send(State.DELAY)
                with m.Elif(~self.active):  # Presetting Brightness
                    send(State.PROG_HIGH)
                with m.Elif(up_is_shorter == self.count_up):  # the first edge after idle is ignored
                    send(State.FIRST_EDGE)
                with m.Elif(up_is_shorter):  # Count Up Mode/Count Down Mode
                    send(State.MODE_UP)
                with m.Else():
                    send(State.MODE_DOWN)

            with m.Case(State.MODE_UP, State.MODE_DOWN):  # One-Step Brightness Changes
                send(State.PROG_HIGH)
                m.d.sync += self.count_up.eq(self.state == State.MODE_UP)

            with m.Case(State.PROG_HIGH):  # Programming the Brightness Level
                send(State.PROG_LOW)
                m.d.sync += level.eq(Mux(self.count_up, level_above, level_below))

            with m.Case(State.FIRST_EDGE, State.PROG_LOW):
                with m.If(arrived):
                    send(State.DELAY)
                with m.Else():
                    send(State.PROG_HIGH)

            with m.Case(State.DELAY):
                m.d.sync += [self.state.eq(State.IDLE), self.active.eq(1)]

            with m.Case(State.SHUTDOWN):
                m.d.sync += [
                    self.state.eq(State.IDLE),
                    self.active.eq(0),
                    self.count_up.eq(0),
                    level.eq(TOP_LEVEL),
                ]
        return m
