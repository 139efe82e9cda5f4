"""The arguments of scipy.optimize.milp as a model. An error begins with the words of SciPy's."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from nfold import _core
from nfold.adapters.common import read_bounds
from nfold.decomposition.linear_model import OBJECTIVE, LinearModel
from nfold.errors import InputError
from nfold.support.decimals import Array, Numbers
from nfold.support.exact import shown
from nfold.support.lengths import check_length
from nfold.support.limits import MAX_VARIABLES

_COSTS = "`c` must be a one-dimensional array of finite numbers with at least one element"
_KINDS = "`integrality` must contain integers 0-3 and be broadcastable to `c.shape`"
_PAIR = "`bounds` must be convertible into an instance of `scipy.optimize.Bounds`"
_BOUNDS = "`bounds.lb` and `bounds.ub` must contain reals and be broadcastable to `c.shape`"
_ROWS = (
    "`constraints` (or each element within `constraints`) must be convertible into an instance of "
    "`scipy.optimize.LinearConstraint`"
)


def read_model(c: Any, integrality: Any, bounds: Any, constraints: Any, exact: bool) -> LinearModel:
    """The model that the arguments of `milp` state."""
    for name, value in (("c", c), ("integrality", integrality)):
        if hasattr(value, "tocoo"):
            raise InputError(f"`{name}` must be a dense array.")
    numbers = Numbers(not exact)
    with _rule(_COSTS):
        costs = np.atleast_1d(_array(c, "c"))
        if costs.ndim != 1 or not (n := costs.size):
            raise InputError(f"c has shape {costs.shape}.")
        cost = numbers.of_array(costs, lambda j: f"c[{j}]", is_cost=True)
    integer, (lower, upper) = _integers(integrality, n), _bounds(bounds, n, numbers)
    draft, m = _core.Draft(lower, upper, integer, False), 0
    draft.add_terms(np.full(n, OBJECTIVE), np.arange(n), cost)
    for k, (matrix, low, high) in enumerate(_triples(constraints)):
        height, rows, columns, values = _entries(matrix, f"constraints[{k}].A", n, numbers)
        with _rule(_ROWS):
            draft.add_rows(*_range(low, high, f"constraints[{k}]", height, numbers))
        draft.add_terms(rows + m, columns, values)
        m += height
    numbers.note("The model", 'options={"exact": True}')
    return LinearModel(draft, "The model", [f"x[{j}]" for j in range(n)], list(map(str, range(m))))


def read_blocks(blocks: Any, n: int) -> list[int]:
    """A number for each variable, from labels of any kind."""
    labels = _vector(blocks, "blocks", n).tolist()
    number = {label: k for k, label in enumerate(dict.fromkeys(labels))}
    return [number[label] for label in labels]


@contextlib.contextmanager
def _rule(words: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{words}. {error}") from None


def _integers(integrality: Any, n: int) -> Array:
    with _rule(_KINDS):
        kinds = _vector(0 if integrality is None else integrality, "integrality", n)
        if len(others := np.flatnonzero((kinds != 0) & (kinds != 1))):
            fault = f"integrality[{others[0]}] is {shown(kinds[others[0]])}."
            if kinds[others[0]] not in (2, 3):
                raise InputError(fault)
    if len(others):
        raise InputError(f"{fault} nfold does not take semi-continuous or semi-integer variables.")
    return np.asarray(kinds == 1)


def _bounds(bounds: Any, n: int, numbers: Numbers) -> tuple[_core.Rationals, _core.Rationals]:
    if hasattr(bounds, "lb"):
        bounds = (bounds.lb, bounds.ub)
    if bounds is not None and not (hasattr(bounds, "__len__") and len(bounds) in (1, 2)):
        raise InputError(f"{_PAIR}. bounds is {shown(bounds)}, and not (lb, ub).")
    low, high = (0, None) if bounds is None else (*bounds, None)[:2]
    if hasattr(low, "tocoo") or hasattr(high, "tocoo"):
        raise InputError("Lower and upper bounds must be dense arrays.")
    with _rule(_BOUNDS):
        sizes = {_array(low, "bounds.lb").size, _array(high, "bounds.ub").size} - {1}
    unequal = "`lb`, `ub`, and `keep_feasible` must be broadcastable"
    with _rule(unequal if len(sizes) > 1 else _BOUNDS):
        return _range(low, high, "bounds", n, numbers)


def _array(value: Any, name: str) -> Array:
    check_length(value, name, MAX_VARIABLES)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} is {shown(value)}, whose rows differ in length.") from None
    # In a list with a float or an infinity, NumPy rounds a large int.
    mixed = array.dtype.kind == "f" and isinstance(value, list | tuple)
    if mixed and (np.isfinite(array) & (np.abs(array) >= 2**53)).any():
        return np.array(value, dtype=object)
    return array


def _vector(value: Any, name: str, length: int) -> Array:
    array = _array(value, name)
    try:
        return np.broadcast_to(array, (length,))
    except ValueError:
        raise InputError(
            f"{name} has shape {array.shape}. It must be one number, or {length} of them."
        ) from None


def _range(
    low: Any, high: Any, name: str, length: int, numbers: Numbers
) -> tuple[_core.Rationals, _core.Rationals]:
    def side(value: Any, place: str, sign: int) -> _core.Rationals:
        values = _vector(sign * np.inf if value is None else value, place, length)
        return read_bounds(numbers, values, sign, lambda k: f"{place}[{k}]")

    return side(low, f"{name}.lb", -1), side(high, f"{name}.ub", 1)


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
    is_list = isinstance(constraints, Iterable) and not hasattr(constraints, "ndim")
    listed = list(constraints) if is_list else [constraints]
    # As in SciPy, three things of which the first is a matrix are one constraint.
    if len(listed) == 3 and is_matrix(listed[0]):
        listed = [listed]
    triples: list[Sequence[Any]] = []
    for k, item in enumerate(listed):
        if hasattr(item, "lb") and hasattr(item, "A"):
            item = (item.A, item.lb, item.ub)
        if not isinstance(item, list | tuple) or not 1 <= len(item) <= 3:
            raise InputError(f"{_ROWS}. constraints[{k}] is {shown(item)}, and not (A, lb, ub).")
        triples.append((*item, None, None)[:3])
    return triples


def _entries(
    matrix: Any, name: str, n: int, numbers: Numbers
) -> tuple[int, Array, Array, _core.Rationals]:
    """The height of a matrix, and the rows, columns and values of its entries."""
    if not (sparse := hasattr(matrix, "tocoo")):
        matrix = np.atleast_2d(_array(matrix, name))
    elif matrix.ndim != 2:
        matrix = matrix.reshape(-1, matrix.shape[-1])
    if matrix.ndim != 2 or matrix.shape[1] != n:
        raise InputError(
            f"The shape of `A` must be (len(b_l), len(c)). {name} has shape {matrix.shape}, but c "
            f"has {n} entries."
        )
    check_length(range(matrix.shape[0]), f"A column of {name}", MAX_VARIABLES)
    if not sparse:
        rows, columns = np.nonzero(matrix != 0)
        values = matrix[rows, columns]
    elif matrix.format == "csr":  # SciPy's conversion takes a tenth of a small model's time
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        columns, values = matrix.indices[: len(rows)], matrix.data[: len(rows)]
    else:
        matrix = matrix.tocoo()
        rows, columns, values = matrix.row, matrix.col, matrix.data
    read = numbers.of_array(values, lambda k: f"{name}[{rows[k]}, {columns[k]}]")
    return matrix.shape[0], rows.astype(np.int64), columns, read
