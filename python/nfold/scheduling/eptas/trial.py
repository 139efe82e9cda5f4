"""One pass through a model's pipeline: simplify for a target T, build, solve, restore."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from nfold import _core, mcip
from nfold.mcip.formulation import Formulation
from nfold.scheduling.models import PIPELINES
from nfold.scheduling.models.grid import Grid
from nfold.scheduling.problem.jobs import Jobs
from nfold.scheduling.problem.layout import Layout
from nfold.support.pacing import paced, poll, reserve

# What simplifying takes in all, for a job and for a basic object, in the core's units of work.
_WORK, _WORK_PER_JOB, _WORK_PER_OBJECT = 500_000, 150, 500
# The memory that it takes to simplify, and on top of that for each object that is restored.
_BYTES_PER_JOB, _BYTES_PER_CLASS = 200, 300
_BYTES_TO_RESTORE = 1000


class Refutation(NamedTuple):
    """Prices that alone rule out the grid's T, up to a common factor."""

    grid: Grid
    prices: list[int]


class Trial:
    """Raises Refuted when simplifying alone shows that T is too small.

    With `spare`, the program may use more machines than there are. Its optimum then says how far T
    is off, and a dive does not run into a wall.
    """

    def __init__(self, jobs: Jobs, grid: Grid, spare: bool = False) -> None:
        self.grid, self._jobs, self._pipeline = grid, jobs, PIPELINES[jobs.model]
        poll()
        self._memory = _BYTES_PER_JOB * jobs.n + _BYTES_PER_CLASS * len(jobs.s) * (
            jobs.model == "class"
        )
        reserve(self, self._memory)
        self.simplified = self._pipeline.simplify(jobs, grid)
        self.machines: int = self.simplified.machines
        self._allowed = self.machines + (self.machines // 4 + 2 if spare else 0)
        self.table = self._pipeline.build(self.simplified)
        self.free_space: int = grid.count(self.simplified.free_space)
        # The paper minimises the size. A search learns more from the number of machines.
        self._by_size = grid.rounding == "up"
        room = self.machines * grid.capacity - self.free_space
        self.limit = room if self._by_size else self.machines  # of the objective
        self.work = _WORK + jobs.n * _WORK_PER_JOB + len(self.table) * _WORK_PER_OBJECT
        self._formulation: Formulation | None = None

    @cached_property
    def mcip(self) -> mcip.MCIP:
        """The MCIP on the paper's grid."""
        described = map(self.table.described, paced(range(len(self.table))))
        return mcip.MCIP(
            [mcip.BasicObject(own, getattr(mcip, rule)(*given)) for own, rule, *given in described],
            self.machines,
            self.grid.capacity,
            free_space=self.free_space,
            containers=self.grid.containers or None,
            layer=self.grid.layer or None,
        )

    @property
    def formulation(self) -> Formulation:
        """The MCIP as a program on the grid's rows."""
        self._formulation = self._formulation or Formulation(
            self.table, self.grid.rows, self._allowed, self.free_space, self._by_size
        )
        return self._formulation

    def refutes(self, outcome: _core.Outcome) -> bool:
        """Whether the outcome proves that no schedule has makespan T."""
        if self.grid.rounding == "nearest":
            return False
        by_prices = self.refutation(outcome) is not None
        if by_prices or self.grid.rounding == "interpolate":
            return by_prices
        return outcome.status == "infeasible" or (outcome.bound or 0) > self.limit

    def refutation(self, outcome: _core.Outcome) -> Refutation | None:
        """For an outcome that `refutes`: its prices, unless it took a search as well."""
        by_prices = outcome.price_bound is not None and (
            outcome.farkas or outcome.price_bound > self.limit * outcome.denominator
        )
        return Refutation(self.grid, outcome.prices) if by_prices else None

    def fits(self, outcome: _core.Outcome) -> bool:
        """Whether the outcome has a solution to restore."""
        value = outcome.objective
        return value is not None and value <= self.limit and self.grid.rounding != "interpolate"

    def excess(self, needed: float) -> float:
        """The machines needed beyond those there are, as a part of all that are at work."""
        busy = self._jobs.m if self._jobs.model == "splittable" else self.machines
        return round(needed - self.machines, 6) / busy

    def restore(self, outcome: _core.Outcome) -> Layout:
        """The schedule of a whole solution that uses no spare machine."""
        self.reserve_to_restore()
        return self.layout_of(self.formulation.solution_in(outcome)._placement())

    def reserve_to_restore(self) -> None:
        """Raises Stopped unless there is memory to turn a solution into a schedule."""
        reserve(self, self._memory + _BYTES_TO_RESTORE * len(self.table))

    def layout_of(self, solution: _core.Placement) -> Layout:
        """The schedule of a solution of the MCIP."""
        return self._pipeline.restore(self.simplified, solution)
