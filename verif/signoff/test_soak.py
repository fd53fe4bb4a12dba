"""`make soak`. SEEDS=FIRST-LAST picks the seeds, and SHARD=K/N takes the Kth of N shares of them."""

import os

import pytest

from signoff.soak import describe, soak

FIRST, _, LAST = os.environ.get("SEEDS", "1-322").partition("-")
SHARD, SHARDS = map(int, os.environ.get("SHARD", "1/1").split("/"))
SEEDS = range(int(FIRST), int(LAST or FIRST) + 1)[SHARD - 1 :: SHARDS]
if not (1 <= SHARD <= SHARDS and SEEDS):
    raise pytest.UsageError("SEEDS and SHARD leave no seed to run")


@pytest.mark.parametrize("seed", SEEDS)
def test_rtl_matches_the_model(seed):
    mismatch = soak(seed)
    assert not mismatch, f"{describe(seed, mismatch)}; for waves: make replay SEED={seed}"
