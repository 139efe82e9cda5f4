"""The search over T. One side refutes targets and the other dives for schedules.

Both go from coarse grids to ever finer ones, as far as the gap makes them. Each pauses after every
call of the solver, so that the time can be shared out.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeAlias

import numpy as np

from nfold.mcip.rows import Rounding
from nfold.scheduling.bounds.combinatorial import simple_bound
from nfold.scheduling.eptas.runner import SOURCE, Dived, Steps, Trials
from nfold.scheduling.eptas.targets import Probe, approximate, goal, next_target, root, target_near
from nfold.scheduling.eptas.trial import Trial
from nfold.scheduling.heuristics.start import starting_layout
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.models.batches import batches_as_jobs
from nfold.scheduling.models.fitted import (
    FIRST_ROWS,
    is_mostly_large_classes,
    layered_grid,
    sized_grid,
)
from nfold.scheduling.models.grid import Grid, Refuted
from nfold.scheduling.problem.jobs import renumbered, stable_order
from nfold.scheduling.problem.layout import Layout
from nfold.support.pacing import Stopped

_Shape: TypeAlias = Callable[[Fraction], Grid]  # the grid for each target

# The solver's work on the first level: for a trial's first round, and for each step of a dive.
_RELAXING, _ROUNDS = 5e8, 5
_RELAXING_PER_OBJECT = 1e5
_DIVING = 3e9
_WORK_PER_SQUARED_ROW, _WORK_PER_JOB = 300, 20_000  # a low guess at what a finer level takes
_MOST_PROBES = 10
# In steps: how near a level's bound must come to its threshold, and how far off that may be.
_TOLERANCE = 0.03
_WITHIN_REACH = 0.05
_MOST_DIVES = 8
_MOST_REPACKS = 3
_FIRST_DIVE = 0.45  # steps above the threshold: about what rounding and the dive lose
_STRIDE_GROWTH = 1.5  # after each dive that fails
# The first target is at most this far above the bound, which is seldom further off.
_FIRST_STRIDE = 0.04
# From this many machines on, a cheap estimate comes first. It is usually about this much too high.
_MANY_MACHINES = 200
_SCOUTS_BIAS = 0.003
# A sample has so many machines, or classes if those are fewer. Its prices lose less than this, and
# are good enough if they show a need for nearly all machines.
_SAMPLE, _SAMPLES_ERROR, _NEARLY_ALL = 400, 0.0008, 0.99


class _Side(Trials):
    def _float(self, time: Fraction) -> float:
        return approximate(self.incumbent, time)

    def _levels(self, level: Callable[[int], Steps[None]], rows: int) -> Steps[None]:
        """A finer grid that has no memory only ends this side: others may still close the gap."""
        yield from level(rows)
        try:
            while True:
                # A level cannot stop just anywhere, so the other steps get some of its work first.
                rows *= 2
                self.control.check(_WORK_PER_SQUARED_ROW * rows**2 + _WORK_PER_JOB * self.jobs.n)
                yield True
                yield from level(rows)
        except Stopped as stop:
            if stop.limit != "memory_limit":
                raise

    def _shapes(self, rows: int, rounding: Rounding) -> Iterator[_Shape]:
        """The kinds of grid on one level, the cheapest first."""
        jobs, T = self.jobs, self.incumbent.bound
        detailed = partial(sized_grid, jobs, rows=rows, rounding=rounding)
        if is_mostly_large_classes(jobs):
            fluid = partial(detailed, job_rows=False)
            if fluid(T) != detailed(T):
                yield fluid
        yield detailed


class Bounding(_Side):
    """Raises the bound to where the relaxation begins to have a solution: the threshold."""

    threshold: float | None = None
    start: float | None = None  # a first guess at it
    unrefuted = math.inf  # the least T that the relaxation is known to allow

    def run(self) -> Iterator[bool]:
        if (every := min(self.jobs.m, len(self.jobs.s)) // _SAMPLE) > 1:
            yield from self._sample(every)
        elif self.jobs.m >= _MANY_MACHINES:
            yield from self._scout()
        yield from self._levels(self._level, FIRST_ROWS)

    def _level(self, rows: int) -> Steps[None]:
        while "time_line" in self.incumbent.hints:  # sizes alone will not catch up with it
            yield False
        for shape in self._shapes(rows, "interpolate"):
            yield from self._raise_bound(shape, rows)
            self.incumbent.hint("relaxed", (self.threshold, self.guess))
            yield True
        if self._float(goal(self.incumbent)) < self.unrefuted:
            yield from self._try_goal(shape, rows)

    def _sample(self, every: int) -> Steps[None]:
        """Some classes on as many fewer machines have nearly the same threshold and prices."""
        jobs, chosen = self.jobs, np.zeros(len(self.jobs.s), np.bool_)
        chosen[stable_order(jobs.class_work + jobs.s)[every // 2 :: every]] = True
        used, classes = renumbered(jobs.classes[chosen[jobs.classes]])
        some = replace(jobs, p=jobs.p[chosen[jobs.classes]], s=jobs.s[used], classes=classes)
        machines = Fraction(jobs.m * some.total_work, jobs.total_work)
        if machines < _SAMPLE // 4:  # a few classes are most of the work
            return
        some = replace(some, m=round(machines))
        part = Incumbent(some, self.incumbent.eps, starting_layout(some), *simple_bound(some))
        side = Bounding(part, self.seed)
        while side.threshold is None and not part.done and side.step(self.control):
            yield True
        threshold = (side.threshold or 0) * float(some.m / machines)
        self.guess = side.guess
        yield from self._from_the_sample(max(threshold, self._float(self.incumbent.bound)))

    def _from_the_sample(self, threshold: float) -> Steps[None]:
        """The sample's prices are nearly the best, so one pass at them corrects its threshold.

        They refute a little less at once, and that may do for the first dive.
        """
        incumbent, shape = self.incumbent, next(self._shapes(FIRST_ROWS, "interpolate"))
        error, refuted = _SAMPLES_ERROR, False
        while not refuted and error < _FIRST_STRIDE:
            T = min(target_near(incumbent, threshold * (1 - error)), goal(incumbent))
            refuted, excess = incumbent.bound > T, None
            if not refuted:
                refuted, excess = yield from self._relax(shape(T), FIRST_ROWS, roughly=True)
            if excess is not None:
                threshold = root([Probe(self._float(T), excess)]) or threshold
            self.start, error = threshold, _STRIDE_GROWTH * error
        incumbent.hint("relaxed", (threshold, self.guess))
        yield True
        yield from self.wait_for_a_dive()

    def _scout(self) -> Steps[None]:
        """Grids for schedules are far cheaper to price. They find the threshold and warm prices."""
        incumbent, rows, probes = self.incumbent, FIRST_ROWS, list[Probe]()
        guess = self._float(incumbent.bound) * (1 + _FIRST_STRIDE)
        for _ in range(2):
            T = min(max(target_near(incumbent, guess), incumbent.bound), goal(incumbent))
            try:
                trial = Trial(self.jobs, sized_grid(self.jobs, T, rows, "nearest"), spare=True)
            except Refuted:
                return
            outcome = yield from self.solve(trial, _RELAXING, _ROUNDS, method="relax")
            if outcome.mixture_cost is None:
                return
            probes.append(Probe(self._float(T), trial.excess(outcome.mixture_cost)))
            guess = root(probes) or guess
            if abs(probes[-1].excess) < _FIRST_STRIDE / 2:
                break
        self.start = guess * (1 - _SCOUTS_BIAS)
        incumbent.hint("relaxed", (self.start, self.guess))
        yield True

    def _raise_bound(self, shape: _Shape, rows: int) -> Steps[None]:
        """Close in on the largest T that the relaxation refutes."""
        incumbent, probes, high = self.incumbent, list[Probe](), math.inf
        low = self._float(incumbent.bound)
        tolerance = low * max(float(incumbent.eps) / 10, _TOLERANCE / rows)
        guess: float | None = max(self.start or low * (1 + _FIRST_STRIDE), low + tolerance)
        if self.threshold is not None:
            guess = max(self.threshold, low) + 2 * tolerance
        for _ in range(_MOST_PROBES):
            if guess is None or incumbent.done:
                break
            T = min(max(target_near(incumbent, guess), incumbent.bound), goal(incumbent))
            if incumbent.bound > T or high <= self._float(T):
                break
            refuted, excess = yield from self._relax(shape(T), rows)
            if not refuted:
                high = self._float(T)
            if excess is not None:
                probes.append(Probe(self._float(T), excess))
            top = min(high, self._float(incumbent.makespan))
            guess = next_target(probes, self._float(incumbent.bound), top, tolerance)
        self.unrefuted = high
        self.threshold = max(self._float(incumbent.bound), min(high, root(probes) or 0))

    def _try_goal(self, shape: _Shape, rows: int) -> Steps[None]:
        """A better schedule has brought the goal within reach of a grid that was already tried."""
        T = goal(self.incumbent)
        reach = (self.threshold or 0) * (1 + _WITHIN_REACH / rows)
        if self.incumbent.bound <= T and self._float(T) <= reach:
            self.unrefuted = self._float(T)
            yield from self._relax(shape(T), rows)

    def _relax(
        self, grid: Grid, rows: int, roughly: bool = False
    ) -> Steps[tuple[bool, float | None]]:
        """Whether T is refuted, and the excess if that is known."""
        try:
            trial = Trial(self.jobs, grid, spare=True)
        except Refuted:
            self.incumbent.offer_bound(grid.T, SOURCE, strict=True)
            return True, None
        # At the goal, it does not matter by how much T is refuted.
        cutoff = trial.machines if goal(self.incumbent) <= grid.T else None
        cutoff = int(trial.machines * _NEARLY_ALL) if roughly else cutoff
        work = (_RELAXING + _RELAXING_PER_OBJECT * len(trial.table)) * rows / FIRST_ROWS
        outcome = yield from self.solve(trial, work, _ROUNDS, method="relax", cutoff=cutoff)
        needed = outcome.mixture_cost
        if roughly and outcome.price_bound is not None:
            needed = outcome.price_bound / outcome.denominator
        known = needed is not None and not outcome.farkas
        return trial.refutes(outcome), trial.excess(needed or 0) if known else None


class Diving(_Side):
    """Finds schedules from just above the threshold."""

    def run(self) -> Iterator[bool]:
        while "relaxed" not in self.incumbent.hints:
            yield False
        # A schedule is off by about half a step, which the coarsest level can seldom afford.
        yield from self._levels(self._level, FIRST_ROWS << (self.incumbent.eps * FIRST_ROWS < 1))

    def _level(self, rows: int) -> Steps[None]:
        for shape in self._shapes(rows, "nearest"):
            aimed = math.inf  # a threshold that was only a guess can fall, and is then tried again
            while (threshold := self.incumbent.hints["relaxed"][0]) < aimed:
                aimed = threshold * (1 - _FIRST_DIVE / rows)
                yield from self._dive(shape, rows)
            self.incumbent.hint("dived", rows)
            yield True

    def _dive(self, shape: _Shape, rows: int) -> Steps[None]:
        """Try targets from just above the threshold upwards, until the jobs fit."""
        incumbent = self.incumbent
        threshold, self.guess = incumbent.hints["relaxed"]
        guess = max(threshold, self._float(incumbent.bound))
        stride, tried = max(float(incumbent.eps) / 8, _FIRST_DIVE / rows), None
        guess *= 1 + stride
        for _ in range(_MOST_DIVES):
            T = max(target_near(incumbent, guess), incumbent.bound)
            if tried is not None and tried >= T:  # whole targets can be further apart than a stride
                T = tried + 1
            if incumbent.done or incumbent.makespan <= T * (1 + Fraction(1, 4 * rows)):
                return
            dived, tried = (yield from self._dive_at(shape(T), rows)), T
            if dived.fits:
                return
            # An excess says how much is missing. Without one it was the rounding that failed.
            stride *= _STRIDE_GROWTH
            step = min(dived.excess, _FIRST_STRIDE) + stride / 10 if dived.excess else stride
            guess = self._float(T) * (1 + step)

    def _dive_at(self, grid: Grid, rows: int) -> Steps[Dived]:
        try:
            trial = Trial(self.jobs, grid, spare=True)
        except Refuted:
            return Dived()
        work, m = _DIVING * rows / FIRST_ROWS, trial.machines
        work *= 1 + _RELAXING_PER_OBJECT * len(trial.table) / _DIVING
        if grid.layer:
            outcome = yield from self.solve(trial, work, method="dive", cutoff=m, enough=m)
            return Dived(fits=trial.fits(outcome))
        dived = yield from self.dive(trial, work)
        if (layout := dived.layout) is not None:
            if grid.fluid and layout.makespan > grid.T * (1 + Fraction(1, rows)):
                self.incumbent.offer_schedule(layout, SOURCE, as_start=False)
                layout = yield from self._repack(layout, grid.T, rows, work)
            self.offer_schedule(layout)
            yield True
        return dived

    def _repack(self, layout: Layout, T: Fraction, rows: int, work: float) -> Steps[Layout]:
        """Whole jobs seldom match the pieces planned for a class. Pack the real batches afresh."""
        batches, batch_of_job = batches_as_jobs(self.jobs, layout)
        for _ in range(_MOST_REPACKS):
            if self.incumbent.done or self.incumbent.makespan <= T:
                break
            # The few batches that pass T get a machine each, and do not raise the others.
            items = replace(batches, p=np.minimum(batches.p, int(T)))
            trial = Trial(items, sized_grid(items, T, rows, "nearest"), spare=True)
            dived = yield from self.dive(trial, work)
            if dived.layout is not None:
                machine_of_batch = dived.layout.machine[stable_order(dived.layout.job)]
                packed = Layout.assigned(self.jobs, machine_of_batch[batch_of_job])
                layout = min(packed, layout, key=lambda one: one.makespan)
            if dived.fits:
                break
            T = Fraction(math.ceil(T * Fraction(1 + (dived.excess + _FIRST_DIVE / rows) / 2)))
        return layout


class LayeredDiving(Diving):
    """The same on a time line, for preemptive jobs whose pieces are hard to put in order.

    That is likely once the time line has raised the bound. A `late` one dives only if it has not.
    """

    def __init__(self, incumbent: Incumbent, seed: int, late: bool) -> None:
        super().__init__(incumbent, seed)
        self._late = late

    def run(self) -> Iterator[bool]:
        while ("time_line" in self.incumbent.hints) == self._late:
            yield False
        yield from super().run()

    def _shapes(self, rows: int, rounding: Rounding) -> Iterator[_Shape]:
        yield partial(layered_grid, rows=rows)
