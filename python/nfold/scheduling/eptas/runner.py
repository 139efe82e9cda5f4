"""Runs one trial after another for an incumbent, and carries prices and columns between them."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from nfold import _core
from nfold.mcip.formulation import Formulation
from nfold.mcip.rows import SizeRows
from nfold.mcip.solution import Placement
from nfold.program.arrays import Ints
from nfold.scheduling.eptas.trial import Trial, solve_formulation
from nfold.scheduling.heuristics.forest import rebalance
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.steps import Resumable
from nfold.support.pacing import Stopped

_T = TypeVar("_T")
Steps: TypeAlias = Generator[bool, None, _T]  # pauses after every call of the solver

SOURCE = "mcip"
_SPARED = 0.005  # of a machine: a dive ignores so small an excess


class Dived(NamedTuple):
    """How a dive ended."""

    layout: Layout | None = None
    fits: bool = False  # no machine had to grow
    excess: float = 0  # of the relaxation, if the dive could not begin


class Trials(Resumable):
    """A step that offers the incumbent whatever a trial finds."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        super().__init__(incumbent)
        self.jobs, self._seed = incumbent.jobs, seed
        self._memory: _Memory | None = None

    def solve(
        self, trial: Trial, work: float, rounds: float = 1, **options: Any
    ) -> Steps[_core.Outcome]:
        """Each round that runs out of work is followed by one with twice as much."""
        start = self._recall(trial.formulation)
        while True:
            self._seed += 1
            outcome = trial.solve(self.control, work, seed=self._seed, **start, **options)
            self._offer(trial, outcome)
            if outcome.stopped_by == "memory_limit":
                raise Stopped("memory_limit")
            self._memory = _Memory.of(trial.formulation, outcome) or self._memory
            if outcome.prices and not outcome.farkas:
                columns = [(brick, point) for brick, point, _ in outcome.mixture]
                start = {"prices": _prices(outcome), "columns": columns}
            yield True
            rounds, work = rounds - 1, 2 * work
            if outcome.stopped_by != "work_limit" or not rounds or self.incumbent.done:
                return outcome

    def dive(self, trial: Trial, work: float) -> Steps[Dived]:
        """Dive to a schedule, unless the relaxation already needs more machines than there are.

        Later on, whenever the machines that are left are too few, they grow.
        """
        rows = trial.grid.rows
        assert isinstance(rows, SizeRows)
        trial.reserve_to_restore()
        dive, memory = _core.Dive(trial.table, rows, trial.machines, trial.free_space), self._memory
        self.control.check(trial.work)
        while not dive.done:
            formulation = Formulation(dive.formulate, 0, replace(rows, bound=dive.bound))
            start = memory.recall(formulation) if memory else {}
            outcome = solve_formulation(formulation, self.control, work, method="relax", **start)
            needed, memory = outcome.mixture_cost, _Memory.of(formulation, outcome) or memory
            yield True
            if outcome.stopped_by != "goal" or dive.bound > 2 * rows.bound:
                return Dived()
            needed = 1.25 * dive.machines if needed is None else needed
            if memory and needed <= dive.machines + _SPARED:
                dive.fix(formulation.core, outcome.mixture, memory.prices)
            elif dive.machines == trial.machines:
                return Dived(excess=trial.excess(needed))
            else:
                dive.enlarge(max(needed, dive.machines + _SPARED) / dive.machines)
        self.control.check(3 * trial.work)
        return Dived(trial.layout_of(Placement.of(dive)), dive.size <= rows.bound)

    def offer_schedule(self, layout: Layout) -> None:
        """Offer a restored schedule, with the best amounts for its split jobs."""
        self.incumbent.offer_schedule(rebalance(self.incumbent.jobs, layout), SOURCE)

    def _recall(self, formulation: Formulation) -> dict[str, Any]:
        sized = isinstance(formulation.rows, SizeRows)
        return self._memory.recall(formulation) if self._memory and sized else {}

    def _offer(self, trial: Trial, outcome: _core.Outcome) -> None:
        incumbent = self.incumbent
        if trial.refutes(outcome):
            proof = trial.refutation(outcome)
            incumbent.offer_bound(trial.grid.T, SOURCE, strict=True, certificate=proof)
        if trial.fits(outcome):
            self.offer_schedule(trial.restore(outcome))


@dataclass(frozen=True)
class _Memory:
    """The end of one relaxation, as a start for another with a different T or grid."""

    sizes: Any  # of the slots, as parts of a machine
    prices: list[float]
    markup: Any  # of each slot's price over that of plain area
    configurations: list[Ints]

    @classmethod
    def of(cls, formulation: Formulation, outcome: _core.Outcome) -> _Memory | None:
        if not outcome.prices or outcome.farkas or not isinstance(formulation.rows, SizeRows):
            return None
        prices, sizes = _prices(outcome), _sizes(formulation)
        markup = np.divide(prices[: len(sizes)], formulation.core.area_prices()[: len(sizes)])
        return cls(sizes, prices, markup, [x for brick, x, _ in outcome.mixture if brick == 0])

    def recall(self, formulation: Formulation) -> dict[str, Any]:
        old, new = self.sizes, _sizes(formulation)
        if not len(old):
            return {}
        prices = np.array(formulation.core.area_prices())
        prices[: len(new)] *= np.interp(new, old, self.markup)
        # Each slot shrinks to a size that still occurs, so a configuration still fits.
        slot = new.searchsorted(old * (1 + 1e-9))
        slots = (np.bincount(slot, x[:-1], len(new) + 1) for x in self.configurations)
        columns = [(0, np.append(counts[1:], 1).astype(np.int64)) for counts in slots]
        return {"prices": prices.tolist(), "columns": columns}


def _prices(outcome: _core.Outcome) -> list[float]:
    return [price / outcome.denominator for price in outcome.prices]


def _sizes(formulation: Formulation) -> Any:
    rows = formulation.rows
    assert isinstance(rows, SizeRows)
    return formulation.keys * (rows.step / rows.bound)
