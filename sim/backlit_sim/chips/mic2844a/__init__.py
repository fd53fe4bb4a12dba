"""The MIC2844A, as the commands see it."""

from backlit_model.mic2844a import MIC2844A, PARTS
from backlit_model.mic2844a.model import LATENCY

from .. import levels
from ..chip import Chip, Gateware, Parameter, Volts
from . import host, leds, story

__all__ = ["CHIP", "HOST"]

HOST = Gateware("MIC2844AHost")
CHIP = Chip(
    part=PARTS[0],
    gateware=Gateware(
        "MIC2844A", {"tolerance": Parameter(float, "FRACTION", "widen each window, by 0 to 0.3")}
    ),
    latency=LATENCY,
    lead_in=host.lead_in,
    state=("active", "level", "count_up"),
    events={"mode": levels.while_on("count_up"), **levels.EVENTS},
    sinks="d",
    full_peak="peak_full",
    probes={"state": 2},
    waves={
        "dc": "dec",
        "state": ("OFF", "STARTING", "ON"),
        "count_up": "dec",
        "level": "analog",
        "active": "dec",
        "peak_full": "dec",
        "d": "bin",
    },
    sender=host.SENDER,
    channels=tuple(f"D{number + 1}" for number in range(MIC2844A.CHANNELS)),
    loads=leds.loads,
    joint_peak=leds.joint_peak,
    volts=Volts(
        "V_IN",
        MIC2844A.SUPPLY_V,
        lambda _: MIC2844A.LOGIC_V,
        MIC2844A.PIN_V,
        f"With {MIC2844A.DROPOUT_TYP_MV} mV across a sink its current has already fallen to 90 %. At worst"
        f" that happens at {MIC2844A.DROPOUT_MAX_MV} mV.",
    ),
    drive=leds.drive,
    ratings=leds.ratings,
    notes=leds.notes,
    story=story.story,
    lanes=story.lanes,
)
