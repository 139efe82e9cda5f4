"""Runs one trial after another for an incumbent, and carries prices and columns between them."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple, TypeAlias, TypeVar

from nfold import _core
from nfold.scheduling.eptas.trial import Trial
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.steps import Resumable
from nfold.support.pacing import Stopped, reserve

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

    guess: _core.Guess | None = None  # from the last relaxation with rows of sizes

    def solve(
        self, trial: Trial, work: float, rounds: float = 1, **options: Any
    ) -> Steps[_core.Outcome]:
        """Each round that runs out of work is followed by one with twice as much."""
        self.control.check(trial.work)
        for outcome in self._rounds(trial.formulation.core, work, rounds, **options):
            if trial.refutes(outcome):
                proof = trial.refutation(outcome)
                self.incumbent.offer_bound(trial.grid.T, SOURCE, strict=True, certificate=proof)
            if trial.fits(outcome):
                self.offer_schedule(trial.restore(outcome))
            if outcome.stopped_by == "memory_limit":
                raise Stopped("memory_limit")
            yield True
        return outcome

    def dive(self, trial: Trial, work: float) -> Steps[Dived]:
        """Dive to a schedule, unless the relaxation already needs more machines than there are.

        Later on, whenever the machines that are left are too few, they grow.
        """
        rows, first_guess = trial.grid.rows, None
        trial.reserve_to_restore()
        dive = _core.Dive(trial.table, rows, trial.machines, trial.free_space)
        self.control.check(trial.work)
        try:
            while not dive.done:
                formulation = dive.formulate(self.control)
                reserve(dive, formulation.bytes)
                rounds = self._rounds(formulation, work / 7, 3, method="relax")  # 1 + 2 + 4 parts
                for outcome in rounds:  # noqa: B007
                    yield True
                if outcome.stopped_by != "goal" or dive.bound > 2 * rows.bound:
                    return Dived()
                first_guess, needed = first_guess or self.guess, outcome.mixture_cost
                needed = 1.25 * dive.machines if needed is None else needed
                if needed <= dive.machines + _SPARED:
                    dive.fix(formulation, outcome.mixture, _prices(outcome))
                elif dive.machines == trial.machines:
                    return Dived(excess=trial.excess(needed))
                else:
                    dive.enlarge(max(needed, dive.machines + _SPARED) / dive.machines)
        finally:
            self.guess = first_guess or self.guess
        self.control.check(3 * trial.work)
        return Dived(trial.layout_of(dive.take_solution()), dive.size <= rows.bound)

    def offer_schedule(self, layout: Layout) -> None:
        """Offer a restored schedule, with the best amounts for its split jobs."""
        plan = _core.rebalanced(self.jobs.core, layout.core)
        self.incumbent.offer_schedule(Layout.of(plan), SOURCE)

    def _rounds(
        self, program: _core.Formulation, work: float, rounds: float, **options: Any
    ) -> Iterator[_core.Outcome]:
        guess = self.guess if program.has_sizes else None
        prices, columns = guess.start_for(program) if guess else (program.area_prices(), [])
        while True:
            self.seed += 1
            options |= {"prices": prices, "columns": columns, "seed": self.seed}
            outcome = _core.solve(program.model, self.control.limited(work=work), **options)
            if outcome.prices and not outcome.farkas:
                prices = _prices(outcome)
                columns = [(k, x) for k, x, _ in outcome.mixture] or columns
                if program.has_sizes:
                    self.guess = _core.Guess(program, prices, [x for k, x in columns if k == 0])
            yield outcome
            rounds, work = rounds - 1, 2 * work
            if outcome.stopped_by != "work_limit" or not rounds or self.incumbent.done:
                return


def _prices(outcome: _core.Outcome) -> list[float]:
    return [price / outcome.denominator for price in outcome.prices]
