"""The other end of the MIC2844A's wire: turns "go to this level" into pulses on DC."""

from amaranth import Array, Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, enum, stream
from amaranth.lib.wiring import In, Out

from .clock import clocks
from .core import ClockedCore, Limit
from .mic2844a.counter import LevelCounter
from .mic2844a.datasheet import TOP_LEVEL
from .named import named

__all__ = ["MIC2844AHost"]

COMMAND = data.StructLayout({"level": range(TOP_LEVEL + 1), "off": 1})


class HostState(enum.IntEnum, shape=4):  # type: ignore[call-arg]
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
    HostState.SHUTDOWN: (0, 1500),  # t_SHUTDOWN is at least 1260
    HostState.MODE_UP: (0, 130),  # t_MODE_UP is 100 to 160
    HostState.MODE_DOWN: (0, 460),  # t_MODE_DOWN is 420 to 500
    HostState.FIRST_EDGE: (0, 10),  # t_PROG_LOW is 2 to 32
    HostState.PROG_LOW: (0, 10),
    HostState.PROG_HIGH: (1, 10),  # t_PROG_HIGH is 2 to 32, and t_PROG_SETUP 5 to 75
    HostState.DELAY: (1, 200),  # t_START_UP and t_DELAY are at least 140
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
        Bits 5 to 0 of the payload are `level`, and bit 6 is `off`.
    dc : out
        To the chip's DC pin, from a register.
    level, count_up, active : out
        The chip's level (6 bits), its count mode and whether it is on. Valid while `ready` is high.

    Attributes
    ----------
    state : Signal(HostState)
    remaining : Signal
        The clocks of this state's pulse that are still to come after this one.
    target : Signal(COMMAND)
        The last command taken, with its level brought into range.
    widths : dict of HostState to int
        The length of each pulse in clocks.
    """

    command: In(stream.Signature(COMMAND))
    dc: Out(1)
    level: Out(range(TOP_LEVEL + 1), init=TOP_LEVEL)
    count_up: Out(1)
    active: Out(1)

    unread = {"remaining": "is there for waveforms"}

    def __init__(self, *, clock_hz: float | None = None) -> None:
        super().__init__(clock_hz=clock_hz)
        self.widths = {state: round(clocks(time, self.clock_hz)) for state, (_, time) in PULSES.items()}
        self.limits = [
            Limit(f"DC {'high' if dc else 'low'} in {HostState(state).name}", time, self.widths[state])
            for state, (dc, time) in PULSES.items()
        ]
        self.state = Signal(HostState, init=HostState.SHUTDOWN)
        self.remaining = Signal(range(max(self.widths.values())), init=self.widths[HostState.SHUTDOWN] - 1)
        self.target = Signal(COMMAND)

    def elaborate(self, platform: object) -> Module:
        """Amaranth calls this for the logic. `platform` is asked only for its clock."""
        self.check_clock(platform)
        m = Module()
        command, target, active, count_up = self.command, self.target, self.active, self.count_up
        m.submodules.counter = counter = LevelCounter()

        # A flip-flop for each step, of which one is high: there is no time to decode a number.
        shutdown = Signal(init=1)
        idle = Signal()
        plan = Signal()
        first_low = Signal()  # a mode pulse if the direction has to change, or else the edge that is ignored
        prog_high = Signal()
        prog_low = Signal()
        delay = Signal()

        # The first low begins alike whatever it is, so the choice of direction can take two clocks.
        distance = Signal(signed(7), reset_less=True)
        up = Signal(reset_less=True)
        difference = named(m, target.level - self.level)
        m.d.sync += [distance.eq(difference), up.eq(_up_is_shorter(distance))]
        arrived = named(m, self.level == target.level)

        def pulses(up: Value) -> dict[int, Value]:
            """For each pulse, whether it is the one on DC, given the direction that is wanted."""
            return {
                HostState.SHUTDOWN: shutdown,
                HostState.MODE_UP: first_low & up & ~count_up,
                HostState.MODE_DOWN: first_low & ~up & count_up,
                HostState.FIRST_EDGE: first_low & (up == count_up),
                HostState.PROG_HIGH: prog_high,
                HostState.PROG_LOW: prog_low,
                HostState.DELAY: delay,
            }

        elapsed = Signal(len(self.remaining))  # the clocks of this pulse before this one
        ends = Signal()  # the last clock of this pulse
        due = []
        for state, is_on in pulses(up).items():
            count = self.widths[state] - 2
            # Only the 1s of the count are compared. Any other number with all those 1s is larger, and later.
            due.append(
                named(m, is_on & (elapsed & count == count), f"{HostState(state).name.lower()}_is_due")
            )
        m.d.sync += [elapsed.eq(Mux(ends | idle | plan, 0, elapsed + 1)), ends.eq(~ends & Cat(due).any())]

        m.d.sync += plan.eq(0)
        with m.If(idle & command.valid):
            level = command.payload.level
            m.d.sync += [idle.eq(0), plan.eq(1), target.off.eq(command.payload.off)]
            m.d.sync += target.level.eq(Mux(level[4:].all(), TOP_LEVEL, level))  # 48 or more

        with m.If(plan):
            with m.If(target.off):  # Shutdown
                m.d.sync += [idle.eq(~active), shutdown.eq(active), self.dc.eq(0)]
            with m.Elif(active):  # Count Up Mode/Count Down Mode; One-Step Brightness Changes
                m.d.sync += [idle.eq(arrived), first_low.eq(~arrived), self.dc.eq(arrived)]
            with m.Else():  # Start Up; Presetting Brightness
                m.d.sync += [delay.eq(arrived), prog_high.eq(~arrived), self.dc.eq(1)]

        with m.If(ends & first_low):
            m.d.sync += [first_low.eq(0), prog_high.eq(1), self.dc.eq(1), count_up.eq(up)]
        with m.If(ends & prog_high):  # Programming the Brightness Level
            m.d.sync += [prog_high.eq(0), prog_low.eq(1), self.dc.eq(0)]
        with m.If(ends & prog_low):
            m.d.sync += [prog_low.eq(0), delay.eq(arrived), prog_high.eq(~arrived), self.dc.eq(1)]
        with m.If(ends & delay):
            m.d.sync += [delay.eq(0), idle.eq(1), active.eq(1)]
        with m.If(ends & shutdown):
            m.d.sync += [shutdown.eq(0), idle.eq(1), active.eq(0), count_up.eq(0)]

        m.d.comb += [
            command.ready.eq(idle),
            counter.up.eq(count_up),
            counter.step.eq(ends & prog_high),
            counter.clear.eq(ends & shutdown),
            self.level.eq(counter.level),
        ]

        # Nothing reads `state` and `remaining`, so they cost no cells, and need not wait for `up`.
        up_at_once = named(m, _up_is_shorter(difference))
        states = {HostState.IDLE: idle, HostState.PLAN: plan, **pulses(up_at_once)}
        del states[HostState.SHUTDOWN]  # which `state` is if it is no other
        for state, is_on in states.items():
            with m.If(is_on):
                m.d.comb += self.state.eq(state)
        last_clock = Array(self.widths.get(state, 1) - 1 for state in range(max(self.widths) + 1))
        m.d.comb += self.remaining.eq(last_clock[self.state] - elapsed)
        return m


def _up_is_shorter(distance: Value) -> Value:
    """Whether the way to a level that is `distance` higher is shorter upwards, given the roll-over."""
    return Mux(distance < 0, distance < -TOP_LEVEL // 2, distance <= TOP_LEVEL // 2)
