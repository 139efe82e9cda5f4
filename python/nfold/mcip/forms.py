"""Turns basic objects into bricks, each in the form that the solver prices fastest.

A brick is a short list of choices, a knapsack, or a path through a network. Some forms let modules
cover more than the object's values. That never helps, and `read` cuts the surplus off.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from nfold.arrays import SENSES, Array, Ints
from nfold.batch import Sparse
from nfold.mcip import subsets
from nfold.mcip.modules import BasicObject, Batches, Blocks, Module, Pieces, Rule
from nfold.mcip.subsets import MOST_JOBS_TO_LIST
from nfold.pacing import paced

# A class of equal jobs that fills more machines than this gets a global row, not a huge knapsack.
MOST_MACHINES_IN_A_KNAPSACK = 12
# The partitions of small classes are worked out together, in tables of about this many cells.
_CELLS_AT_ONCE = 200_000

_EQUAL, _AT_MOST, _AT_LEAST = SENSES["="], SENSES["<="], SENSES[">="]
_NONE = np.zeros(0, np.int64)
_ONE = np.ones((1, 1), np.int64)
_Kind: TypeAlias = tuple[Sequence[Module] | Rule, Sequence[str]]
_Class: TypeAlias = tuple[Batches, Sequence[int], list[int]]  # with its counts and equal objects


class Use(NamedTuple):
    """A module in a solution. The program reserved `room` for it, which is at least its size."""

    module: Module
    room: int
    times: int = 1


Reader: TypeAlias = Callable[[Ints, list[int]], list[Use]]  # of a point and the values uncovered


class Cover(NamedTuple):
    """Global rows of an object's own, for a brick whose copies are its modules."""

    row: Ints
    variable: Ints
    value: Ints
    demand: Ints
    room: Sequence[float]  # about how much room one unit of each row takes


@dataclass(eq=False, slots=True)
class Form:
    """Bricks that share their blocks. Brick i stands for the equal objects owners[i].

    One unit of variable[k] takes size[k] on a machine, from start[k] on if there are layers.
    """

    owners: list[list[int]]
    A2: Sparse
    sense2: Sequence[int]
    b2: Ints
    upper: Ints | int
    variable: Ints
    size: Ints
    read: Reader
    start: Ints = field(default_factory=lambda: _NONE)
    cover: Cover | None = None
    copies: int = 1  # for each object


@dataclass(frozen=True)
class Frame:
    """What the forms need to know about the machines."""

    largest: int  # no module may be larger
    layer: int  # 0 without layers
    most_batches: int  # of one class


def make_forms(objects: Sequence[BasicObject], frame: Frame) -> Iterator[Form]:
    """The bricks of all the objects."""
    same: dict[int, list[int]] = defaultdict(list)
    for index, item in paced(enumerate(objects)):
        same[id(item)].append(index)
    kinds: dict[_Kind, dict[Sequence[int], list[int]]] = {}
    for own in paced(same.values()):
        item = objects[own[0]]
        if not isinstance(item.modules, Rule) or any(item.values):
            owners = kinds.setdefault((simplest(item, frame.largest), item.sense), {})
            if (known := owners.setdefault(item.values, own)) is not own:
                known += own
    small: dict[int, list[_Class]] = defaultdict(list)
    for (rule, sense), owners in paced(kinds.items()):
        if not isinstance(rule, Batches):
            yield from _forms_of_kind(rule, sense, owners, frame)
            continue
        for counts, own in owners.items():
            if sum(counts) <= MOST_JOBS_TO_LIST:
                small[sum(counts)].append((rule, counts, own))
            elif partitions_of(rule, counts, frame.largest):
                yield _network(rule, own, counts, frame)
            else:
                yield from (_one_batch(rule, index, counts, frame) for index in own)
    for jobs, classes in small.items():
        at_once = _CELLS_AT_ONCE // subsets.partitions(jobs).size
        for first in range(0, len(classes), at_once):
            yield from _partitions(classes[first : first + at_once], jobs, frame)


def simplest(item: BasicObject, largest: int) -> Sequence[Module] | Rule:
    """The object's modules, by a rule that is cheaper to price if there is one."""
    rule = item.modules
    if isinstance(rule, Batches) and len(rule.lengths) == 1:
        work = item.values[0] * rule.lengths[0]
        if item.values[0] > MOST_JOBS_TO_LIST and (work <= MOST_MACHINES_IN_A_KNAPSACK * largest):
            return Pieces(rule.setup, rule.lengths[0])
    if isinstance(rule, Pieces) and rule.limit is not None and rule.limit >= item.values[0]:
        return Pieces(rule.setup, rule.grain)
    return rule


def partitions_of(rule: Batches, counts: Sequence[int], largest: int) -> int | None:
    """About how many variables describe all partitions of a class, or None if too many do."""
    if sum(counts) <= MOST_JOBS_TO_LIST:
        return subsets.PARTITIONS[sum(counts)]
    return subsets.network_arcs(rule.lengths, counts, largest - rule.setup)


def _forms_of_kind(
    modules: Sequence[Module] | Pieces | Blocks,
    sense: Sequence[str],
    owners: dict[Sequence[int], list[int]],
    frame: Frame,
) -> Iterator[Form]:
    equal, values = list(owners.values()), np.array(list(owners), np.int64)
    if isinstance(modules, Blocks):
        yield _time_line(modules, equal, values, frame)
    elif not isinstance(modules, Pieces):
        yield _listed(modules, sense, equal, values, frame)
    elif modules.limit in (1, 2):
        yield from (_cuts(modules, own, value, frame) for (value,), own in owners.items())
    else:
        yield _pieces(modules, equal, values, frame)


def most_uses(module: Module, values: Sequence[int], sense: Sequence[str]) -> int:
    """How often a module can be of use to an object."""
    rows = [row for row in zip(module.values, values, sense, strict=True) if row[0]]
    limits = [value // own for own, value, kind in rows if kind != ">="]
    return min(limits, default=max((-(-value // own) for own, value, _ in rows), default=0))


def _listed(
    given: Sequence[Module], sense: Sequence[str], equal: list[list[int]], b2: Ints, frame: Frame
) -> Form:
    """A variable for each module, as in the paper."""
    modules = [one for one in given if (one.start or 0) + one.size <= frame.largest]
    size = np.array([one.size for one in modules], np.int64)
    start = np.array([one.start or 0 for one in modules], np.int64)
    A2 = np.array([one.values for one in modules], np.int64).reshape(len(size), len(sense)).T
    senses = [SENSES[kind] for kind in sense]
    upper = [[most_uses(one, values, sense) for one in modules] for values in b2.tolist()]
    if frame.layer:
        time = np.arange(0, frame.largest, frame.layer)[:, None]
        A2 = np.vstack([A2, (start <= time) & (time < start + size)])
        b2 = np.hstack([b2, np.ones((len(b2), len(time)), np.int64)])
        senses += [_AT_MOST] * len(time)

    def read(point: Ints, left: list[int]) -> list[Use]:
        return [Use(modules[k], modules[k].size, int(point[k])) for k in point.nonzero()[0]]

    row, column = A2.nonzero()
    local = Sparse((len(A2), len(size)), row, column, A2[row, column])
    bounds = np.array(upper, np.int64).reshape(len(b2), len(size))
    return Form(equal, local, senses, b2, bounds, np.arange(len(size)), size, read, start)


def _pieces(rule: Pieces, equal: list[list[int]], values: Ints, frame: Frame) -> Form:
    """A covering knapsack. With a limit, a path on which each stage chooses a piece or none."""
    most = int(values.max())
    work = np.arange(1, min(most, (frame.largest - rule.setup) // rule.grain) + 1)
    if rule.limit is None:
        A2, sense2, b2, upper = _one_row(work), [_AT_LEAST], values, -(-most // work)
    else:
        stage = np.append(0, work)
        work = np.tile(stage, rule.limit)
        tail = np.repeat(np.arange(rule.limit), len(stage))
        A2, sense2, b2 = _path(tail, tail + 1, work, _AT_LEAST, values[:, 0])
        upper = np.ones_like(work)

    def read(point: Ints, left: list[int]) -> list[Use]:
        chosen = (point * work).nonzero()[0]
        return _cut(
            rule, sorted(zip(work[chosen].tolist(), point[chosen].tolist(), strict=True)), left[0]
        )

    variable = work.nonzero()[0]
    size = rule.setup + rule.grain * work[variable]
    return Form(equal, A2, sense2, b2, upper, variable, size, read)


def _cut(rule: Pieces, chosen: list[tuple[int, int]], left: int) -> list[Use]:
    """Pieces of exactly `left` in all, from (work, how many) in ascending order."""
    uses = []
    for work, times in reversed(chosen):
        room = rule.setup + rule.grain * work
        full = min(times, left // work)
        left -= full * work
        if full:
            uses.append(Use(Module(room, (work,)), room, full))
        if left and full < times:
            uses.append(Use(Module(rule.setup + rule.grain * left, (left,)), room))
            left = 0
    return uses


def _cuts(rule: Pieces, own: list[int], value: int, frame: Frame) -> Form:
    """A choice among the ways to cut an object into at most two pieces."""
    longer = np.arange(value if rule.limit == 1 else (value + 1) // 2, value + 1)
    longer = longer[rule.setup + rule.grain * longer <= frame.largest]
    work = np.stack([value - longer, longer], axis=1)

    def read(point: Ints, left: list[int]) -> list[Use]:
        return _cut(rule, [(q, 1) for q in work[point.argmax()].tolist() if q], value)

    return _choice(
        own, len(work), work.nonzero()[0], rule.setup + rule.grain * work[work > 0], read
    )


def _partitions(classes: list[_Class], jobs: int, frame: Frame) -> Iterator[Form]:
    """For classes of so many jobs each: a choice among the ways to divide them into batches."""
    sets = subsets.partitions(jobs)
    lengths = np.array([[rule.lengths[k] for k in _kinds(n)] for rule, n, _ in paced(classes)])
    setups = np.array([rule.setup for rule, _, _ in classes])
    size = (setups[:, None] + subsets.set_lengths(lengths))[:, sets]
    fits = size.max(axis=2) <= frame.largest
    present = fits[:, :, None] & (sets > 0)
    brick, partition, _ = present.nonzero()
    variable, size = (np.cumsum(fits, axis=1) - 1)[brick, partition], size[present]
    starts, ways = brick.searchsorted(np.arange(len(classes) + 1)).tolist(), fits.sum(axis=1)
    for k, (rule, counts, own) in enumerate(classes):
        entries = slice(starts[k], starts[k + 1])
        read = partial(_read_partition, rule, counts, fits[k])
        yield _choice(own, int(ways[k]), variable[entries], size[entries], read)


def _read_partition(
    rule: Batches, counts: Sequence[int], fits: Array, point: Ints, left: list[int]
) -> list[Use]:
    kinds = _kinds(counts)
    sets = subsets.partitions(len(kinds))[fits.nonzero()[0][point.argmax()]]
    return [_batch_of(rule, kinds, members) for members in sets.tolist() if members]


def _network(rule: Batches, own: list[int], counts: Sequence[int], frame: Frame) -> Form:
    """The ways to divide a few more jobs, as paths of batches."""
    # With the longest jobs first, the network has the fewest nodes.
    kinds = sorted(_kinds(counts), key=lambda kind: -rule.lengths[kind])
    size = rule.setup + subsets.set_lengths([rule.lengths[kind] for kind in kinds])
    tail, head, sets = subsets.network(np.flatnonzero(size <= frame.largest), len(kinds))
    A2, sense2, b2 = _path(tail, head, 0 * sets, _AT_MOST, np.zeros(1, np.int64))

    def read(point: Ints, left: list[int]) -> list[Use]:
        return [_batch_of(rule, kinds, members) for members in sets[point.nonzero()[0]].tolist()]

    return Form([own], A2, sense2, b2, 1, np.arange(len(sets)), size[sets], read)


def _kinds(counts: Sequence[int]) -> list[int]:
    """For each job of a class, which of the lengths it has."""
    return [kind for kind, count in enumerate(counts) for _ in range(count)]


def _batch_of(rule: Batches, kinds: list[int], members: int) -> Use:
    size, values = rule.setup, [0] * len(rule.lengths)
    for job, kind in enumerate(kinds):
        if members >> job & 1:
            size += rule.lengths[kind]
            values[kind] += 1
    return Use(Module(size, values), size)


def _one_batch(rule: Batches, index: int, counts: Sequence[int], frame: Frame) -> Form:
    """The brick is one batch, its copies are the class's batches, and global rows count the jobs.

    The path first chooses the batch's size, or no batch. Each later stage takes or skips some jobs
    of one length. The side row says that the jobs and the room not chosen fit on a machine.
    """
    grain = math.gcd(*rule.lengths)
    lengths = np.array(rule.lengths, np.int64) // grain
    work = sum(count * length for count, length in zip(counts, lengths.tolist(), strict=True))
    room = max(0, min(work, (frame.largest - rule.setup) // grain))
    stages = [
        (kind, bundle)
        for kind, count in enumerate(counts)
        for bundle in _bundles(min(count, room // int(lengths[kind])))
    ]
    kind, bundle = np.array(stages, np.int64).reshape(-1, 2).T
    content = np.arange(room + 1 if rule.setup <= frame.largest else 0)
    later = np.arange(1, len(stages) + 1)
    tail = np.concatenate([0 * content, [0], later, later])
    weight = np.concatenate([room - content, [room], bundle * lengths[kind], 0 * later])
    A2, sense2, b2 = _path(tail, tail + 1, weight, _AT_MOST, np.array([room]))
    takes = len(content) + later

    # The last row is implied for whole solutions, and makes the relaxation much stronger.
    cover = Cover(
        row=np.append(kind, np.full(len(content), len(counts))),
        variable=np.append(takes, content),
        value=np.append(bundle, np.ones_like(content)),
        demand=np.array([*counts, -(-work // max(room, 1))], np.int64),
        room=[*rule.lengths, rule.setup],
    )

    def read(point: Ints, left: list[int]) -> list[Use]:
        taken = np.bincount(kind, bundle * point[takes], len(counts)).astype(np.int64)
        values = np.minimum(taken, left)
        if not values.any():
            return []
        size = rule.setup + grain * int(values @ lengths)
        return [Use(Module(size, values.tolist()), rule.setup + grain * int(point.argmax()))]

    size, copies = rule.setup + grain * content, min(sum(counts), frame.most_batches)
    return Form([[index]], A2, sense2, b2, 1, content, size, read, cover=cover, copies=copies)


def _bundles(count: int) -> Iterator[int]:
    """Numbers whose subsets add up to exactly 0, 1, …, count."""
    bundle = 1
    while count > 0:
        yield min(bundle, count)
        count, bundle = count - bundle, 2 * bundle


def _time_line(rule: Blocks, equal: list[list[int]], values: Ints, frame: Frame) -> Form:
    """A path through time. Node 2ℓ is "at work after ℓ layers", and node 2ℓ + 1 is "idle".

    The arc that opens a block spans the layers of the setup, up to the first one with work in it.
    A path is in one place at a time, so the job's blocks never overlap.
    """
    layer, layers = frame.layer, frame.largest // frame.layer
    span = rule.setup // layer + 1
    opens, each = np.arange(max(0, layers - span + 1)), np.arange(layers)
    # The arcs: open a block, work on, stop, wait.
    tail = np.concatenate([2 * opens + 1, 2 * each[1:], 2 * each + 2, 2 * each + 1])
    head = np.concatenate([2 * (opens + span), 2 * each[1:] + 2, 2 * each + 3, 2 * each + 3])
    start = layer * np.append(opens, each[1:])
    size = layer * np.where(np.arange(len(start)) < len(opens), span, 1)
    work = np.zeros_like(tail)
    work[: len(size)] = size
    work[: len(opens)] -= rule.setup
    grain = math.gcd(layer, rule.setup)
    A2, sense2, b2 = _path(tail - 1, head - 1, work // grain, _AT_LEAST, -(-values[:, 0] // grain))

    def read(point: Ints, left: list[int]) -> list[Use]:
        blocks: list[list[int]] = []
        for arc in sorted(point[: len(size)].nonzero()[0], key=lambda arc: int(start[arc])):
            if arc < len(opens):
                blocks.append([int(start[arc]), 0])
            blocks[-1][1] += int(work[arc])
        uses, rest = [], left[0]
        for begin, offered in blocks:
            if done := min(offered, rest):
                padded = -(-(rule.setup + done) // layer) * layer
                uses.append(Use(Module(padded, (done,), begin), padded))
                rest -= done
        return uses

    return Form(equal, A2, sense2, b2, 1, np.arange(len(size)), size, read, start)


def _choice(own: list[int], ways: int, variable: Ints, size: Ints, read: Reader) -> Form:
    """Exactly one of so many variables is 1."""
    return Form([own], _ones(ways), (_EQUAL,), _ONE, 1, variable, size, read)


@cache
def _ones(t: int) -> Sparse:
    return _one_row(np.ones(t, np.int64))


def _one_row(values: Ints) -> Sparse:
    return Sparse((1, len(values)), np.zeros_like(values), np.arange(len(values)), values)


def _path(
    tail: Ints, head: Ints, weight: Ints, sense: int, totals: Ints
) -> tuple[Sparse, list[int], Ints]:
    """One unit flows from the first node to the last, and its weight is held against a total."""
    nodes, arcs = int(head.max()) + 1, np.arange(len(tail))
    rows = np.concatenate([tail, head, np.full_like(tail, nodes)])
    values = np.concatenate([np.full_like(tail, -1), np.ones_like(tail), weight])
    b2 = np.zeros((len(totals), nodes + 1), np.int64)
    b2[:, 0], b2[:, nodes - 1], b2[:, nodes] = -1, 1, totals
    A2 = Sparse((nodes + 1, len(arcs)), rows, np.tile(arcs, 3), values)
    return A2, [_EQUAL] * nodes + [sense], b2
