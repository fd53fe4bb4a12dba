"""The MIC2844A."""

from backlit_model.mic2844a import PARTS

from ...kit import Kit
from . import coverage, promises, traffic

__all__ = ["kit_for"]


def kit_for(chip: object) -> Kit | None:
    if chip != PARTS[0].name:
        return None
    kinds = {"legal": traffic.legal, "marginal": traffic.marginal, "illegal": traffic.illegal}
    return Kit(PARTS[0], promises.keep, promises.TOLERANCES, kinds, coverage.bins, coverage.hits)
