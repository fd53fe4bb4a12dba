"""The ADM8843 and ADM8846: their clocked model, timing rules, currents and power."""

from functools import partial

from ..part import Part
from .currents import compliance
from .datasheet import ADM_INPUTS, ADM_OUTPUTS, ADM_PARTS
from .model import Adm884xModel
from .rules import judge_ctrl

__all__ = ["PARTS", "Adm884xModel"]

PARTS = [
    Part(
        name=name,
        family="adm884x",
        datasheet=sheet,
        pins=("ctrl1", "ctrl2"),
        inputs=ADM_INPUTS,
        outputs=ADM_OUTPUTS[name],
        model=partial(Adm884xModel, name),
        judge=judge_ctrl,
        set_volts=sheet.led_to_iset_ratio * sheet.iset_v,
        compliance=partial(compliance, sheet),
    )
    for name, sheet in ADM_PARTS.items()
]
