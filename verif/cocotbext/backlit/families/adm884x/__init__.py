"""The ADM8843 and ADM8846."""

from functools import partial

from backlit_model.adm884x import PARTS
from backlit_model.adm884x.datasheet import ADM_PARTS

from ...kit import Kit
from . import coverage, promises, traffic

__all__ = ["kit_for"]


def kit_for(chip: object) -> Kit | None:
    if not (part := next((part for part in PARTS if chip == part.name), None)):
        return None
    kinds = {"legal": traffic.legal, "marginal": traffic.marginal, "illegal": traffic.illegal}
    keep = partial(promises.keep, ADM_PARTS[part.name])
    return Kit(part, keep, promises.TOLERANCES, kinds, coverage.bins, coverage.hits, {"gain": "vcc_mv"})
