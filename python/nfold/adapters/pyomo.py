"""nfold as a solver for Pyomo. After this import, `SolverFactory("nfold").solve(model)` works."""

import importlib
import importlib.metadata
import math
from collections.abc import Mapping
from typing import Any

from nfold.adapters import common
from nfold.decomposition.linear_model import CONSTANT, OBJECTIVE
from nfold.errors import InputError
from nfold.program.result import Result
from nfold.support.extras import require

require("pyomo")
pyo, opt, repn = map(importlib.import_module, ("pyomo.environ", "pyomo.opt", "pyomo.repn"))

_ADVICE = "give it the domain Integers"
# The components that say nothing by themselves. Any other that is not read is refused.
_PASSIVE = (
    "Block Var Param Set SetOf RangeSet Expression Suffix BuildAction BuildCheck Port BooleanVar"
)
# The solver's status, the termination condition and the solution's status.
_ENDS = {
    "infeasible": ("warning", "infeasible", "infeasible"),
    "unbounded": ("warning", "unbounded", "unbounded"),
    "goal": ("ok", "optimal", "optimal"),
    "time_limit": ("aborted", "maxTimeLimit", "stoppedByLimit"),
    "memory_limit": ("aborted", "resourceInterrupt", "stoppedByLimit"),
    "interrupt": ("aborted", "userInterrupt", "stoppedByLimit"),
    "precision": ("warning", "feasible", "feasible"),
}


@opt.SolverFactory.register("nfold", doc="Exact n-fold integer programming")
class NFold(opt.OptSolver):  # type: ignore[misc,name-defined]
    """Solves a Pyomo model exactly. The blocks are found from its matrix.

    Attributes:
        options: `time_limit`, `gap` (or `mipgap`), `threads`, `seed`, `memory_limit`, and
            `exact=True` to keep float noise.
        result: The `nfold.Result` of the last run.
    """

    def __init__(self, **settings: Any) -> None:
        super().__init__(**{**settings, "type": "nfold"})
        self._capabilities.linear = self._capabilities.integer = True
        self._capabilities.quadratic_objective = True
        self.result: Result | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in importlib.metadata.version("nfold").split(".")[:3])

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        keepfiles: bool = False,
        symbolic_solver_labels: bool = False,
        **more: Any,
    ) -> Any:
        """Returns Pyomo's `SolverResults`. The options for files have no effect."""
        given = {**self.options, **self._options_string_to_dict(options_string), **(options or {})}
        settings = common.settings_of(given) | common.settings_of({"timelimit": timelimit, **more})
        reader = _Reader(model)
        start = common.start_of([own.value for own in reader.variables]) if warmstart else None
        stated = reader.draft.model(settings.pop("exact", False))
        self.result = result = common.solved(
            stated, _ADVICE, start=start, progress=bool(tee), **settings
        )
        results = _results(reader, result)
        if load_solutions and len(results.solution):
            for variable, value in zip(reader.variables, result.x.tolist(), strict=False):
                variable.set_value(float(value), skip_validation=True)
            results.solution.clear()
        return common.finished(result, results)


class _Reader:
    def __init__(self, model: Any) -> None:
        self.draft, self.variables = common.Draft(model.name), list[Any]()
        self._column: dict[int, int] = {}
        if not model.is_constructed():
            raise InputError(f"{model.name} is abstract. Solve what create_instance() gives.")
        for kind in model.collect_ctypes(active=True) - {pyo.Constraint, pyo.Objective}:
            if kind.__name__ not in _PASSIVE.split():
                for own in model.component_data_objects(kind, active=True):
                    raise InputError(
                        f'{model.name}: nfold does not take the {kind.__name__} "{own.name}".'
                    )
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise InputError(f"{model.name} has {len(objectives)} active objectives. Keep one.")
        for objective in objectives:
            self.draft.maximize = not objective.is_minimizing()
            self._add_terms(OBJECTIVE, objective.expr, objective.name)
        for row in model.component_data_objects(pyo.Constraint, active=True):
            self.draft.rows.append((name := row.name, row.lb, row.ub))
            self._add_terms(len(self.draft.rows) - 1, row.body, name)

    def _add_terms(self, row: int, expression: Any, name: str) -> None:
        """Fixed variables and parameters are constants by now."""
        form = repn.generate_standard_repn(expression, quadratic=row == OBJECTIVE)
        if form.nonlinear_expr is not None or any(a is not b for a, b in form.quadratic_vars):
            raise InputError(
                f'{self.draft.name}: "{name}" is not linear. nfold takes linear rows, and an '
                "objective with linear terms and squares."
            )
        linear = zip(form.linear_vars, form.linear_coefs, strict=True)
        self.draft.terms += [(row, self._number(own), a) for own, a in linear]
        self.draft.terms.append((row, CONSTANT, form.constant))
        squares = zip(form.quadratic_vars, form.quadratic_coefs, strict=True)
        self.draft.squares += [(row, self._number(pair[0]), a) for pair, a in squares]

    def _number(self, variable: Any) -> int:
        if id(variable) not in self._column:
            if not variable.is_integer() and not variable.is_continuous():
                raise InputError(
                    f'{self.draft.name}: the domain of "{variable.name}" is no range of whole or '
                    "of real numbers."
                )
            self._column[id(variable)] = len(self.variables)
            self.variables.append(variable)
            self.draft.variables.append((variable.name, *variable.bounds, variable.is_integer()))
        return self._column[id(variable)]


def _results(reader: _Reader, result: Result) -> Any:
    results, draft = opt.SolverResults(), reader.draft
    status, condition, found = _ENDS.get(result.status) or _ENDS[result.stopped_by]
    solver, problem = results.solver, results.problem
    solver.name, solver.wallclock_time = "nfold", result.seconds
    solver.status = opt.SolverStatus[status]
    solver.termination_condition = opt.TerminationCondition[condition]
    solver.termination_message = result.status
    solver.statistics.branch_and_bound.number_of_created_subproblems = result.nodes
    problem.name, problem.sense = draft.name, pyo.maximize if draft.maximize else pyo.minimize
    problem.number_of_variables, problem.number_of_constraints = (
        len(reader.variables),
        len(draft.rows),
    )
    best = result.objective if common.has_values(result) else None
    low, high = (best, result.bound) if draft.maximize else (result.bound, best)
    problem.lower_bound = -math.inf if low is None else float(low)
    problem.upper_bound = math.inf if high is None else float(high)
    if best is not None:
        solution, symbols = opt.Solution(), pyo.SymbolMap()
        solution.status = opt.SolutionStatus[found]
        solution.gap = problem.upper_bound - problem.lower_bound
        pairs = zip(reader.variables, draft.variables, result.x.tolist(), strict=False)
        for variable, (name, *_), value in pairs:
            symbols.addSymbol(variable, name)
            solution.variable[name] = {"Value": float(value)}
        results.solution.insert(solution)
        results._smap = symbols  # where `model.solutions.load_from` looks for it
    return results
