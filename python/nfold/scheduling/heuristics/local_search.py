"""The steps of local search: which runs of annealing are made, and from which schedules."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count

from nfold import _core
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.problem.jobs import Jobs
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.steps import Resumable
from nfold.support.pacing import reserve

# The work for each job that annealing gets before the MCIP begins, if the goal is this near.
HEAD_START_PER_JOB, _WITHIN_REACH = 1500, 0.02
# If it is not, a dive on this many machines ends before annealing has made much way.
_MACHINES_FOR_A_DIVE = 4000
# A run of annealing that is too short is wasted, and one that is too long delays the answer.
_FIRST_SWEEPS = 20
_GROWTH = 2.3
# A hot run forgets the shape of its start. A warm one keeps it, and evens out the loads.
_HOT, _WARM = 0.02, 0.005
# A few cold sweeps only relieve the machines on which rounding errors have added up.
_COLD = 0.0003
_SQUEEZING_SWEEPS = 5
# With more jobs than this, paths are as good as any order that annealing would find.
_MOST_JOBS_TO_RESEQUENCE = 16
# Tidying makes moves for this much work. Its passes take so much for each job, which must be little
# beside the search or in itself, as it seldom saves a thousandth of many setups.
_TIDYING, _TIDYING_PER_JOB, _LITTLE = 2e6, 1000, 1e7
# The work for each job when a schedule is made exact and checked.
_WORK_PER_JOB = 100
# With this many jobs to a class, classes behave much like splittable jobs. A new schedule for those
# must gain this much to be worth the work of following it with whole jobs.
_JOBS_OF_A_FLUID, _WORTH_FOLLOWING = 4, 0.001
# The memory that an annealer takes, together with the exact form of one of its schedules.
_BYTES_PER_JOB, _BYTES_PER_CLASS = 250, 400


def _annealer(jobs: Jobs, seed: int) -> _core.Annealer:
    """Raises Stopped if there is no memory for it."""
    annealer = _core.Annealer(jobs.core, seed)
    reserve(annealer, _BYTES_PER_JOB * jobs.n + _BYTES_PER_CLASS * len(jobs.s))
    return annealer


class _Polishing(Resumable):
    _source = "local search"
    _offered = math.inf  # the makespan of the last offer

    def _cool(self, annealer: _core.Annealer, search: _core.Annealing) -> Iterator[bool]:
        """Takes the search's run to its end."""
        incumbent, finished = self.incumbent, False
        approximate = incumbent.jobs.core.approximate
        while not finished:
            # Doubles cannot tell a schedule that meets the goal from one that just misses it.
            goal = min(approximate(incumbent.target), self._offered * (1 - 1e-12))
            finished, found = search.cool(self.slice(), goal), search.best_makespan
            if found < self._offered and found <= approximate(incumbent.makespan):
                self._offer(annealer.best(), self._source)
            self._offered = min(self._offered, found)
            yield True

    def _offer(self, plan: _core.Plan, source: str) -> None:
        self.incumbent.offer_schedule(layout := Layout.of(plan), source)
        self._offered = min(self._offered, self.incumbent.jobs.core.approximate(layout.makespan))
        self.control.check(_WORK_PER_JOB * self.incumbent.jobs.n)


class LocalSearch(_Polishing):
    """Greedy schedules, and then ever longer runs of annealing."""

    def run(self) -> Iterator[bool]:
        incumbent, jobs = self.incumbent, self.incumbent.jobs
        annealer = _annealer(jobs, self.seed)
        for wrap in (False, True):
            self._offer(annealer.start_greedily(incumbent.bound, wrap, self.control), "greedy")
            yield True
        if incumbent.makespan > incumbent.target * (1 + _WITHIN_REACH):
            self.control.check(HEAD_START_PER_JOB * jobs.n)  # the MCIP need not wait for annealing
            yield True
            if min(jobs.m, jobs.n) >= _MACHINES_FOR_A_DIVE:
                yield from self.wait_for_a_dive()
        sweeps, followed = float(_FIRST_SWEEPS), math.inf
        tries = 2 if jobs.n >= _JOBS_OF_A_FLUID * len(jobs.s) > _JOBS_OF_A_FLUID else 0
        while True:
            search = annealer.search(self.control)
            search.reheat(round(sweeps), _HOT)
            yield from self._cool(annealer, search)
            sweeps *= _GROWTH
            if jobs.core.approximate(incumbent.makespan) < self._offered * (1 - 1e-9):
                annealer.start_from(incumbent.layout.core, self.control)  # another step is ahead
            if tries and (fluid := annealer.fluid(self.control)):
                fluid.reheat(round(2 * sweeps), _HOT)
                while not fluid.cool(self.slice(), 0):
                    yield True
                if fluid.best_makespan < min(followed, search.best_makespan) * (
                    1 - _WORTH_FOLLOWING
                ):
                    followed = fluid.best_makespan
                    annealer.follow_fluid(self.control)
                else:
                    tries -= 1


class Refinement(_Polishing):
    """Warm runs from the MCIP's schedules, which have a good shape but rounded times."""

    _source = "mcip and local search"

    def run(self) -> Iterator[bool]:
        incumbent = self.incumbent
        sweeps, annealer, taken = 2.0 * _FIRST_SWEEPS, None, None
        while True:
            while incumbent.hints.get("restored") is taken:
                yield False
            taken = incumbent.hints["restored"]
            annealer = annealer or _annealer(incumbent.jobs, self.seed + 1)
            annealer.start_from(taken.core, self.control)
            search = annealer.search(self.control)
            search.squeeze(_SQUEEZING_SWEEPS, _COLD)
            yield from self._cool(annealer, search)
            search.reheat(round(sweeps), _WARM)
            yield from self._cool(annealer, search)
            sweeps *= _GROWTH


class Resequencing(Resumable):
    """Annealing over the order of the pieces, for a few preemptive jobs."""

    def run(self) -> Iterator[bool]:
        incumbent, jobs = self.incumbent, self.incumbent.jobs
        if jobs.model != "preemptive" or jobs.n > _MOST_JOBS_TO_RESEQUENCE:
            return
        for attempt in count():
            moves, seed = 50 * jobs.n * (attempt + 1), self.seed + attempt
            plan = _core.resequenced(jobs.core, incumbent.layout.core, moves, seed, self.control)
            incumbent.offer_schedule(Layout.of(plan), "local search")
            yield True


def tidy_up(incumbent: Incumbent, control: _core.Control, seed: int, searched: float) -> None:
    """Removes setups and splits that the best schedule can do without."""
    jobs, layout = incumbent.jobs, incumbent.layout
    if (passes := _TIDYING_PER_JOB * jobs.n) > _LITTLE + searched / 20:
        return
    if layout.total_setup > int(jobs.s.sum()) or layout.core.pieces() > jobs.n:
        annealer = _annealer(jobs, seed)
        annealer.start_from(layout.core, control)
        annealer.search(control).tidy(control.limited(work=_TIDYING + 0.4 * passes))
        incumbent.offer_schedule(Layout.of(annealer.best()), incumbent.schedule_source)
