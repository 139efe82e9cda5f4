"""nfold as a solver for PuLP: `problem.solve(NFold())`."""

import time
from typing import Any

from nfold import _core
from nfold.adapters import common
from nfold.decomposition.linear_model import CONSTANT, OBJECTIVE
from nfold.errors import InputError
from nfold.program.result import Result
from nfold.support.extras import require

pulp = require("pulp")

_ADVICE = 'give it cat="Integer"'
_STOPS = {
    "time_limit": "TimeLimit",
    "memory_limit": "MemoryLimit",
    "interrupt": "Interrupted",
    "precision": "NumericalError",
}


class NFold(pulp.LpSolver):  # type: ignore[misc,name-defined]
    """Solves a PuLP problem exactly. The blocks are found from its matrix.

    Args:
        mip: False takes every variable as continuous.
        msg: Draw a live line, if standard error is a terminal.
        timeLimit: In seconds.
        gapRel: Stop once the solution is proven within this share of the optimum. The default is 0.
        threads: The default is all usable cores.
        warmStart: Begin with the variables' values. Those without one are filled in.
        options: `seed`, `memory_limit`, and `exact=True` to keep float noise.

    Attributes:
        result: The `nfold.Result` of the last run, with `x` in the order of `problem.variables()`.
    """

    name = "NFold"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
        **options: Any,
    ) -> None:
        known = {"gapRel": gapRel, "threads": threads, "warmStart": warmStart}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **known, **options)
        self.result: Result | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "NFold":
        return NFold(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **unused: Any) -> Any:
        """Called by `problem.solve`. Sets the values, the slacks and the status."""
        began, options = (time.time(), time.process_time()), dict(self.optionsDict)
        variables, rows = lp.variables(), _rows(lp)
        is_warm = options.pop("warmStart", False)
        settings = common.settings_of({"timeLimit": self.timeLimit, **options})
        model = self._draft(lp, variables, rows).model(settings.pop("exact", False))
        start = common.start_of([own.varValue for own in variables]) if is_warm else None
        self.result = result = common.solved(
            model, _ADVICE, start=start, progress=bool(self.msg), **settings
        )
        values: list[Any] = [None] * len(variables)
        slacks: list[Any] = [None] * len(rows)
        if common.has_values(result):
            values = result.x.astype(float).tolist()
            slacks = model.slacks(_core.Rationals(result.x.tolist()))
        for variable, value in zip(variables, values, strict=False):
            variable.varValue = value
        for (_, row), slack in zip(rows, slacks, strict=False):
            row.slack = slack
        return common.finished(result, self._status(lp, result, began))

    def actualResolve(self, lp: Any, **unused: Any) -> Any:
        """Called by `problem.resolve`. It solves the problem anew."""
        return self.actualSolve(lp)

    def _draft(self, lp: Any, variables: list[Any], rows: list[tuple[str, Any]]) -> common.Draft:
        if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
            raise InputError(f"{lp.name}: nfold does not take SOS constraints.")
        draft = common.Draft(lp.name, maximize=lp.sense == pulp.LpMaximize)
        column = {_key(own): j for j, own in enumerate(variables)}
        for own in variables:
            is_integer = self.mip and own.cat != pulp.LpContinuous
            draft.variables.append((own.name, own.lowBound, own.upBound, is_integer))
        if lp.objective is not None:
            draft.terms += [(OBJECTIVE, column[_key(own)], a) for own, a in lp.objective.items()]
            draft.terms.append((OBJECTIVE, CONSTANT, lp.objective.constant))
        for i, (name, row) in enumerate(rows):
            draft.rows.append((name, row.getLb(), row.getUb()))
            draft.terms += [(i, column[_key(own)], a) for own, a in row.items()]
        return draft

    def _status(self, lp: Any, result: Result, began: tuple[float, float]) -> Any:
        name = {"infeasible": "Infeasible", "unbounded": "Unbounded"}.get(result.status)
        name = "Optimal" if common.is_success(result) else name
        if hasattr(self, "buildStats"):  # from PuLP 4 on
            status = pulp.LpSolveStatus[name or _STOPS[result.stopped_by]]
            bound = common.float_or_none(result.bound)
            return self.buildStats(
                lp, status, common.has_values(result), start=began, best_bound=bound
            )
        if name:
            codes = getattr(pulp, f"LpStatus{name}"), getattr(pulp, f"LpSolution{name}")
        elif common.has_values(result):  # at a limit, as PuLP's other solvers say it
            is_stuck = result.stopped_by == "precision"
            status = pulp.LpStatusNotSolved if is_stuck else pulp.LpStatusOptimal
            codes = status, pulp.LpSolutionIntegerFeasible
        else:
            codes = pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
        lp.assignStatus(*codes)
        return codes[0]


def _rows(lp: Any) -> list[tuple[str, Any]]:
    if not callable(lp.constraints):  # before PuLP 3.3.1
        return list(lp.constraints.items())
    return [(row.name or f"_C{i + 1}", row) for i, row in enumerate(lp.constraints())]


def _key(variable: Any) -> int:
    """From PuLP 4 on, a variable is a new object each time. Before, two may share a name."""
    return getattr(variable, "id", id(variable))
