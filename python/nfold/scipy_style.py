"""`milp`: the interface of scipy.optimize.milp. SciPy itself is not needed."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfold.errors import InputError, Interrupted
from nfold.exact import Exact, shown
from nfold.formats.blocks import find_blocks, rows_within
from nfold.formats.bricks import Decomposed, decompose
from nfold.formats.linear import Ints, LinearModel, exact_bounds, exact_numbers, require_whole
from nfold.lengths import check_length
from nfold.limits import MAX_VARIABLES
from nfold.result import Result
from nfold.solver import solve

_OPTIONS = {"disp": "progress", "time_limit": "time_limit", "mip_rel_gap": "gap"}
_OPTIONS |= {name: name for name in ("threads", "seed", "memory_limit")}
_MESSAGES = (
    "The solution is optimal.",
    "A limit was reached.",
    "The problem is infeasible.",
    "The problem is unbounded.",
)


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
    """Minimise c·x over whole x, with the arguments of `scipy.optimize.milp`.

    The blocks are found from the matrix. A float stands for the decimal that it prints as, and
    there are no tolerances: every constraint holds exactly.

    Args:
        c: The costs.
        integrality: 1, or a 1 for each variable. SciPy's default, continuous, is refused.
        bounds: A `Bounds`, or (lb, ub). The default is 0 to infinity.
        constraints: A `LinearConstraint`, a tuple (A, lb, ub), or a list of either.
            A may be sparse.
        options: "disp", "time_limit" and "mip_rel_gap", whose default here is 0; also "threads",
            "seed" and "memory_limit". "presolve" has no effect.
        blocks: A label for each variable, to state the blocks outright.

    Returns:
        SciPy's fields, in floats: `x`, `fun`, `status`, `success`, `message`, `mip_dual_bound`,
        `mip_gap` and `mip_node_count`. `exact` is the `Result`, with `x` in the order of `c`.

    Raises:
        InputError: An argument is not valid, a variable is continuous, or no blocks are found.
        Interrupted: Ctrl-C ended the run. Its `result` is the best answer so far.

    >>> rows = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 3, 1, 3]]
    >>> milp([0, 4, 0, 2], integrality=1, constraints=(rows, [1, 1, 4], [1, 1, 4])).fun
    2.0
    """
    settings = _settings(options or {})
    model = _model(c, integrality, bounds, constraints)
    if blocks is None:
        block_of_row = find_blocks(model, "If you know its blocks, give them as `blocks`.")
    else:
        block_of_row = rows_within(model, _numbered(blocks, len(model.variables)))
    decomposed = decompose(model, block_of_row)
    try:
        return _in_scipy_terms(decomposed, solve(decomposed.program, **settings))
    except Interrupted as stop:
        raise Interrupted(_in_scipy_terms(decomposed, stop.result)) from None


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    for name in options.keys() - _OPTIONS.keys() - {"presolve"}:
        warnings.warn(f"nfold.milp does not use the option {name!r}.", RuntimeWarning, stacklevel=3)
    given = {_OPTIONS[k]: v for k, v in options.items() if k in _OPTIONS and v is not None}
    return given | {"progress": bool(given.get("progress"))}


def _array(value: Any, name: str) -> NDArray[Any]:
    check_length(value, name, MAX_VARIABLES)
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    except ValueError:
        raise InputError(f"{name} is {shown(value)}, whose rows differ in length.") from None
    # In a list with a float or an infinity, NumPy rounds a large int.
    mixed = array.dtype.kind == "f" and isinstance(value, list | tuple)
    if mixed and (np.isfinite(array) & (np.abs(array) >= 2**53)).any():
        return np.array(value, dtype=object)
    return array


def _vector(value: Any, name: str, length: int) -> NDArray[Any]:
    array = _array(value, name)
    try:
        return np.broadcast_to(array, (length,))
    except ValueError:
        raise InputError(
            f"{name} has shape {array.shape}. It must be one number, or {length} of them."
        ) from None


def _range(low: Any, high: Any, name: str, length: int) -> list[list[Exact | None]]:
    def side(value: Any, place: str, missing: float) -> list[Exact | None]:
        values = _vector(missing if value is None else value, place, length)
        return exact_bounds(values, missing, lambda k: f"{place}[{k}]")

    return [side(low, f"{name}.lb", -math.inf), side(high, f"{name}.ub", math.inf)]


def _model(c: Any, integrality: Any, bounds: Any, constraints: Any) -> LinearModel:
    costs = np.atleast_1d(_array(c, "c"))
    if costs.ndim != 1 or not costs.size:
        raise InputError(f"c has shape {costs.shape}. It must be a vector with at least one entry.")
    n = len(costs)
    if hasattr(bounds, "lb"):
        bounds = (bounds.lb, bounds.ub)
    if bounds is not None and not (hasattr(bounds, "__len__") and len(bounds) == 2):
        raise InputError(f"bounds is {shown(bounds)}. It must be a Bounds, or (lb, ub).")
    low, high = (0, None) if bounds is None else bounds
    lower, upper = _range(low, high, "bounds", n)
    rows, columns = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    values: list[Exact] = []
    row_lower: list[Exact | None] = []
    row_upper: list[Exact | None] = []
    for k, (matrix, low, high) in enumerate(_triples(constraints)):
        height, own_rows, own_columns, own_values = _entries(matrix, f"constraints[{k}].A", n)
        rows.append(own_rows + len(row_lower))
        columns.append(own_columns)
        values += own_values
        own_lower, own_upper = _range(low, high, f"constraints[{k}]", height)
        row_lower += own_lower
        row_upper += own_upper
    model = LinearModel(
        "The model",
        [f"x[{j}]" for j in range(n)],
        [str(i) for i in range(len(row_lower))],
        np.concatenate(rows),
        np.concatenate(columns),
        values,
        row_lower,
        row_upper,
        lower,
        upper,
        exact_numbers(costs, lambda j: f"c[{j}]"),
    )
    kinds = _vector(0 if integrality is None else integrality, "integrality", n).tolist()
    for j, kind in enumerate(kinds):
        if kind not in (0, 1):
            raise InputError(f"integrality[{j}] is {shown(kind)}. nfold takes only 1, integer.")
    require_whole(model, kinds, "If whole values will do, pass integrality=1.")
    return model


def _triples(constraints: Any) -> list[Sequence[Any]]:
    def is_matrix(value: Any) -> bool:
        if hasattr(value, "ndim"):
            return True
        try:
            return np.asarray(value).dtype.kind in "biuf" or np.ndim(value) == 2
        except ValueError:
            return False

    if constraints is None:
        return []
    # As in SciPy, three things of which the first is a matrix are one constraint.
    is_list = isinstance(constraints, list | tuple)
    if not is_list or (len(constraints) == 3 and is_matrix(constraints[0])):
        constraints = [constraints]
    triples: list[Sequence[Any]] = []
    for k, item in enumerate(constraints):
        if hasattr(item, "lb") and hasattr(item, "A"):
            item = (item.A, item.lb, item.ub)
        if not isinstance(item, list | tuple) or not 1 <= len(item) <= 3:
            raise InputError(
                f"constraints[{k}] is {shown(item)}. It must be a LinearConstraint or (A, lb, ub)."
            )
        triples.append((*item, None, None)[:3])
    return triples


def _entries(matrix: Any, name: str, n: int) -> tuple[int, Ints, Ints, list[Exact]]:
    """The height of a matrix, and the row, column and value of each entry, row by row."""
    sparse = hasattr(matrix, "tocoo") and matrix.ndim == 2
    matrix = matrix.tocoo(copy=True) if sparse else np.atleast_2d(_array(matrix, name))
    if matrix.ndim != 2 or matrix.shape[1] != n:
        raise InputError(f"{name} has shape {matrix.shape}, but c has {n} entries.")
    check_length(range(matrix.shape[0]), f"A column of {name}", MAX_VARIABLES)
    if sparse:
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        order = np.lexsort((matrix.col, matrix.row))
        rows, columns, values = matrix.row[order], matrix.col[order], matrix.data[order]
    else:
        rows, columns = np.nonzero(matrix != 0)
        values = matrix[rows, columns]
    numbers = exact_numbers(values, lambda k: f"{name}[{rows[k]}, {columns[k]}]")
    return matrix.shape[0], rows.astype(np.int64), columns.astype(np.int64), numbers


def _numbered(blocks: Any, n: int) -> Ints:
    labels = _vector(blocks, "blocks", n).tolist()
    number = {label: k for k, label in enumerate(dict.fromkeys(labels))}
    return np.array([number[label] for label in labels], dtype=np.int64)


def _in_scipy_terms(decomposed: Decomposed, result: Result) -> MilpResult:
    result = decomposed.translated(result)
    done = result.status == "optimal" or (result.status, result.stopped_by) == ("feasible", "goal")
    status = 0 if done else {"infeasible": 2, "unbounded": 3}.get(result.status, 1)
    solved = result.x is not None and result.objective is not None and status != 3
    within_gap = done and result.status != "optimal"
    return MilpResult(
        status=status,
        success=done,
        message="The solution is within mip_rel_gap." if within_gap else _MESSAGES[status],
        x=result.x.astype(float) if solved else None,
        fun=float(result.objective or 0) if solved else None,
        mip_dual_bound=None if result.bound is None else float(result.bound),
        mip_gap=result.gap,
        mip_node_count=result.nodes,
        exact=result,
    )
