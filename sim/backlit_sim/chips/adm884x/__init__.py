"""The ADM8843 and ADM8846, as the commands see them."""

from backlit_model.adm884x import PARTS
from backlit_model.adm884x.datasheet import ADM8846, ADM_INPUTS, ADM_PARTS, Adm884x
from backlit_model.adm884x.model import PIN_LATENCY
from backlit_model.trace import Changes

from ..chip import Chip, EventRule, Gateware, Parameter, Volts
from . import leds, story

__all__ = ["CHIPS"]

_PARAMETERS = {"soft_start_periods": Parameter(int, "N", "the soft start's length (default: 128)")}
_WAVES: dict[str, str | tuple[str, ...]] = {
    "ctrl1": "dec",
    "ctrl2": "dec",
    "fb": "bin",
    "vcc_mv": "analog",
    "gain": tuple(f"{gain:g}x" for gain in ADM8846.gains),
    "pump_en": "dec",
    "soft_start": "dec",
    "pump_clk": "dec",
    "pump_phase": "bin",
}


def _volts(part: Adm884x) -> Volts:
    (low, high), (low_share, high_share) = part.logic_v, part.logic_share
    caveat = (
        "V_OUT is regulated to a value that the datasheets do not give. The figures for it and for the"
        " headroom are the most that the pump can reach."
    )
    return Volts(
        "V_CC",
        part.supply_v,
        lambda vcc: (low + low_share * vcc, high + high_share * vcc),
        part.pin_v,
        caveat,
    )


CHIPS = [
    Chip(
        part=part,
        gateware=Gateware(part.name.upper(), _PARAMETERS),
        latency=PIN_LATENCY,
        lead_in=lambda _, __, mv: Changes.from_events([0], [ADM_INPUTS.pack(vcc_mv=mv)], 4),  # gain settles
        state=("pump_en", "gain"),
        events={
            "pump_on": EventRule(lambda old, new: new["pump_en"] > old["pump_en"]),
            "pump_off": EventRule(lambda old, new: new["pump_en"] < old["pump_en"]),
            "gain": EventRule(lambda old, new: new["gain"] != old["gain"], "gain"),
        },
        sinks="fb",
        waves=_WAVES,
        aliases={"sub": ("ctrl1",), "main": ("ctrl2",), "both": ("ctrl1", "ctrl2")},
        channels=tuple(f"FB{number + 1}" for number in range(ADM_PARTS[part.name].channels)),
        loads=leds.loads,
        joint_peak=leds.joint_peak,
        volts=_volts(ADM_PARTS[part.name]),
        drive=leds.drive,
        ratings=leds.ratings,
        derived=lambda ports: {"gain_factor": ADM8846.gains[ports["gain"]]} if "gain" in ports else {},
        story=story.story,
        lanes=story.lanes,
    )
    for part in PARTS
]
