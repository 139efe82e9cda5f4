"""A program as the checks of bounds see it: blocks of plain whole numbers, to be minimised."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from nfold.checking.clock import Clock
from nfold.checking.programs.region import Entries, Range, Region
from nfold.decomposition.linear_model import Unnamed
from nfold.program.arrays import NO_BOUND, SENSE_NAMES
from nfold.support.exact import Exact

_BRICKS_AT_ONCE = 10_000  # between two looks at the clock


class Block(NamedTuple):
    """Variables that no local row ties to any others."""

    region: Region
    above: tuple[Entries, ...]  # each variable's entries in the global rows
    cost: Sequence[int]
    squares: Sequence[int]
    copies: int


@dataclass(frozen=True)
class Blocks:
    """The true objective is offset + the blocks' costs / scale. To maximise, scale is negative."""

    blocks: list[Block]
    rows: list[Range]  # the global ones
    factors: list[Exact]  # each of them is the user's row times this
    scale: int
    offset: Exact = 0


def of_program(program: Any, clock: Clock) -> Blocks:
    """A block for each brick of a `Program` that has a copy."""
    blocks: list[Block] = []
    for batch in program._batches:
        for first in range(0, batch.n, _BRICKS_AT_ONCE):
            clock.poll()
            blocks += _of_batch(batch.part(slice(first, first + _BRICKS_AT_ONCE)))
    rows = list(map(_range, program.sense1, program._b1.tolist()))
    return Blocks(blocks, rows, list(program._factors1 or [1] * len(rows)), program._scale)


def _of_batch(batch: Any) -> Iterator[Block]:
    """Equal boxes and sides are made once, which saves most of the time and the memory."""
    senses, n, t = [SENSE_NAMES[code] for code in batch.sense2], batch.n, batch.t

    def rows(table: Any, width: int) -> list[tuple[int, ...]]:
        own = list(map(tuple, np.broadcast_to(table, (len(table), width)).tolist()))
        return own * n if len(own) == 1 else own

    sides = cache(lambda b2: tuple(map(_range, senses, b2)))
    box = cache(lambda lower, upper: tuple(zip(_ends(lower), _ends(upper), strict=True)))
    regions = map(
        Region,
        _columns(batch.A2, n),
        map(sides, rows(batch.b2, batch.s)),
        map(box, rows(batch.lower, t), rows(batch.upper, t)),
    )
    squares = rows([[0]] if batch.quadratic is None else batch.quadratic, t)
    counts = np.broadcast_to(batch.count, n).tolist()
    made = map(Block, regions, _columns(batch.A1, n), rows(batch.cost, t), squares, counts)
    return (block for block in made if block.copies)


def _columns(block: Any, n: int) -> list[tuple[Entries, ...]]:
    """For each of n bricks. The block is a stack, or one matrix for all, dense or sparse."""
    if len(block.shape) == 3:
        return [_columns(own, 1)[0] for own in block]
    if isinstance(block, np.ndarray):
        return [tuple(tuple((i, a) for i, a in enumerate(c) if a) for c in block.T.tolist())] * n
    columns: list[list[tuple[int, int]]] = [[] for _ in range(block.shape[1])]
    entries = (block.rows.tolist(), block.columns.tolist(), block.values.tolist())
    for i, k, a in zip(*entries, strict=True):
        columns[k].append((i, a))
    return [tuple(map(tuple, columns))] * n


def _ends(bounds: Sequence[int]) -> list[int | None]:
    return [None if abs(bound) == NO_BOUND else bound for bound in bounds]


def _range(sense: str, side: int) -> Range:
    return None if sense == "<=" else side, None if sense == ">=" else side


def of_model(model: Unnamed, global_rows: Collection[int], clock: Clock) -> Blocks:
    """The blocks that are left without these rows. Any choice of them gives true bounds."""
    (starts, column, entries), (lower, upper), costs = model.entries, model.bounds, model.cost
    above: list[list[tuple[int, int]]] = [[] for _ in costs]
    inside: list[list[tuple[int, int]]] = [[] for _ in costs]
    place = {row: k for k, row in enumerate(global_rows)}
    ranges, factors = [], []
    for row, (low, high) in enumerate(zip(*model.sides, strict=True)):
        clock.poll()
        values = entries[starts[row] : starts[row + 1]]
        top = math.lcm(*(value.denominator for value in values))
        bottom = math.gcd(*(value.numerator for value in values)) or 1
        factors.append(Fraction(top, bottom))
        ranges.append(_inwards(low, high, factors[-1]))
        if row in place or (low, high) != (None, None):
            for k, value in zip(column[starts[row] : starts[row + 1]], values, strict=True):
                entry = place.get(row, row), value * top // bottom
                (above if row in place else inside)[k].append(entry)
    squares = model.quadratic or [0] * len(above)
    scale = math.lcm(*{cost.denominator for cost in (*costs, *squares)})
    scale *= -1 if model.maximize else 1
    blocks = []
    for members in _connected(inside):
        clock.poll()
        rows = {row: i for i, row in enumerate(sorted({r for k in members for r, _ in inside[k]}))}
        region = Region(
            tuple(tuple((rows[row], a) for row, a in inside[k]) for k in members),
            tuple(ranges[row] for row in rows),
            tuple(_inwards(lower[k], upper[k], 1) for k in members),
        )
        cost, square = ([int(own[k] * scale) for k in members] for own in (costs, squares))
        blocks.append(Block(region, tuple(tuple(above[k]) for k in members), cost, square, 1))
    kept = [ranges[row] for row in place], [factors[row] for row in place]
    return Blocks(blocks, kept[0], list(kept[1]), scale, model.offset)


def _inwards(low: Exact | None, high: Exact | None, factor: Exact) -> Range:
    return (
        None if low is None else math.ceil(low * factor),
        None if high is None else math.floor(high * factor),
    )


def _connected(columns: list[list[tuple[int, int]]]) -> Iterator[list[int]]:
    """The sets of variables that rows join."""
    members_of = defaultdict(list)
    for k, entries in enumerate(columns):
        for row, _ in entries:
            members_of[row].append(k)
    unseen = [True] * len(columns)
    for first in range(len(columns)):
        found, waiting = [], [first]
        while waiting:
            if unseen[k := waiting.pop()]:
                unseen[k] = False
                found.append(k)
                waiting += [other for row, _ in columns[k] for other in members_of.pop(row, ())]
        if found:
            yield sorted(found)
