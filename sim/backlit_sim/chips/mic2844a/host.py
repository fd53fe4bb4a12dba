"""What is sent on DC: a scenario's commands, and the preset that comes before a run."""

from backlit_model.mic2844a import PARTS
from backlit_model.mic2844a.datasheet import MIC2844A, MIC_OUTPUTS
from backlit_model.mic2844a.dimming import Dimmer
from backlit_model.mic2844a.model import LATENCY, Mic2844aModel
from backlit_model.mic2844a.sequences import Host
from backlit_model.part import StartState
from backlit_model.trace import Changes
from backlit_model.waveform import US, Pulse

from ..chip import Sender
from ..levels import clocked
from .leds import averages


def _move(host: Host, up: bool, count: int) -> list[Pulse]:
    return (host.mode(up) if host.count_up != up else []) + host.step(count)


SENDER = Sender(
    Host,
    {
        "preset LEVEL": Host.preset,
        "level LEVEL": Host.set_level,
        "up [COUNT]": lambda host, count: _move(host, True, count),
        "down [COUNT]": lambda host, count: _move(host, False, count),
        "mode up|down": Host.mode,
        "one-step up|down": Host.one_step,
    },
    off_after=MIC2844A.T_SHUTDOWN_US * US,
    idle=MIC2844A.T_DELAY_IN_TEXT_US * US,
    longest=MIC2844A.T_PROG_LOW_US.max * US,
    milliamps=averages,
)


def lead_in(start: StartState | None, clock_hz: int, _: int) -> Changes:
    """Bring the core to `start` through its pin, and wait for D1's period to begin again."""
    if start is None:
        return clocked(PARTS[0], [], clock_hz)
    host = Host()
    pulses = host.preset(start.level) + (host.mode(True) if start.count_up else [])
    sent = clocked(PARTS[0], pulses, clock_hz)
    lit = int(Mic2844aModel(clock_hz).predict(sent).steady.only(MIC_OUTPUTS.mask("active")).at[1])
    return Changes.from_events(sent.at, sent.words, lit + Dimmer(clock_hz).period - LATENCY)
