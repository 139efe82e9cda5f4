"""Lower bounds on the makespan from formulas. cpp/scheduling/proving/formulas.cpp proves them."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from nfold import _core
from nfold.scheduling.problem.jobs import Jobs

Bound = tuple[Fraction, str]  # a value in the jobs' unit, and the name of its argument

_FORMULAS = {
    "forced setups": _core.by_forced_setups,
    "whole loads": _core.by_whole_loads,
    "longest jobs": _core.by_longest_jobs,
    "bin packing": _core.by_bin_packing,
}


def simple_bound(jobs: Jobs) -> Bound:
    """The average load or the longest job: within a constant factor of the optimum."""
    average, longest = Fraction(jobs.total_work, jobs.m), _core.longest_job_bound(jobs.core)
    return (average, "total work") if average >= longest else (longest, "longest job")


def quick_bounds(jobs: Jobs) -> Iterator[Bound]:
    """One bound after another, the cheapest first."""
    low, name = simple_bound(jobs)
    yield low, name
    for name, formula in _FORMULAS.items() if low else ():
        yield (low := formula(jobs.core, low)), name
