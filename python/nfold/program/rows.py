"""A program's rows in whole numbers: a row with decimals is multiplied by a factor of its own."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from nfold import _core
from nfold.errors import InputError
from nfold.program import arrays
from nfold.program.arrays import Array, Ints, as_array, compact, exact_array, expanded, place, times
from nfold.program.storage import Batch, Block, Factors, Sparse
from nfold.support.decimals import Numbers
from nfold.support.exact import Exact, ratio, shown, whole
from nfold.support.limits import MAX_WHOLE

Blocks: TypeAlias = Block | list[Sparse]  # a list has a block for each brick


class Entries(NamedTuple):
    """A sparse argument of two or three axes."""

    shape: tuple[int, ...]
    places: tuple[Array, ...]
    values: Array


class Sides(NamedTuple):
    """Right-hand sides for rows that are multiplied by `factors`."""

    wholes: Ints
    given: Array | None  # exact, unless they are the same as `wholes`
    factors: Factors


def sparse_entries(value: Any, name: str) -> Entries | None:
    """Of a SciPy sparse matrix, or of one for each brick."""
    if hasattr(value, "tocoo") and len(value.shape) >= 2:
        coo = value.tocoo()
        index = coo.coords if len(value.shape) > 2 else (coo.row, coo.col)
        return Entries(tuple(coo.shape), tuple(index), as_array(coo.data, name))
    if not isinstance(value, list | tuple) or not value or not hasattr(value[0], "tocoo"):
        return None
    for brick, own in enumerate(value):
        if not hasattr(own, "tocoo") or own.shape != value[0].shape or len(own.shape) != 2:
            raise InputError(
                f"{name}[{brick}] is {shown(own)}. All must be sparse matrices of one shape."
            )
    coos = [own.tocoo() for own in value]
    bricks = np.repeat(np.arange(len(coos)), [len(coo.data) for coo in coos])
    rows, columns = (np.concatenate([getattr(coo, k) for coo in coos]) for k in ("row", "col"))
    mixed = len({coo.dtype for coo in coos}) > 1  # one type for all would round some
    data = [np.array(list(coo.data), object) if mixed else coo.data for coo in coos]
    shape = (len(coos), *coos[0].shape)
    return Entries(shape, (bricks, rows, columns), as_array(np.concatenate(data), name))


def read_block(value: Array | Entries, name: str) -> tuple[Blocks, Factors]:
    """The block in whole numbers, and the factors of its rows."""
    shape = value.shape[1:] if value.shape[:-2] == (1,) else value.shape
    if isinstance(value, Entries):
        return _sparse(value, shape, name)
    block, factors = _whole(value, name), None
    if block is None:
        own = compact(value)
        rows = np.broadcast_to(np.arange(own.shape[-2])[:, None], own.shape)
        block, factors = _made_whole(exact_array(own, name), rows, None, [0] * own.shape[-2], name)
        factors *= shape[-2] // own.shape[-2]
    if block.ndim == 3 and len(block) == 1:
        return expanded(block[0], shape[-2:]), factors
    return expanded(block, shape), factors


def _whole(array: Array, name: str, shrink: bool = False) -> Ints | None:
    """The array, unless it has decimals."""
    try:
        return arrays.wholes(array, name, shrink=shrink)
    except InputError:
        if _are_whole(exact_array(compact(array), name)):
            raise
        return None


def _are_whole(numbers: _core.Rationals) -> bool:
    return numbers.whole_rows(np.zeros(len(numbers), int), [1], [0])[1] == (1,)


def _made_whole(
    numbers: _core.Rationals, rows: Array, least: Factors, senses: Sequence[int], name: str
) -> tuple[Ints, tuple[int, ...]]:
    """In the shape of `rows`. See `Rationals.whole_rows`."""
    values, factors = numbers.whole_rows(rows, least or [1] * len(senses), senses)
    return _fitting(values.reshape(rows.shape), rows, factors, name), factors


def _sparse(given: Entries, shape: tuple[int, ...], name: str) -> tuple[Blocks, Factors]:
    def named(index: Sequence[Array], at: int) -> str:
        return place(name, tuple(int(axis[at]) for axis in index))

    numbers = Numbers(False).of_array(given.values, lambda at: named(given.places, at))
    size, (*bricks, rows, columns) = (shape[-2], shape[-1]), given.places
    # A Sparse is in the order of its columns.
    keys, rows, numbers = numbers.summed(sum(bricks) * np.int64(size[1]) + columns, rows)
    (brick, columns), factors = np.divmod(keys, max(size[1], 1)), None
    if not _are_whole(numbers):
        values, factors = _made_whole(numbers, rows, None, [0] * size[0], name)
    elif (values := numbers.array()).dtype == object:
        index, at = (brick, rows, columns)[-len(given.shape) :], int(np.abs(values).argmax())
        whole(values[at], named(index, at), -MAX_WHOLE, MAX_WHOLE)
    if len(shape) == 2:
        return Sparse.as_given(size, rows, columns, values), factors
    parts = (slice(*own) for own in pairwise(brick.searchsorted(np.arange(shape[0] + 1))))
    return [Sparse.as_given(size, rows[own], columns[own], values[own]) for own in parts], factors


def _fitting(values: Array, rows: Array, factors: Sequence[int], name: str) -> Ints:
    """`rows` broadcasts to the values, and has the row of each."""
    if values.dtype == object:
        at = int(np.abs(values).argmax())
        row = int(np.broadcast_to(rows, values.shape).flat[at])
        raise InputError(
            f"{name}: making row {row} whole takes a factor of {shown(factors[row])}, which "
            f"turns an entry into {shown(values.flat[at])}. The largest value allowed is "
            f"{MAX_WHOLE}: round the row to fewer digits, or use nfold.milp, which takes such rows."
        )
    return values


def read_sides(value: Array, name: str, senses: Sequence[int], factors: Factors) -> Sides:
    """The last axis is the rows'. An equation's side may call for a larger factor."""
    if factors is None and (plain := _whole(value, name, shrink=name == "b2")) is not None:
        return Sides(plain, None, None)
    own = compact(value)
    own = np.broadcast_to(own, (*own.shape[:-1], len(senses)))
    numbers, rows = exact_array(own, name), np.broadcast_to(np.arange(len(senses)), own.shape)
    # The left side is whole, so rounding an inequality's side inwards loses no solution.
    sides, factors = _made_whole(numbers, rows, factors, senses, name)
    return Sides(sides, numbers.array().reshape(own.shape), factors)


def rescaled(block: Blocks, before: Factors, after: Factors, name: str) -> Blocks:
    """A block whose rows have the factors `before`, with those of `after`."""
    if after is None or before == after:
        return block
    by = np.array(after, object) // np.array(before or [1], object)
    if isinstance(block, np.ndarray):
        return _fitting(times(block, by[:, None]), np.arange(len(by))[:, None], after, name)
    made = []
    for own in block if isinstance(block, list) else [block]:
        values = _fitting(times(own.values, by[own.rows]), own.rows, after, name)
        made.append(Sparse.as_given(own.shape, own.rows, own.columns, values))
    return made if isinstance(block, list) else made[0]


def with_global_rows(
    batches: Sequence[Batch], factors: Sequence[Factors], b1: Array, senses: Sequence[int]
) -> tuple[list[Batch], Sides]:
    """Batches whose global rows have factors of their own, brought to common ones."""
    distinct = {own for own in factors if own is not None}
    common = tuple(math.lcm(*row) for row in zip(*distinct, strict=True)) if distinct else None
    sides = read_sides(b1, "b1", senses, common)
    if sides.factors is None:
        return list(batches), sides
    made = [copy.copy(batch) for batch in batches]
    for batch, own in zip(made, factors, strict=True):
        block = rescaled(batch.A1, own, sides.factors, "A1")
        assert not isinstance(block, list)
        batch.A1 = block
        vars(batch).pop("delta", None)
    return made, sides


def as_given(block: Block, factors: Factors) -> Array:
    """A dense block with the numbers that the user gave."""
    dense = block.dense() if isinstance(block, Sparse) else block
    if factors is None or set(factors) == {1}:
        return dense
    quotients: Array = np.frompyfunc(ratio, 2, 1)(dense, np.array(factors, object)[:, None])
    return _core.Rationals(quotients.ravel().tolist()).array().reshape(dense.shape)


def unscaled(value: int, row: int, factors: Factors) -> Exact:
    """A value of a whole row in the user's terms."""
    return ratio(int(value), factors[row] if factors else 1)
