"""The search over T. One side refutes targets and the other dives for schedules.

Both go from coarse grids to fine ones. Each is a generator that pauses after every call of the
solver, so that the driver can share out the time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from nfold import _core
from nfold.engine import Answer
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.models.fitted import layered_grid, sized_grid, whole_grid
from nfold.scheduling.models.grid import Grid, Refuted
from nfold.scheduling.rebalance import rebalance
from nfold.scheduling.trial import Trial

_T = TypeVar("_T")
_Steps: TypeAlias = Generator[None, None, _T]
_Shape: TypeAlias = Callable[[Fraction], Grid]  # the grid for each target

_SOURCE = "mcip"
# The rows of each level. Many small numbers divide them, because prices jump at T/2, T/3, ….
_LEVELS = (60, 120, 240, 480, 960, 1920)
# The work for one call of the solver at first. It doubles each time that it is not enough.
_FIRST_WORK = 3e8
_MOST_DOUBLINGS = 4
_MOST_PROBES = 10
_MOST_DIVES = 6
# The programs on a time line, and branching, pay only up to this many jobs.
_MOST_JOBS_IN_LAYERS = 40
_MOST_JOBS_TO_BRANCH = 300
# From this many machines on, the machines that the relaxation needs fall smoothly as T grows.
_SMOOTH_MACHINES = 30


class Certificate(NamedTuple):
    """Prices that refute grid.T."""

    grid: Grid
    prices: list[int]
    denominator: int


class _Probe(NamedTuple):
    T: float
    excess: float  # the machines that the relaxation needs beyond m, as a part of m


@dataclass
class _Side:
    search: _Search
    steps: Iterator[None]

    def step(self, control: _core.Control) -> bool:
        """Do a bounded piece of work. False when there is none left."""
        self.search.control = control
        return next(self.steps, False) is None


def mcip_steps(incumbent: Incumbent, seed: int) -> tuple[_Side, _Side]:
    """The side that raises the bound, and the side that finds schedules."""
    search = _Search(incumbent, seed)
    return _Side(search, search.bounding), _Side(search, search.diving())


class _Search:
    control: _core.Control

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self.incumbent, self.jobs, self.seed = incumbent, incumbent.jobs, seed
        self.eps = float(incumbent.eps)
        self.in_layers = self.jobs.model == "preemptive" and self.jobs.n <= _MOST_JOBS_IN_LAYERS
        self.threshold: float | None = None  # about where the relaxation begins to have a solution
        self.warm: dict[bool, _WarmStart] = {}  # for programs with layers and without
        self.bounding = self._bounding()

    def _bounding(self) -> Iterator[None]:
        jobs = self.jobs
        for rows in _LEVELS:
            yield from self._raise_bound(
                partial(sized_grid, jobs, rows=rows, rounding="interpolate"), rows
            )
            if self.in_layers and rows <= 480:
                shape = partial(
                    layered_grid, layers=2 * rows, rounding="interpolate", stretches=rows // 4
                )
                yield from self._raise_bound(shape, rows)
            if jobs.n <= _MOST_JOBS_TO_BRANCH:
                yield from self._branch(rows)

    def diving(self) -> Iterator[None]:
        while self.threshold is None and next(self.bounding, False) is None:
            yield
        for rows in _LEVELS:
            yield from self._dive(
                partial(sized_grid, self.jobs, rows=rows, rounding="nearest"), rows
            )
            if self.in_layers and rows <= 240:
                yield from self._dive(partial(layered_grid, layers=rows, rounding="nearest"), rows)

    def _target(self, T: float) -> Fraction:
        """A number near T with a short fraction, or a whole one where makespans are whole."""
        if self.jobs.model == "class":
            return Fraction(math.floor(T))
        unit = Fraction(2) ** (math.frexp(T)[1] - 18)
        return math.ceil(T / unit) * unit

    def _goal(self) -> Fraction:
        """The least target whose refutation ends the run, if there is one below the makespan."""
        incumbent = self.incumbent
        if self.jobs.model == "class":
            return Fraction(math.ceil(incumbent.needed) - 1)
        return self._target(
            float(
                min(
                    incumbent.needed * (1 + Fraction(1, 2**40)),
                    incumbent.makespan * (1 - Fraction(1, 2**16)),
                )
            )
        )

    def _raise_bound(self, shape: _Shape, rows: int) -> _Steps[None]:
        """Close in on the largest T that the relaxation refutes, by secants and bisection."""
        incumbent, probes = self.incumbent, list[_Probe]()
        tolerance = float(incumbent.bound) * max(self.eps / 16, 0.05 / rows)
        high, T = math.inf, self._goal()
        if self.threshold is not None and self.jobs.m >= _SMOOTH_MACHINES:
            T = min(T, self._target(max(self.threshold, float(incumbent.bound) + tolerance)))
        for _ in range(_MOST_PROBES):
            if incumbent.done or incumbent.bound > T:
                break
            excess = yield from self._relax(shape(T))
            if incumbent.bound < T or (incumbent.bound == T and (excess or 0) <= 0):
                high = float(T)
            if excess is not None:
                probes.append(_Probe(float(T), excess))
            guess = self._next_target(probes, high, tolerance)
            if guess is None:
                break
            T = min(self._target(guess), self._goal())
        self.threshold = max(float(incumbent.bound), min(high, _root(probes) or 0))

    def _next_target(self, probes: list[_Probe], high: float, tolerance: float) -> float | None:
        low, high = float(self.incumbent.bound), min(high, float(self.incumbent.makespan))
        if high - low <= (
            1.5 * tolerance if self.jobs.model != "class" else max(1.5 * tolerance, 0.5)
        ):
            return None
        root = _root(probes)
        smooth = self.jobs.m >= _SMOOTH_MACHINES
        if (
            root is None
            or len(probes) > (4 if smooth else 2)
            or (root > high - tolerance / 4 and not (smooth and root <= high))
        ):
            return (low + high) / 2
        if smooth and len(probes) > 1 and root - low <= tolerance:
            return None
        return min(max(root - tolerance / 2, low + tolerance), high - tolerance / 2)

    def _relax(self, grid: Grid) -> _Steps[float | None]:
        """Refute T if the relaxation does. Returns the excess, if that is known."""
        try:
            trial = Trial(self.jobs, grid, spare=True)
        except Refuted:
            self.incumbent.offer_bound(grid.T, _SOURCE, strict=True)
            return None
        # At the goal, it does not matter by how much T is refuted.
        cutoff = trial.machines if self._goal() <= grid.T else None
        answer = yield from self._solve(trial, method="relax", cutoff=cutoff)
        outcome = answer.outcome
        if outcome.farkas or outcome.mixture_cost is None:
            return None
        return (outcome.mixture_cost - trial.machines) / min(
            self.jobs.m, self._busy_machines(trial)
        )

    def _busy_machines(self, trial: Trial) -> int:
        return self.jobs.m if self.jobs.model == "splittable" else trial.machines

    def _solve(
        self,
        trial: Trial,
        doublings: int = _MOST_DOUBLINGS,
        work: float = _FIRST_WORK,
        **options: Any,
    ) -> _Steps[Answer]:
        """Offer whatever the solver finds, and go on from where it stopped while it needs more."""
        layered = bool(trial.grid.layer)
        prices = self.warm[layered].prices_for(trial) if layered in self.warm else []
        columns: list[tuple[int, Any]] = []
        while True:
            answer = trial.solve(
                self.control, work, prices=prices, columns=columns, seed=self.seed, **options
            )
            outcome = answer.outcome
            if outcome.prices and not outcome.farkas:
                prices = [price / outcome.denominator for price in outcome.prices]
                self.warm[layered] = _WarmStart(trial, prices)
            columns = [(brick, point) for brick, point, _ in outcome.mixture]
            self._offer(trial, answer)
            yield
            doublings, work = doublings - 1, 2 * work
            if outcome.stopped_by not in ("work_limit", "time_limit") or doublings < 0:
                return answer

    def _offer(self, trial: Trial, answer: Answer) -> None:
        outcome = answer.outcome
        if trial.refutes(answer):
            proof = Certificate(trial.grid, outcome.prices, outcome.denominator)
            self.incumbent.offer_bound(trial.grid.T, _SOURCE, strict=True, certificate=proof)
        if answer.flat is not None and trial.grid.rounding != "interpolate":
            self.incumbent.offer_schedule(rebalance(self.jobs, trial.restore(answer)), _SOURCE)

    def _dive(self, shape: _Shape, rows: int) -> _Steps[None]:
        """Try targets from just above the threshold upwards, until m machines are enough."""
        incumbent = self.incumbent
        failed = max(self.threshold or 0, float(incumbent.bound))
        stride = max(self.eps / 5, 0.15 / rows)
        for _ in range(_MOST_DIVES):
            T = self._target(min(failed * (1 + stride), (failed + float(incumbent.makespan)) / 2))
            if incumbent.done or incumbent.bound > T:
                return
            excess = 1.0
            try:
                trial = Trial(self.jobs, shape(T), spare=True)
            except Refuted:
                pass
            else:
                answer = yield from self._solve(trial, method="dive", enough=trial.machines)
                if (used := answer.outcome.objective) is not None:
                    excess = (used - trial.machines) / self._busy_machines(trial)
            if excess <= 0 or float(incumbent.makespan - T) <= failed * stride / 2:
                return
            failed, stride = float(T), max(stride / 2, min(excess, 2 * stride))

    def _branch(self, rows: int) -> _Steps[None]:
        """Settle the goal on a rounded-down program: refute it, or find a schedule near it."""
        incumbent = self.incumbent
        while not incumbent.done and (goal := self._goal()) >= incumbent.bound:
            makespan = incumbent.makespan
            try:
                trials = list(self._whole_trials(goal, rows))
            except Refuted:
                incumbent.offer_bound(goal, _SOURCE, strict=True)
                return
            for trial in trials:
                if not incumbent.done and incumbent.makespan > trial.grid.T:
                    work = _FIRST_WORK * (rows / _LEVELS[0]) ** 2 / 2
                    yield from self._solve(trial, 0, work, enough=trial.machines)
            if incumbent.makespan == makespan:
                return

    def _whole_trials(self, T: Fraction, rows: int) -> Iterator[Trial]:
        """The finest grid whose program has about so many rows: few sizes may occur."""
        units = 64 * rows
        while True:
            trial = Trial(self.jobs, whole_grid(self.jobs, T, units))
            effort = trial.effort
            if units <= rows or (effort.rows <= 2 * rows and effort.cells <= 1000 * rows**2):
                break
            units //= 2
        yield trial
        if self.in_layers and rows <= 480:
            yield Trial(self.jobs, layered_grid(T, rows, "down"))


def _root(probes: list[_Probe]) -> float | None:
    """Where the excess is 0, if it goes on as in the last probes."""
    if not probes:
        return None
    last = probes[-1]
    if len(probes) == 1:
        return last.T * (1 + last.excess)
    before = probes[-2]
    if (
        last.T == before.T
        or (slope := (last.excess - before.excess) / (last.T - before.T)) * last.T > -0.2
    ):
        return None
    return last.T - last.excess / slope


class _WarmStart:
    """The prices of one program, as a function of a size or a time that any grid can read."""

    def __init__(self, trial: Trial, prices: list[float]) -> None:
        self._places, area = self._shape(trial)
        self._ratios = np.array(prices[: len(self._places)]) / area[: len(self._places)]

    @staticmethod
    def _shape(trial: Trial) -> tuple[Any, Any]:
        formulation, grid = trial.formulation, trial.grid
        keys, area = formulation.keys, np.array(formulation.area_prices())
        return keys * grid.step / grid.capacity, area

    def prices_for(self, trial: Trial) -> list[float]:
        places, prices = self._shape(trial)
        if trial.grid.layer or not len(self._places):
            return []
        prices[: len(places)] *= np.interp(places, self._places, self._ratios)
        return list(prices)
