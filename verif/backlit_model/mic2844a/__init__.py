"""The MIC2844A: its clocked model, timing rules, currents and host sequences."""

from ..part import Part
from .datasheet import MIC2844A, MIC_INPUTS, MIC_OUTPUTS
from .model import Mic2844aModel
from .rules import DC, judge_dc

__all__ = ["MIC2844A", "PARTS", "Mic2844aModel"]

PARTS = [
    Part(
        name="mic2844a",
        family="mic2844a",
        datasheet=MIC2844A,
        pins=("dc",),
        inputs=MIC_INPUTS,
        outputs=MIC_OUTPUTS,
        model=Mic2844aModel,
        judge=judge_dc,
        set_volts=MIC2844A.CURRENT_MA_KOHM,
        compliance=lambda _: MIC2844A.DROPOUT_TYP_MV / 1e3,
        levels=range(MIC2844A.LEVELS),
        step_pin=DC,
    )
]
