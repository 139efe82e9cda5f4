"""The one place where the arguments of `Program` and `Brick` are checked and become a Batch."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from nfold.errors import InputError
from nfold.program import arrays, rows
from nfold.program.arrays import NO_BOUND, Array, Ints, as_array, first_true, place, times, wholes
from nfold.program.storage import Batch, Block, Factors, Sparse
from nfold.support.exact import ratio, shown
from nfold.support.limits import MAX_VARIABLES

_TABLES = ("cost", "lower", "upper", "quadratic")
# The number of axes that an argument has when it differs from brick to brick.
_AXES = {"b2": 2, "A1": 3, "A2": 3, "count": 1, **dict.fromkeys(_TABLES, 2)}


class Read(NamedTuple):
    """The bricks that the arguments describe."""

    batch: Batch
    scale: int  # that made the costs whole
    factors1: Factors
    own: dict[str, list[Sparse]]  # "A1" and "A2", if each brick has a sparse block of its own


def read_batch(given: dict[str, Any], sense2: object, *, single: bool) -> Read:
    if given["cost"] is None:
        raise InputError("cost is None. Pass 0 to ask for any feasible point.")
    raw = {name: _raw(value, name) for name, value in given.items() if value is not None}
    t = _columns(raw)
    n = 1 if single else _bricks(raw)
    if max(n, t, n * t) > MAX_VARIABLES:
        raise InputError(f"There are {n} bricks of {t} variables. {too_many('variables')}")
    A1, factors1 = _block(raw.get("A1"), "A1", n, t, single)
    A2, factors2 = _block(raw.get("A2"), "A2", n, t, single)
    s = _first(A2).shape[-2]
    b2 = raw.get("b2", np.zeros(0))
    if b2.shape not in ((n, s), (s,)) and (b2.size or s * n) and (b2.ndim or s != 1):
        wanted = f"({s},)" if single else f"(n, s) = ({n}, {s})"
        raise InputError(f"b2 has shape {b2.shape}. It must have shape {wanted}.")
    for name in _TABLES:
        if name in raw:
            _require_broadcast(raw[name], name, (t,) if single else (n, t))
    lower, upper = _bounds(raw.get("lower"), raw.get("upper"))
    cost, quadratic, scale = _costs(raw["cost"], raw.get("quadratic"))
    count = _count(raw.get("count"), n)
    sense = arrays.senses(sense2, "sense2", s)
    sides = rows.Sides(np.zeros((1, s), np.int64), None, factors2)
    if b2.size:
        sides = rows.read_sides(b2, "b2", sense, factors2)
    A2 = rows.rescaled(A2, factors2, sides.factors, "A2")
    batch = Batch(
        n, _first(A1), _first(A2), sense, sides.wholes, cost, lower, upper, quadratic, count
    )
    if sides.given is not None:
        batch.factors2, batch.given_b2 = sides.factors, sides.given.reshape(-1, s)
    own = {name: block for name, block in (("A1", A1), ("A2", A2)) if isinstance(block, list)}
    return Read(batch, scale, factors1, own)


def _first(blocks: rows.Blocks) -> Block:
    return blocks[0] if isinstance(blocks, list) else blocks


def with_own_blocks(batch: Batch, own: dict[str, list[Sparse]]) -> list[Batch]:
    """A batch shares a sparse block, so each brick that has its own is a batch."""
    if not own:
        return [batch]
    parts = [batch.part(brick) for brick in range(batch.n)]
    for name, blocks in own.items():
        for part, block in zip(parts, blocks, strict=True):
            setattr(part, name, block)
    return parts


def too_many(what: str) -> str:
    return f"The limit is {MAX_VARIABLES} {what}."


def read_b1(value: object, r: int | None) -> Array:
    """The global right-hand side as it is given, for `r` rows if that is known."""
    array = np.zeros(0, np.int64) if value is None else as_array(value, "b1")
    height = array.size if r is None else r
    if array.shape != (height,) and (array.ndim or height != 1):
        raise InputError(f"b1 has shape {array.shape}. It must have shape (r,) = ({height},).")
    if height > MAX_VARIABLES:
        raise InputError(f"b1 has {height} rows. {too_many('rows')}")
    return array


def read_flag(value: object, name: str) -> bool:
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} is {shown(value)}. It must be True or False.")
    return bool(value)


def _raw(value: Any, name: str) -> Any:
    entries = rows.sparse_entries(value, name) if name in ("A1", "A2") else None
    return entries or as_array(value, name)


def _columns(raw: dict[str, Any]) -> int:
    for name in ("A1", "A2"):
        if name in raw and len(raw[name].shape) >= 2:
            return int(raw[name].shape[-1])
    widths = [raw[name].shape[-1] for name in _TABLES if name in raw and raw[name].ndim]
    return int(next((width for width in widths if width != 1), 1))


def _bricks(raw: dict[str, Any]) -> int:
    lengths = [
        (name, int(raw[name].shape[0]))
        for name, axes in _AXES.items()
        if name in raw and len(raw[name].shape) == axes
    ]
    return next((n for name, n in lengths if n != 1 or name not in _TABLES), 1)


def _block(value: Any, name: str, n: int, t: int, single: bool) -> tuple[rows.Blocks, Factors]:
    if value is None or value.shape == (0,):
        return np.zeros((0, t), np.int64), None
    shape = tuple(value.shape)
    if len(shape) < 2 or shape[-1] != t or shape[:-2] not in ([()] if single else [(), (n,)]):
        height = "r" if name == "A1" else "s"
        wanted = f"({height}, {t})" if single else f"({height}, {t}) or ({n}, {height}, {t})"
        raise InputError(f"{name} has shape {shape}. It must have shape {wanted}.")
    if shape[-2] > MAX_VARIABLES:
        raise InputError(f"{name} has {shape[-2]} rows. {too_many('rows')}")
    return rows.read_block(value, name)


def _require_broadcast(array: Array, name: str, shape: tuple[int, ...]) -> None:
    if array.shape == shape:
        return
    axes = zip(reversed(array.shape), reversed(shape), strict=False)
    if array.ndim > len(shape) or any(length not in (1, wanted) for length, wanted in axes):
        letters = "(n, t)" if len(shape) == 2 else "(t,)"
        raise InputError(
            f"{name} has shape {array.shape}, which does not broadcast to {letters} = {shape}."
        )


def _bounds(lower: Array | None, upper: Array | None) -> tuple[Ints, Ints]:
    low = np.array(-NO_BOUND) if lower is None else wholes(lower, "lower", missing=-NO_BOUND)
    high = np.array(NO_BOUND) if upper is None else wholes(upper, "upper", missing=NO_BOUND)
    if arrays.some(crossed := low > high):
        index = first_true(crossed)
        below, above = (np.broadcast_to(bound, crossed.shape)[index] for bound in (low, high))
        raise InputError(
            f"{place('lower', index)} is {below}, which is above the upper bound of {above}."
        )
    return low, high


def _costs(cost: Array, quadratic: Array | None) -> tuple[Array, Array | None, int]:
    linear, linear_scale = arrays.scaled_costs(cost, "cost")
    if quadratic is None:
        return linear, None, linear_scale
    square, square_scale = arrays.scaled_costs(quadratic, "quadratic")
    scale = math.lcm(linear_scale, square_scale)
    linear, square = times(linear, scale // linear_scale), times(square, scale // square_scale)
    return linear, square if square.any() else None, scale


def _count(array: Array | None, n: int) -> Ints | int:
    if array is None:
        return 1
    if array.shape not in ((), (n,)):
        raise InputError(f"count has shape {array.shape}. It must have shape (n,) = ({n},).")
    count = wholes(array, "count")
    if arrays.some(count < 0):
        index = first_true(count < 0)
        raise InputError(f"{place('count', index)} is {count[index]}. It must not be negative.")
    return count


def minimising(batch: Batch, own_scale: int, scale: int, maximize: bool, owner: str = "") -> Batch:
    """The batch with its costs as the core takes them: times `scale`, and to be minimised."""
    if batch.quadratic is not None:
        wrong = batch.quadratic > 0 if maximize else batch.quadratic < 0
        if wrong.any():
            index = first_true(wrong)
            value = ratio(int(batch.quadratic[index]), own_scale)
            rule = "at most 0 to maximise" if maximize else "at least 0 to minimise"
            where = place(f"{owner}quadratic", index[1:] if owner else index)
            raise InputError(f"{where} is {shown(value)}. It must be {rule}.")
    factor = scale // own_scale * (-1 if maximize else 1)
    if factor == 1:
        return batch
    batch = copy.copy(batch)
    batch.cost = times(batch.cost, factor)
    if batch.quadratic is not None:
        batch.quadratic = times(batch.quadratic, factor)
    return batch


def merged(bricks: Sequence[Batch]) -> list[Batch]:
    """Single bricks, with each run of one shape put into one batch."""
    runs = groupby(bricks, lambda b: (b.t, b.sense2, b.factors2, _identity(b.A1), _identity(b.A2)))
    return [_stacked(list(run)) for _, run in runs]


def _identity(block: Block) -> object:
    """Sparse blocks join a batch only when they are equal. Dense ones can be stacked."""
    if isinstance(block, Sparse):
        return block.rows.tobytes(), block.columns.tobytes(), block.values.tobytes()
    return None


def _stacked(bricks: list[Batch]) -> Batch:
    first = bricks[0]
    if len(bricks) == 1:
        return first
    zero = np.zeros((1, 1), np.int64)
    squares = _rows([zero if brick.quadratic is None else brick.quadratic for brick in bricks])
    batch = Batch(
        len(bricks),
        _blocks([brick.A1 for brick in bricks]),
        _blocks([brick.A2 for brick in bricks]),
        first.sense2,
        _rows([brick.b2 for brick in bricks]),
        _rows([brick.cost for brick in bricks]),
        _rows([brick.lower for brick in bricks]),
        _rows([brick.upper for brick in bricks]),
        squares if squares.any() else None,
        np.concatenate([brick.count for brick in bricks]),
    )
    if given := [brick.given_b2 for brick in bricks if brick.given_b2 is not None]:
        batch.factors2, batch.given_b2 = first.factors2, _rows(given)
    return batch


def _rows(tables: list[Array]) -> Array:
    width = 0 if any(not table.size for table in tables) else max(table.size for table in tables)
    kind = object if any(table.dtype == object for table in tables) else np.int64
    stack: Array = np.empty((len(tables), width), kind)
    for index, table in enumerate(tables):
        stack[index] = table[0]
    return stack


def _blocks(blocks: list[Any]) -> Block:
    if isinstance(blocks[0], Sparse):
        return blocks[0]
    stack: Ints = np.array(blocks)
    return stack[0].copy() if (stack == stack[0]).all() else stack
