"""`make soak`. SEEDS=18-23,326 picks the seeds, and SHARD=K/N takes the Kth of N shares of them."""

import os

import pytest

from signoff.shards import our_share
from signoff.soak import SEEDS, describe, soak


def chosen_seeds():
    if "SEEDS" not in os.environ:
        return SEEDS
    spans = [span.partition("-") for span in os.environ["SEEDS"].split(",")]
    return [seed for first, _, last in spans for seed in range(int(first), int(last or first) + 1)]


if not (OUR_SEEDS := our_share(chosen_seeds())):
    raise pytest.UsageError("SEEDS and SHARD leave no seed to run")


@pytest.mark.parametrize("seed", OUR_SEEDS)
def test_rtl_matches_the_model(seed):
    mismatch = soak(seed)
    assert not mismatch, f"{describe(seed, mismatch)}; for waves: make replay SEED={seed}"
