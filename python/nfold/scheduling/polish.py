"""Local search. The core proposes schedules in floating point; here they are made exact."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Protocol

import numpy as np

from nfold import _core
from nfold.pacing import Stopped, limit_reached, poll, reserve
from nfold.scheduling.floats import Floats
from nfold.scheduling.forest import balanced
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.jobs import Jobs, renumbered, run_starts
from nfold.scheduling.layout import Layout
from nfold.scheduling.rebalance import forest_of
from nfold.scheduling.sequence import improved
from nfold.scheduling.steps import Resumable

# A run of annealing that is too short is wasted, and one that is too long delays the answer.
_FIRST_SWEEPS = 20
_GROWTH = 2.3
# Longer runs gain next to nothing, so a search without a time limit ends here.
_MOST_SWEEPS = 200_000
# A hot run forgets the shape of its start. A warm one keeps it, and evens out the loads.
_HOT = 0.02
_WARM = 0.005
# A few cold sweeps only relieve the machines on which rounding errors have added up.
_COLD = 0.0003
_SQUEEZING_SWEEPS = 5
# With this many jobs to a class, classes behave much like splittable jobs. A new schedule for those
# must gain this much to be worth the work of following it with whole jobs.
_JOBS_OF_A_FLUID = 4
_WORTH_FOLLOWING = 0.001
# With more jobs than this, paths are as good as any order that annealing would find.
_MOST_JOBS_TO_RESEQUENCE = 12
_RESEQUENCING_RUNS = 100
# What tidying may take: this much work, and as much again for each thousand jobs.
_TIDYING_WORK = 2e6
# The work that NumPy and Python do for each job when a schedule is made exact and checked.
_WORK_PER_JOB = 1000
# The memory that an annealer takes, together with the exact form of one of its schedules.
_BYTES_PER_JOB, _BYTES_PER_CLASS = 250, 400


class _Annealer(Protocol):
    """What the searches of the three models have in common."""

    floats: Floats

    @property
    def core(self) -> _core.Annealing: ...
    def start_from(self, layout: Layout, control: _core.Control) -> None: ...
    def start_greedily(self, floor: Fraction, wrap: bool, control: _core.Control) -> bool: ...
    def reshape(self, sweeps: float, turn: Callable[[], _core.Control]) -> Iterator[bool]: ...
    def best(self) -> Layout: ...


def _require(finished: bool, control: _core.Control) -> None:
    """An annealer that a limit stopped while it took in a schedule is of no further use."""
    if not finished:
        raise Stopped(limit_reached(control) or "time_limit")


class _SplitAnnealer:
    def __init__(self, jobs: Jobs, seed: int) -> None:
        reserve(self, _BYTES_PER_JOB * jobs.n + _BYTES_PER_CLASS * len(jobs.s))
        self._jobs, self.floats = jobs, Floats(jobs)
        p, s = self.floats.of(jobs.p), self.floats.of(jobs.s)
        self.core = _core.SplitSearch(p, s, jobs.m, jobs.model == "preemptive", seed)

    def start_from(self, layout: Layout, control: _core.Control) -> None:
        visits = forest_of(self._jobs, layout)
        own = np.zeros(self._jobs.n)
        own[list(visits.own)] = list(visits.own.values())
        machine = renumbered(visits.machine)[1]
        amount = self.floats.of(visits.amount, layout.scale)
        makespan = self.floats.time(layout.makespan)
        poll()
        pieces = _core.Pieces(visits.job, machine, amount, own, makespan)
        _require(self.core.start_from(pieces, control), control)

    def start_greedily(self, floor: Fraction, wrap: bool, control: _core.Control) -> bool:
        pieces = self.core.greedy(self.floats.time(floor), wrap, control)
        if pieces is not None:
            _require(self.core.start_from(pieces, control), control)
        return pieces is not None

    def reshape(self, sweeps: float, turn: Callable[[], _core.Control]) -> Iterator[bool]:
        return iter(())

    def best(self) -> Layout:
        pieces = self.core.best()
        own = pieces.own
        counts = {j: int(own[j]) for j in np.flatnonzero(own).tolist()}
        return balanced(self._jobs, pieces.job, pieces.machine, counts)


class _ClassAnnealer:
    def __init__(self, jobs: Jobs, seed: int) -> None:
        reserve(self, _BYTES_PER_JOB * jobs.n + _BYTES_PER_CLASS * len(jobs.s))
        self._jobs, self.floats = jobs, Floats(jobs)
        poll()
        p, s, work = map(self.floats.of, (jobs.p, jobs.s, jobs.class_work))
        machines = min(jobs.m, jobs.n)
        self.core = _core.ClassSearch(p, s, jobs.classes, machines, seed)
        self._fluid = _core.SplitSearch(work, s, machines, False, seed)
        self._followed = math.inf
        self._fluid_tries = 2 if jobs.n >= _JOBS_OF_A_FLUID * len(jobs.s) > _JOBS_OF_A_FLUID else 0

    def start_from(self, layout: Layout, control: _core.Control) -> None:
        machine = np.empty(self._jobs.n, dtype=np.int64)
        machine[layout.job] = np.cumsum(run_starts(layout.machine)) - 1
        poll()
        _require(self.core.start_from(machine, control), control)

    def start_greedily(self, floor: Fraction, wrap: bool, control: _core.Control) -> bool:
        """Schedules each class as one splittable job, and then follows that with whole jobs."""
        pieces = self._fluid.greedy(self.floats.time(floor), wrap, control)
        if pieces is not None:
            _require(self.core.follow(pieces, control), control)
            _require(self._fluid.start_from(pieces, control), control)
        return pieces is not None

    def reshape(self, sweeps: float, turn: Callable[[], _core.Control]) -> Iterator[bool]:
        """Which classes to divide is easier to change among splittable jobs than job by job."""
        if self._fluid_tries <= 0:
            return
        self._fluid.reheat(round(2 * sweeps), _HOT)
        while not self._fluid.cool(turn(), 0):
            yield True
        if self._fluid.best_makespan < min(self._followed, self.core.best_makespan) * (
            1 - _WORTH_FOLLOWING
        ):
            self._followed = self._fluid.best_makespan
            control = turn()
            _require(self.core.follow(self._fluid.best(), control), control)
        else:
            self._fluid_tries -= 1

    def best(self) -> Layout:
        return Layout.assigned(self._jobs, self.core.best())


def _annealer(jobs: Jobs, seed: int) -> _Annealer:
    return _ClassAnnealer(jobs, seed) if jobs.model == "class" else _SplitAnnealer(jobs, seed)


class _Polishing(Resumable):
    _source: str

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        super().__init__(incumbent)
        self._seed = seed
        self._offered = math.inf  # the makespan of the last offer

    def _cool(self, annealer: _Annealer) -> Iterator[bool]:
        """Takes the annealer's run to its end."""
        while True:
            # Doubles cannot tell a schedule that meets the goal from one that just misses it.
            goal = min(annealer.floats.time(self.incumbent.target), self._offered * (1 - 1e-12))
            finished = annealer.core.cool(self.slice(), goal)
            self._offer(annealer, self._source)
            yield True
            if finished:
                return

    def _offer(self, annealer: _Annealer, source: str) -> None:
        makespan = annealer.core.best_makespan
        to_beat = annealer.floats.time(self.incumbent.makespan)
        if makespan < self._offered and makespan <= to_beat:
            poll()
            self.incumbent.offer_schedule(annealer.best(), source)
            self.control.check(_WORK_PER_JOB * self.incumbent.jobs.n)
        self._offered = min(self._offered, makespan)


class LocalSearch(_Polishing):
    """Greedy schedules, and then ever longer runs of annealing."""

    _source = "local search"

    def __init__(self, incumbent: Incumbent, seed: int, gives_up: bool) -> None:
        super().__init__(incumbent, seed)
        self._gives_up = gives_up

    def run(self) -> Iterator[bool]:
        incumbent = self.incumbent
        annealer = _annealer(incumbent.jobs, self._seed)
        for wrap in (False, True):
            if annealer.start_greedily(incumbent.bound, wrap, self.control):
                self._offer(annealer, "greedy")
            yield True
        sweeps = float(_FIRST_SWEEPS)
        while sweeps < _MOST_SWEEPS or not self._gives_up:
            if sweeps > _FIRST_SWEEPS:
                yield from annealer.reshape(sweeps, self.slice)
            annealer.core.reheat(round(sweeps), _HOT)
            yield from self._cool(annealer)
            sweeps *= _GROWTH
            if annealer.floats.time(incumbent.makespan) < self._offered * (1 - 1e-9):
                annealer.start_from(incumbent.layout, self.control)  # another step is ahead


class Refinement(_Polishing):
    """Warm runs from the MCIP's schedules, which have a good shape but rounded times."""

    _source = "mcip and local search"

    def run(self) -> Iterator[bool]:
        incumbent = self.incumbent
        sweeps, annealer = 2.0 * _FIRST_SWEEPS, None
        while True:
            while not incumbent.restored:
                yield False
            annealer = annealer or _annealer(incumbent.jobs, self._seed + 1)
            annealer.start_from(incumbent.restored.pop(), self.control)
            annealer.core.squeeze(_SQUEEZING_SWEEPS, _COLD)
            yield from self._cool(annealer)
            annealer.core.reheat(round(sweeps), _WARM)
            yield from self._cool(annealer)
            sweeps *= _GROWTH


class Resequencing(_Polishing):
    """Annealing over the order of the pieces, for a few preemptive jobs."""

    def run(self) -> Iterator[bool]:
        incumbent, jobs = self.incumbent, self.incumbent.jobs
        if jobs.model != "preemptive" or jobs.n > _MOST_JOBS_TO_RESEQUENCE:
            return
        for attempt in range(_RESEQUENCING_RUNS):
            moves = 50 * jobs.n * (attempt + 1)
            layout = improved(jobs, incumbent.layout, self.control, moves, self._seed + attempt)
            incumbent.offer_schedule(layout, "local search")
            yield True


def tidy_up(incumbent: Incumbent, control: _core.Control, seed: int) -> None:
    """Removes setups and splits that the best schedule can do without."""
    jobs, layout = incumbent.jobs, incumbent.layout
    if layout.total_setup == int(jobs.s.sum()) and layout.pieces == jobs.n:
        return
    annealer = _annealer(jobs, seed)
    poll()
    annealer.start_from(layout, control)
    work = _TIDYING_WORK * (1 + jobs.n / 1000)
    _require(annealer.core.tidy(control.limited(work=work)), control)
    poll()
    incumbent.offer_schedule(annealer.best(), incumbent.schedule_source)
