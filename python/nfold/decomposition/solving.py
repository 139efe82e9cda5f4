"""From a model to its answer, in the model's own terms and checked against it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from nfold import _core
from nfold.decomposition.detection import GLOBAL, kinds_of_name
from nfold.decomposition.linear_model import LinearModel, Start, Unnamed
from nfold.errors import InputError, Interrupted
from nfold.program.program import Program
from nfold.program.result import Result
from nfold.program.storage import Batch, Block, Sparse
from nfold.solver import driver
from nfold.solver.results import OUT_OF_MEMORY, added_up, is_within, judged
from nfold.support.control import Run
from nfold.support.exact import Exact
from nfold.support.limits import MAX_WHOLE
from nfold.support.notes import note
from nfold.support.pacing import obeying, paced

# To what a row's terms may add up, in each search. The core is fastest while floats hold the sums
# exactly. A finer search follows only if a solution breaks a true row, and the last one is exact.
_REACHES = (2.0**52, 2.0**58, 0.0)
# For making a solution of values that are nearly one: a start, or a point of a coarse grid. The
# second has these seconds even after the time limit, since there is no answer without it.
_SHARE_TO_COMPLETE, _SECONDS_TO_COMPLETE = 0.25, 5.0
# With a very fine grid, this relative gap counts as the goal. Once it is reached, a search on a
# grid that is not exact gets limited work: this much, and some times that of the earlier ones.
_ROUGHLY, _LEAST_WORK, _TIMES = Fraction(1, 10**6), 1e9, 3
_REFUSALS = (_core.Refusal, InputError)  # of building a program, and of searching it
_UNPRICED: dict[str, Any] = {"prices": None, "price_bound": None, "farkas": False}


@dataclass(frozen=True)
class Solved:
    """`result` has `x` and `ray` in the model's order, and no prices: those are here, by row."""

    result: Result
    program: Program | None  # None if a limit ended the run before one was built
    priced: dict[str, Any]  # prices, price_bound and farkas. Zeros tell which rows are global.
    has_constant: bool  # then the program's last brick is no block of the model


def solve_model(
    model: LinearModel,
    blocks: Callable[[], list[int]],
    advice: str,
    *,
    start: Start | None = None,
    prove: bool = True,
    method: str = "auto",
    gap: Any = 0,
    **options: Any,
) -> Solved:
    """`blocks` gives the block of each row, and `advice` says how a variable is made integer.

    The other options are those of `driver.search` and of `solve`. Ctrl-C raises Interrupted.
    """
    driver.check_method(method)
    run, gap = Run(**options), driver.read_gap(gap)
    with model.refusals(advice):
        search = _Search(model, model, run, {"method": method, "gap": gap, "prove": prove})
        with run:
            solved = search.answer(blocks, start)
    if solved.result.status == "infeasible" and (row := model.rounded_equation()) >= 0:
        note(
            f'{model.name}: the equation "{model.rows[row]}" has numbers that look rounded. nfold '
            "has no tolerances, so that may be why there is no solution. If so, give it a range."
        )
    try:
        run.finish(solved.result)
    except Interrupted:
        raise Interrupted(solved) from None
    return solved


def _program(bricks: _core.Bricks) -> Program:
    def block(given: Any) -> Block:
        return Sparse.as_given(*given) if isinstance(given, tuple) else given

    batches = [Batch(n, block(A1), block(A2), *own) for n, A1, A2, *own in paced(bricks.batches())]
    rows = bricks.global_rows
    return Program._from_batches(batches, [r[0] for r in rows], [r[1] for r in rows], bricks.scale)


class _Search:
    """Keeps the best solution of `model`, which has the variables and the rows of `named`."""

    def __init__(
        self, model: Unnamed, named: LinearModel, run: Run, settings: dict[str, Any]
    ) -> None:
        self._model, self._named, self._run, self._settings = model, named, run, settings
        self._sign = -1 if model.maximize else 1
        self._best: _core.Rationals | None = None
        self._objective: Exact | None = None
        self._ray: _core.Rationals | None = None
        self._results: list[Result] = []
        self._built: tuple[Program | None, dict[str, Any], bool] = (None, _UNPRICED, False)

    @cached_property
    def grid(self) -> _core.Grid:
        return _core.Grid(self._model, self._run.control)

    def answer(self, blocks: Callable[[], list[int]], start: Start | None) -> Solved:
        gap = self._settings["gap"]
        try:
            if start is not None:
                self._begin_with(start)
            if (rough := self.grid.rough(self._model, self._run.control)) is None:
                self._solve(self.grid, blocks())
            else:
                self._solve_in_stages(rough, blocks(), gap)
                gap = max(gap, _ROUGHLY)
        except _core.Stopped as stop:
            self._results.append(replace(OUT_OF_MEMORY, stopped_by=stop.limit))
        return Solved(driver.timed(judged(self._result(), gap), self._run), *self._built)

    def _begin_with(self, start: Start) -> None:
        fault = self._offer(x := self._model.nearly_whole(start.values))
        if fault or not self.grid.has(x):
            seconds = min(self._run.time_limit * _SHARE_TO_COMPLETE, _SECONDS_TO_COMPLETE)
            self._complete(_core.Nearby.of_start(self._model, x, start.known), seconds)
        if self._best is None and start.name:
            message = f"{start.name} is not feasible. {fault}"
            if start.is_required:
                raise InputError(message)
            note(f"{message} The search begins without it.")

    def _solve_in_stages(self, rough: _core.Grid, block_of_row: list[int], gap: Fraction) -> None:
        """Computed floats make a very fine grid. A rough one gives a true bound much sooner."""
        with suppress(*_REFUSALS):  # a refusal may not hold for the finer grid
            self._search(rough, block_of_row, gap=max(gap, _ROUGHLY / 10))
            if not self._is_open(gap):
                return
        is_refined = self._refine(self.grid, block_of_row)
        if self._best is not None and self._is_open(max(gap, _ROUGHLY) if is_refined else gap):
            # The model's numbers, such as a big M, have misled the grid about the values' size.
            self._refine(_core.Grid(self._model, self._run.control, self._best), block_of_row)

    def _is_open(self, gap: Fraction) -> bool:
        """Whether a further search may be made, and is needed to reach the gap."""
        result = self._result()
        return result.stopped_by in ("goal", "work_limit") and not is_within(result, gap)

    def _refine(self, grid: _core.Grid, block_of_row: list[int]) -> bool:
        """Says whether the grid could be searched. If not, an earlier solution still stands."""
        try:
            if grid.is_coarse and self._results and is_within(self._result(), _ROUGHLY):
                self._search(grid, block_of_row, work=_LEAST_WORK + _TIMES * self._run.control.work)
            else:
                self._solve(grid, block_of_row)
        except _REFUSALS:
            if self._best is None or not self._results:
                raise
            return False
        return True

    def _solve(self, grid: _core.Grid, block_of_row: list[int]) -> None:
        for reach in _REACHES:
            fault = self._search(grid, block_of_row, reach)
            if not fault or self._result().stopped_by != "goal":
                return
        raise InputError(
            f"{self._named.name}: the answer turns on numbers that are past the limit of "
            f"{MAX_WHOLE:.0e} once they are whole. {fault} Use smaller numbers or fewer decimals."
        )

    def _search(
        self, grid: _core.Grid, block_of_row: list[int], reach: float = _REACHES[0], **options: Any
    ) -> str | None:
        """One more search. Says why its answer is none for the model."""
        bricks = _core.Bricks(self._model, grid, block_of_row, reach, self._run.control)
        with obeying(self._run.control):
            program, start = _program(bricks), bricks.to_start(self._best) if self._best else {}
        result = driver.search(program, self._run, **self._settings | options | start)
        self._results.append(result)
        if (fault := self._take(bricks, grid, result)) and bricks.is_exact:
            raise AssertionError(f"the answer to the program breaks the model: {fault}")
        self._built = program, self._priced(bricks, result), bricks.has_constant
        return fault

    def _offer(self, x: _core.Rationals) -> str | None:
        """Keep x if it is the best solution so far. Says why it is none."""
        if fault := self._model.fault(x):
            return self._named.worded(fault)
        value = self._model.objective(x)
        if self._objective is None or self._sign * value <= self._sign * self._objective:
            self._best, self._objective = x, value
        return None

    def _take(self, bricks: _core.Bricks, grid: _core.Grid, result: Result) -> str | None:
        """Keep the program's answer, or say why it is none for the model."""
        if result.copies is None:
            return None
        copies = [(brick, *pair) for brick in bricks.counted for pair in result.copies[brick]]
        fault = self._offer(x := bricks.to_model(np.concatenate(result.x), copies))
        if not fault and self._model.objective(x) != result.objective:
            raise AssertionError("the program and the model disagree on the objective")
        if fault:
            nearby = _core.Nearby.of_coarse_point(self._model, x, grid)
            fault = None if self._complete(nearby, _SECONDS_TO_COMPLETE) else fault
        if result.ray is None or self._best is None:
            return fault
        ray = bricks.direction_in_model(np.concatenate(result.ray))
        if flaw := self._model.ray_fault(ray):
            return self._named.worded(flaw)
        self._ray = ray
        return None

    def _complete(self, nearby: _core.Nearby | None, seconds: float) -> bool:
        """Offer the best solution there, and say whether one was found."""
        if nearby is None:
            return False
        run = Run(time_limit=seconds, memory_limit=self._run.control.memory_bytes, threads=1)
        inner = _Search(nearby.steps, self._named, run, {"gap": Fraction(1, 10**4), "prove": False})
        blocks = nearby.steps.find_blocks(kinds_of_name(self._named))
        with suppress(_core.Stopped, *_REFUSALS):
            inner._solve(inner.grid, blocks or [GLOBAL] * len(self._named.rows))
        return inner._best is not None and not self._offer(nearby.after(inner._best))

    def _result(self) -> Result:
        results, last = self._results, self._results[-1]
        bounds = [self._sign * result.bound for result in results if result.bound is not None]
        bound = self._sign * max(bounds) if bounds and last.status != "infeasible" else None
        status: Any = "infeasible" if last.status == "infeasible" else "unknown"
        if self._objective is not None:
            assert status != "infeasible"
            assert max(bounds, default=-math.inf) <= self._sign * self._objective
            status = "optimal" if bound == self._objective else "feasible"
            status = status if self._ray is None else "unbounded"
        return replace(
            last,
            status=status,
            stopped_by="goal" if status == "optimal" else last.stopped_by,
            x=None if self._best is None else self._best.array(),
            ray=None if self._ray is None else self._ray.array(),
            objective=self._objective,
            bound=bound,
            proof=last.proof if status == last.status else "",
            # The prices belong to the program's scaled rows, which the user never sees.
            copies=None,
            prices=None,
            price_bound=None,
            farkas=False,
            **added_up(results),
        )

    def _priced(self, bricks: _core.Bricks, result: Result) -> dict[str, Any]:
        """The price of each global row as the model states it, or 0 if there is none."""
        rows = [(self._named.rows[row], factor) for _, _, row, factor in bricks.global_rows]
        prices: dict[str, Exact] = {name: 0 for name, _ in rows}
        if bricks.has_carries:
            return _UNPRICED | {"prices": prices}
        for (name, factor), price in zip(rows, result.prices or (), strict=False):
            prices[name] += price * factor
        return {"prices": prices, "price_bound": result.price_bound, "farkas": result.farkas}
