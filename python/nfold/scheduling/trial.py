"""One pass through a model's pipeline: simplify for a target T, build, solve, restore."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from nfold import _core
from nfold.engine import Answer, run_core
from nfold.mcip.effort import Effort, estimate
from nfold.mcip.formulation import Formulation
from nfold.scheduling.jobs import Jobs
from nfold.scheduling.layout import Layout
from nfold.scheduling.models import PIPELINES
from nfold.scheduling.models.grid import Grid

# What Python spends on a job and on a kind of brick, in the core's units of work.
_WORK_PER_JOB = 5_000
_WORK_PER_FORM = 150_000


class Trial:
    """Raises Refuted when simplifying alone shows that T is too small.

    With `spare`, the program may use more machines than there are. Its optimum then says how far T
    is off, and a dive does not run into a wall.
    """

    def __init__(self, jobs: Jobs, grid: Grid, spare: bool = False) -> None:
        self.grid, self._pipeline = grid, PIPELINES[jobs.model]
        self._simplified = self._pipeline.simplify(jobs, grid)
        self.machines: int = self._simplified.machines
        extra = self.machines // 4 + 2 if spare else 0
        self.mcip = self._pipeline.build(self._simplified, self.machines + extra)
        self._uncharged = jobs.n * _WORK_PER_JOB

    @property
    def effort(self) -> Effort:
        return estimate(self.mcip.objects, self.grid.rows)

    @cached_property
    def formulation(self) -> Formulation:
        mcip = self.mcip
        formulation = Formulation(mcip.objects, self.grid.rows, mcip.machines, mcip.free_space)
        self._uncharged += len(formulation.forms) * _WORK_PER_FORM
        return formulation

    def solve(self, control: _core.Control, work: float = float("inf"), **options: Any) -> Answer:
        """The options are those of `_core.solve`. `work` limits the solver alone."""
        program = self.formulation.program
        control.check(self._uncharged)
        self._uncharged = 0
        options["prices"] = options.get("prices") or self.formulation.area_prices()
        return run_core(program, control.limited(work=work), **options)

    def refutes(self, answer: Answer) -> bool:
        """Whether the answer proves that no schedule has makespan T."""
        outcome = answer.outcome
        if self.grid.rounding == "nearest":
            return False
        by_prices = outcome.price_bound is not None and (
            outcome.farkas or outcome.price_bound > self.machines * outcome.denominator
        )
        if by_prices or self.grid.rounding == "interpolate":
            return by_prices
        return outcome.status == "infeasible" or (outcome.bound or 0) > self.machines

    def restore(self, answer: Answer) -> Layout:
        """A valid schedule from any whole solution, even one that uses spare machines."""
        assert answer.copies is not None
        return self._pipeline.restore(self._simplified, self.formulation.solution(answer.copies))
