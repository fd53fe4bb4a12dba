"""What a chip does with a waveform, and which timing rules it breaks: on exact times, with no clock."""

from ..waveform import Stimulus
from .ctrl import judge_ctrl
from .dc import StartState
from .dc_rules import judge_dc
from .events import Event, Events
from .findings import Case, Finding, Findings, Margin, Range, Verdict, format_width

__all__ = [
    "DEFAULT_VCC_MV",
    "Case",
    "Event",
    "Events",
    "Finding",
    "Findings",
    "Margin",
    "Range",
    "StartState",
    "Verdict",
    "format_width",
    "judge",
]

DEFAULT_VCC_MV = 3600


def judge(stimulus: Stimulus, start: StartState | None = None, *, vcc_mv: int = DEFAULT_VCC_MV) -> Verdict:
    """Judge a MIC2844A's `dc`, or an ADM884x's `ctrl1` and `ctrl2`, whichever the stimulus has.

    `start` is the state of a MIC2844A that is already on, with DC high for long before the stimulus. With
    None it is off, and a line that starts high counts as rising there. `vcc_mv` is an ADM884x's supply
    until the stimulus changes it.
    """
    return judge_dc(stimulus, start) if "dc" in stimulus.pins else judge_ctrl(stimulus, vcc_mv)
