"""`milp`: the interface of scipy.optimize.milp. SciPy itself is not needed."""

from collections.abc import Mapping
from typing import Any

from nfold.adapters import common
from nfold.adapters.scipy_model import read_blocks, read_model
from nfold.program.result import Result

_MESSAGES = {
    "goal": "Optimization terminated successfully.",
    "time_limit": "Time limit reached.",
    "memory_limit": "Memory limit reached.",
    "interrupt": "Interrupted by user.",
    "precision": "The numbers have too many digits to prove the solution optimal.",
    "infeasible": "The problem is infeasible.",
    "unbounded": "The problem is unbounded.",
}


class MilpResult(dict[str, Any]):
    """A dict whose keys can be read as attributes, like SciPy's OptimizeResult."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    blocks: Any = None,
) -> Any:
    """Minimise c·x, with the arguments of `scipy.optimize.milp`.

    The blocks are found from the matrix. A float stands for the decimal that it prints as, less
    any float noise. There are no tolerances: every constraint holds exactly.

    Args:
        c: The costs.
        integrality: 1 for integer and 0 for continuous, for all variables or for each. A
            continuous variable must have an optimum on a grid, as a slack or a stock does.
        bounds: A `Bounds`, or (lb, ub). The default is 0 to infinity.
        constraints: A `LinearConstraint`, a tuple (A, lb, ub), or a list of either.
            A may be sparse.
        options: "disp", "time_limit" and "mip_rel_gap", whose default here is 0; also "threads",
            "seed", "memory_limit", and "exact" to keep float noise. "presolve" has no effect.
        blocks: A label for each variable, to state the blocks outright.

    Returns:
        SciPy's fields, in floats: `x`, `fun`, `status`, `success`, `message`, `mip_dual_bound`,
        `mip_gap` and `mip_node_count`. `exact` is the `Result`, with `x` in the order of `c`.

    Raises:
        InputError: An argument is not valid, or a continuous variable has no grid.
        Interrupted: Ctrl-C ended the run. Its `result` is the best answer so far.

    >>> rows = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 3, 1, 3]]
    >>> milp([0, 4, 0, 2], integrality=1, constraints=(rows, [1, 1, 4], [1, 1, 4])).fun
    2.0
    """
    given = {name: value for name, value in (options or {}).items() if name != "presolve"}
    progress = bool(given.pop("disp", False))
    settings = common.settings_of(given)
    model = read_model(c, integrality, bounds, constraints, settings.pop("exact", False))
    result = common.solved(
        model,
        "set its integrality to 1",
        None if blocks is None else read_blocks(blocks, len(model.variables)),
        "If you know its blocks, give them as `blocks`.",
        progress=progress,
        **settings,
    )
    return common.finished(result, _in_scipy_terms(result))


def _in_scipy_terms(result: Result) -> MilpResult:
    done = common.is_success(result)
    stop = 4 if result.stopped_by == "precision" else 1
    answer = MilpResult(
        status=0 if done else {"infeasible": 2, "unbounded": 3}.get(result.status, stop),
        success=done,
        message=_MESSAGES.get(result.status) or _MESSAGES["goal" if done else result.stopped_by],
        **dict.fromkeys(("x", "fun", "mip_dual_bound", "mip_gap", "mip_node_count")),
        exact=result,
    )
    if common.has_values(result):
        fun, bound = common.float_or_none(result.objective), common.float_or_none(result.bound)
        gap = abs(fun - bound) / abs(fun) if fun and bound is not None else result.gap
        answer.update(x=result.x.astype(float), fun=fun, mip_node_count=result.nodes)
        answer.update(mip_dual_bound=bound, mip_gap=gap)
    return answer
