"""`make coverage`: did the regression reach every bin, line and toggle?"""

import shutil
import sys
from collections import Counter
from collections.abc import Collection, Mapping

from backlit_sim.chips import GATEWARE
from backlit_sim.simulation.cores import Core
from cocotbext.backlit import Coverage, Trace
from tests.benches.host_core import HostCore
from tests.benches.regression import BUILD

from . import host_bins, structural
from .stimuli import core_named, record


def account(title: str, points: Collection[str], hit: set[str], excluded: Mapping[str, str]) -> bool:
    """Print one kind of coverage. It is whole if each point is either hit or excluded, and none is both.

    `excluded` gives the reason for each point that must not be hit.
    """
    wanted = set(points) - set(excluded)
    print(f"{title}: {len(wanted & hit)} of {len(wanted)}")
    for reason, count in Counter(excluded.values()).items():
        print(f"  {count} excluded: {reason}")
    faults = [f"missed: {point}" for point in sorted(wanted - hit)]
    faults += [f"excluded, yet hit: {point}" for point in sorted(hit & set(excluded))]
    for fault in faults:
        print(f"  {fault}")
    return bool(wanted) and not faults


def cover_bins(core: Core, tests: Collection[list[Trace]]) -> bool:
    title = f"{core.name} functional"
    if isinstance(core, HostCore):
        hit = {name for traces in tests for trace in traces for name in host_bins.hits(trace)}
        return account(title, host_bins.BINS, hit, excluded={})
    coverage = Coverage(core.name)
    for traces in tests:
        coverage.add(traces)
    return account(title, coverage.bins | set(coverage.excluded), coverage.hit, coverage.excluded)


def cover(core: Core) -> bool:
    folder = BUILD / "coverage" / core.name
    shutil.rmtree(folder, ignore_errors=True)
    tests = record(core, folder, structural.BUILD_ARGS)
    whole = [cover_bins(core, tests.values())]
    for kind, counts in structural.counts(core, folder.glob("*/coverage.dat")).items():
        hit = {point for point, count in counts.items() if count}
        whole.append(account(f"{core.name} {kind}", counts, hit, excluded={}))
    return all(whole)


if __name__ == "__main__":
    passed = [cover(core_named(name)) for name in sys.argv[1:] or GATEWARE]
    sys.exit(0 if all(passed) else 1)
