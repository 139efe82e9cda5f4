"""Bounds and schedules for jobs that may be cut, from a relaxation with a row for each job.

Taken as one splittable job each, classes get a bound from it too.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction

from nfold import _core
from nfold.scheduling.bounds.proofs import Proof
from nfold.scheduling.eptas.targets import goal as goal_of
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.models.fitted import aligned
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.steps import Resumable, turn_of
from nfold.support.pacing import reserve

_SOURCE = "trees"
# A machine has so many units over eps, within a range. More round less, and take longer to price.
_UNITS_TIMES_EPS, _LEAST_UNITS, _MOST_UNITS = 5, 500, 10_000
_LONGEST = 10  # machines' worth of work in one job; the MCIP is better at longer ones
# Of eps: how near the bound comes to the threshold, and how far above that a dive aims.
_TOLERANCE, _LEEWAY = Fraction(1, 8), Fraction(3, 4)
_WORK_PER_DIVE = 1e7  # for each job
_BYTES_PER_JOB = _WORK_PER_JOB = 100_000  # of a first LP


@dataclass
class AfterTrees:
    """A step that waits until the trees allow the goal. For classes that says little."""

    inner: Resumable

    def step(self, control: _core.Control) -> bool:
        allow = "trees" in self.inner.incumbent.hints and self.inner.jobs.model != "class"
        return allow and self.inner.step(control)


class _Covering(Resumable):
    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        super().__init__(incumbent, seed)
        self._prices = dict[int, float]()
        self._precision = min(incumbent.eps, Fraction(1, 100)) or Fraction(1, 1000)

    def _applies(self) -> bool:
        jobs, T = self.incumbent.jobs, self.incumbent.bound
        return T >= 1 and bool((-(-jobs.class_work // _LONGEST) + jobs.s).max() <= math.ceil(T))

    def _cover(self, T: Fraction, for_a_bound: bool) -> tuple[_core.TreeCover, Fraction]:
        """For a target of about T. A bound rounds times down, and a dive to the nearest unit."""
        jobs, memory = self.incumbent.jobs, self.incumbent.hints.get("relaxed", (0, None))[1]
        units = min(max(_LEAST_UNITS, int(_UNITS_TIMES_EPS / self._precision)), _MOST_UNITS)
        units += T // 2 if 2 * units >= T else 0  # the nearest number that divides the jobs' unit
        T, unit = aligned(T, units, divisible=jobs.model != "class", up=for_a_bound)
        sizes, markup = (memory.sizes, memory.markup) if memory else ((), ())
        self.seed += 1
        cover = _core.TreeCover(
            jobs.core, unit, int(T / unit), for_a_bound, self._prices, sizes, markup, self.seed
        )
        self.control.check(_WORK_PER_JOB * len(jobs.s))
        reserve(cover, _BYTES_PER_JOB * len(jobs.s))
        return cover, T

    def _fits(self, cover: _core.TreeCover, work: float) -> Generator[bool, None, bool | None]:
        turn = turn_of(self.incumbent.jobs)
        while (fits := cover.fits(turn, self.control)) is None and (work := work - turn) > 0:
            yield "time_line" not in self.incumbent.hints  # trees know nothing of the order in time
        self._prices = cover.prices()
        return fits


class TreeBound(_Covering):
    """Closes in on the largest target that the relaxation refutes, and tries each new goal."""

    def run(self) -> Iterator[bool]:
        incumbent, allowed = self.incumbent, self.incumbent.makespan
        is_whole = Fraction(incumbent.jobs.model == "class")
        while "relaxed" not in incumbent.hints or not self._applies():
            yield False
        while "time_line" not in incumbent.hints:
            low, goal = incumbent.bound, goal_of(incumbent)
            high = min(allowed, incumbent.makespan)
            if goal >= high and high - low <= max(low * self._precision * _TOLERANCE, is_whole):
                yield False
                continue
            wanted = max(low, goal) if goal < high else (low + high) / 2
            cover, T = self._cover(Fraction(wanted // 1) if is_whole else wanted, True)
            if high <= T or (yield from self._fits(cover, math.inf)):
                allowed = wanted
                incumbent.hint("trees", self._prices)
            else:
                proof = Proof("forest", T, {"weights": cover.weights()})
                incumbent.offer_bound(T, _SOURCE, strict=True, certificate=proof)
            yield True


class TreeDive(_Covering):
    """Aims at the target, and while dives fail, ever nearer to the makespan."""

    def run(self) -> Iterator[bool]:
        incumbent, jobs, reach = self.incumbent, self.incumbent.jobs, Fraction(0)
        # Jobs that are too short to have a price are left to the run on the long jobs.
        while jobs.model == "class" or len(incumbent.hints.get("trees", ())) < jobs.n:
            yield False
        while True:
            self._prices = incumbent.hints["trees"]
            low = incumbent.bound + (incumbent.target - incumbent.bound) * _LEEWAY
            T = low + (incumbent.makespan - low) * reach
            cover, T = self._cover(T, False)
            if (yield from self._fits(cover, _WORK_PER_DIVE * jobs.n)):
                incumbent.offer_schedule(Layout.of(cover.plan(jobs.core)), _SOURCE)
                reach = Fraction(0)
            else:
                reach = (reach + Fraction(1, 3)) % 1
            yield True
