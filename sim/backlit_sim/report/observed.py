"""What a simulation hands to the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from backlit_model.timing import Events
from backlit_model.waveform import Stimulus

from ..chips.loads import OnTime

__all__ = ["Observed"]


@dataclass(frozen=True, eq=False)
class Observed:
    """What a simulated core did, to report in place of what the model predicts.

    Parameters
    ----------
    events, final : as in `Report`. The core's latency may put the last events after the input's end.
    on_time : for how long each channel was on.
    extra : more keys for the JSON object.
    closing : a last line for the text and the page.
    mismatch_at : when the core first differed from the model, in picoseconds.
    sampled : the stimulus without the pulses that fell between two clocks, if any did.
    tolerance : the fraction by which the core widens each limit.
    matched : whether the core matched the model on every clock. Only then is its clock the cause of any
        difference from `check`.
    """

    events: Events
    final: Mapping[str, int]
    on_time: OnTime
    extra: Mapping[str, object] = field(default_factory=dict)
    closing: str = ""
    mismatch_at: int | None = None
    sampled: Stimulus | None = None
    tolerance: float = 0
    matched: bool = False
