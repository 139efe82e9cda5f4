"""The setup class model: section 4.1 of the paper.

Rounded down, every batch of a schedule stays a module. Its setup and its long jobs shrink, and what
they lose, together with the tiny jobs, becomes placeholders of one grain. A batch's share of those
need not be whole, but shares can be made whole like the pieces of a splittable job.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

import numpy as np

from nfold.mcip import MCIP, BasicObject, Batches, Module, Solution
from nfold.mcip.subsets import MOST_JOBS_TO_LIST
from nfold.scheduling.jobs import Indices, Jobs, run_starts, sum_by
from nfold.scheduling.layout import Layout
from nfold.scheduling.models.grid import (
    GeometricSizes,
    Grid,
    Simplified,
    refute_long_jobs,
    water_level,
)

# Up to this many tiny jobs of a class are matched to its batches by subset sums, and more greedily.
_MOST_JOBS_TO_MATCH = 64
# A batch with long jobs is measured at least this finely, since each job adds an error.
_GRAINS_IN_A_STEP = 8


@dataclass(eq=False)
class RoundedClass:
    """A class of the simplified instance. Its setup and lengths are in units."""

    index: int
    setup: int = 0
    by_length: dict[int, list[int]] = field(default_factory=dict)  # the jobs that are kept
    tiny: list[int] = field(default_factory=list)
    placeholders: int = 0
    placeholder_length: int = 1

    @property
    def counts(self) -> dict[int, int]:
        counts = Counter({length: len(jobs) for length, jobs in self.by_length.items()})
        return dict(
            sorted((counts + Counter({self.placeholder_length: self.placeholders})).items())
        )


@dataclass(frozen=True, eq=False)
class SimplifiedClasses(Simplified):
    """The instance I₄."""

    setup: list[int]
    work: list[int]
    small: dict[int, list[int]]  # for each class, its small jobs if its setup is small
    classes: list[RoundedClass]  # one for each basic object


def paper_grid(jobs: Jobs, T: Fraction, epsilon: Fraction) -> Grid:
    return Grid(
        T,
        epsilon**5 * T,
        _stretch_of_simplifying(epsilon) * T,
        "up",
        small_setup=epsilon**3 * T,
        small_job=epsilon * T,
        tiny_job=epsilon**4 * T,
        small_group=epsilon**2 * T,
        growth=epsilon,
    )


def _stretch_of_simplifying(epsilon: Fraction) -> Fraction:
    return (1 + epsilon**2) * (1 + epsilon) * (1 + 3 * epsilon)


def guarantee(epsilon: Fraction, stretch: Fraction) -> Fraction:
    """T̆ / T, when containers stretch T̄ by the given factor. It allows for next-fit's last item."""
    bar = stretch * _stretch_of_simplifying(epsilon)
    return (1 + epsilon) ** 2 * bar + epsilon + 2 * epsilon**3


def simplify(jobs: Jobs, grid: Grid) -> SimplifiedClasses:
    refute_long_jobs(jobs, grid.T)
    setup, work = grid.ticks(jobs.s), grid.ticks(jobs.p)
    members: list[list[int]] = [[] for _ in setup]
    for job, k in enumerate(jobs.classes.tolist()):
        members[k].append(job)
    kept, small, free_space = remove_small_setup_jobs(members, setup, work, grid)
    if grid.rounding == "up":
        classes = [replace_tiny_jobs(k, own, work, grid) for k, own in kept.items()]
        round_geometrically(classes, raise_small_setups(setup, grid), grid)
    else:
        classes = [
            one for k, own in kept.items() for one in _round_class(k, own, setup[k], work, grid)
        ]
    machines = max(1, min(jobs.m, jobs.n))
    return SimplifiedClasses(jobs, grid, machines, free_space, setup, work, small, classes)


def remove_small_setup_jobs(
    members: Sequence[list[int]], setup: Sequence[int], work: Sequence[int], grid: Grid
) -> tuple[dict[int, list[int]], dict[int, list[int]], int]:
    """I → I₁: by class, the jobs that stay and the small ones with small setups; and L."""
    low, short = grid.tick(grid.small_setup), grid.tick(grid.small_job)
    kept, small, free_space = {}, {}, 0
    for k, own in enumerate(members):
        if setup[k] < low and (removed := [job for job in own if work[job] < short]):
            small[k], own = removed, [job for job in own if work[job] >= short]
            free_space += sum(work[job] for job in removed) + (0 if own else setup[k])
        if own:
            kept[k] = own
    return kept, small, free_space


def raise_small_setups(setup: Sequence[int], grid: Grid) -> list[int]:
    """I₁ → I₂."""
    low = grid.tick(grid.small_setup)
    return [max(s, low) for s in setup]


def replace_tiny_jobs(k: int, own: list[int], work: Sequence[int], grid: Grid) -> RoundedClass:
    """I₂ → I₃, for one class. Until the next step its lengths are in ticks."""
    length = grid.tick(grid.tiny_job)
    result = RoundedClass(k, tiny=[job for job in own if work[job] < length])
    if result.tiny:
        result.placeholders = max(1, -(-sum(work[job] for job in result.tiny) // length))
    result.placeholder_length = length
    for job in own:
        if work[job] >= length:
            result.by_length.setdefault(work[job], []).append(job)
    return result


def round_geometrically(classes: list[RoundedClass], setup: Sequence[int], grid: Grid) -> None:
    """I₃ → I₄: round up to a power of 1 + ε times the least length, and then to whole units."""
    lengths, setups = (
        GeometricSizes(int(least / grid.unit), grid.growth, grid.capacity)
        for least in (grid.tiny_job, grid.small_setup)
    )
    for one in classes:
        one.setup = setups.round_up(Fraction(setup[one.index], grid.unit_ticks))
        one.placeholder_length //= grid.unit_ticks
        exact, one.by_length = one.by_length, {}
        for ticks, own in exact.items():
            length = lengths.round_up(Fraction(ticks, grid.unit_ticks))
            one.by_length.setdefault(length, []).extend(own)


def _round_class(
    k: int, own: list[int], setup: int, work: Sequence[int], grid: Grid
) -> list[RoundedClass]:
    """The last three steps on a grid that is fitted to the instance."""
    if setup < grid.tick(grid.small_setup):
        # Each job is a batch of its own. A bound leaves the setup out, and a schedule repeats it.
        extra, grain = (setup, grid.step) if grid.rounding == "nearest" else (0, 1)
        lengths = (max(1, grid.count(extra + work[job], grain)) * grain for job in own)
        return [RoundedClass(k, 0, {x: [job]}) for x, job in zip(lengths, own, strict=True)]
    if k in grid.whole or (len(own) <= MOST_JOBS_TO_LIST and k not in grid.fluid):
        result = RoundedClass(k, grid.count(setup))
        for job in own:
            length = grid.count(work[job])
            (result.by_length.setdefault(length, []) if length else result.tiny).append(job)
        return [result]
    threshold = math.inf if k in grid.fluid else grid.tick(grid.tiny_job)
    result = RoundedClass(k, tiny=[job for job in own if work[job] < threshold])
    grain, setup_grain = grid.grain, grid.setup_grain
    if len(result.tiny) < len(own):
        grain = setup_grain = fine_grain(grid)
    rest = setup + sum(work[job] for job in own)
    for job in own:
        if work[job] >= threshold:
            length = grid.count(work[job], grid.job_grain) * grid.job_grain
            result.by_length.setdefault(length, []).append(job)
            rest -= length * grid.unit_ticks
    result.setup = grid.count(setup, setup_grain) * setup_grain
    result.placeholders = max(0, grid.count(rest - result.setup * grid.unit_ticks, grain))
    result.placeholder_length = grain
    return [result]


def fine_grain(grid: Grid) -> int:
    """The grain of classes that keep some long jobs. It divides `job_grain`."""
    return min(grid.grain, max(1, grid.step // _GRAINS_IN_A_STEP))


def build(simplified: SimplifiedClasses, machines: int) -> MCIP:
    @cache
    def setup_class(setup: int, counts: tuple[tuple[int, int], ...]) -> BasicObject:
        if not counts:
            return BasicObject((1,), [Module(setup, (1,))])
        lengths, values = zip(*counts, strict=True)
        return BasicObject(values, Batches(setup, lengths))

    objects = [setup_class(one.setup, tuple(one.counts.items())) for one in simplified.classes]
    return simplified.mcip(objects, machines)


def restore(simplified: SimplifiedClasses, solution: Solution) -> Layout:
    setup, work, classes = simplified.setup, simplified.work, simplified.classes
    batches = [
        restore_batches(one, modules, simplified)
        for one, modules in zip(classes, solution.modules, strict=True)
    ]

    def length(owner: int, module: Module) -> float:
        ticks = setup[classes[owner].index] + sum(work[job] for job in batches[owner][module][0])
        return ticks / simplified.grid.unit_ticks

    content: list[dict[int, list[int]]] = []
    for placed in solution._assign(length, simplified.machines):
        content.append({})
        for owner, module in placed:
            if own := batches[owner][module].pop():
                content[-1].setdefault(classes[owner].index, []).extend(own)
    insert_small_setup_jobs(content, simplified)
    machine_of_job = [0] * len(work)
    for machine, by_class in enumerate(content):
        for job in (job for own in by_class.values() for job in own):
            machine_of_job[job] = machine
    return Layout.assigned(simplified.jobs, machine_of_job)


def restore_batches(
    one: RoundedClass, modules: dict[Module, int], simplified: SimplifiedClasses
) -> dict[Module, list[list[int]]]:
    """I₄ → I₁: the jobs of each batch of a class."""
    work, unit = simplified.work, simplified.grid.unit_ticks
    waiting = {length: own.copy() for length, own in one.by_length.items()}
    batches: dict[Module, list[list[int]]] = defaultdict(list)
    contents, rooms, lengths = [], [], list(one.counts)
    for module in (module for module, times in modules.items() for _ in range(times)):
        own: list[int] = []
        for length, count in zip(lengths, module.values, strict=bool(lengths)):
            ready = waiting.get(length, [])
            own += [ready.pop() for _ in range(min(count, len(ready)))]
        batches[module].append(own)
        contents.append(own)
        rooms.append(module.size * unit - simplified.setup[one.index] - sum(work[j] for j in own))
    insert_tiny_jobs(contents, rooms, one.tiny, work, unit)
    return batches


def insert_tiny_jobs(
    batches: list[list[int]], rooms: list[int], tiny: list[int], work: Sequence[int], unit: int
) -> None:
    """I₃ → I₂: the tiny jobs take the room of the placeholders.

    If the rooms are enough in all, no batch passes its room by more than one tiny job.
    """
    if len(batches) == 1 or not tiny:
        batches[0] += tiny
        return
    tiny = sorted(tiny, key=lambda job: -work[job])
    shares = _greedy_shares(rooms, tiny, work)
    if len(tiny) <= _MOST_JOBS_TO_MATCH:

        def excess(shares: list[list[int]]) -> int:
            loads = (sum(work[job] for job in share) for share in shares)
            return max(load - room for load, room in zip(loads, rooms, strict=True))

        shares = min(shares, _matched_shares(rooms, tiny, work, unit), key=excess)
    for batch, share in zip(batches, shares, strict=True):
        batch += share


def _greedy_shares(rooms: list[int], tiny: list[int], work: Sequence[int]) -> list[list[int]]:
    shares: list[list[int]] = [[] for _ in rooms]
    roomiest = sorted((-room, k) for k, room in enumerate(rooms))
    for job in tiny:
        lack, k = roomiest[0]
        shares[k].append(job)
        heapq.heapreplace(roomiest, (lack + work[job], k))
    return shares


def _matched_shares(
    rooms: list[int], tiny: list[int], work: Sequence[int], unit: int
) -> list[list[int]]:
    """From the smallest room up, each takes the subset whose length in units is nearest to it."""
    shares: list[list[int]] = [[] for _ in rooms]
    *order, last = sorted(range(len(rooms)), key=rooms.__getitem__)
    for k in order:
        lengths, sums = [(2 * work[job] + unit) // (2 * unit) for job in tiny], [1]
        for length in lengths:
            sums.append(sums[-1] | sums[-1] << length)
        wanted = max(0, rooms[k] // unit)
        total = (sums[-1] & (2 << wanted) - 1).bit_length() - 1
        if (above := sums[-1] >> wanted) and (above & -above).bit_length() <= wanted - total:
            total = wanted + (above & -above).bit_length() - 1
        for position in reversed(range(len(tiny))):
            if not sums[position] >> total & 1:
                shares[k].append(tiny[position])
                total -= lengths[position]
        tiny = [job for job in tiny if job not in shares[k]]
    shares[last] = tiny
    return shares


def glue_small_groups(
    content: list[dict[int, list[int]]], simplified: SimplifiedClasses
) -> list[tuple[int, list[int], int]]:
    """The sequence for next-fit, as (class, jobs, length).

    When the small jobs of a class are little work in all, they are glued together: to a large job
    of the class if it has one, and else to its setup, as one container.
    """
    work, limit = simplified.work, simplified.grid.small_group * simplified.grid.scale
    host = {k: own for by_class in content for k, own in by_class.items()}
    sequence = []
    for k, own in simplified.small.items():
        total = sum(work[job] for job in own)
        if total > limit:
            sequence += [(k, [job], work[job]) for job in sorted(own, key=lambda job: -work[job])]
        elif k in host:
            host[k] += own
        else:
            sequence.append((k, own, simplified.setup[k] + total))
    return sequence


def insert_small_setup_jobs(
    content: list[dict[int, list[int]]], simplified: SimplifiedClasses
) -> None:
    """I₁ → I: next-fit into the free space, which passes the level by one item at most."""
    if not simplified.small:
        return
    setup, work = simplified.setup, simplified.work
    sequence = glue_small_groups(content, simplified)
    loads = [
        sum(setup[k] + sum(work[job] for job in own) for k, own in by_class.items())
        for by_class in content
    ]
    level, machine = water_level(loads, sum(length for _, _, length in sequence)), 0
    # The lightest machine comes last, since it takes the items of no length that are left over.
    order = sorted(range(len(loads)), key=lambda k: -loads[k])
    for k, own, length in sequence:
        while loads[order[machine]] >= level and machine + 1 < len(order):
            machine += 1
        content[order[machine]].setdefault(k, []).extend(own)
        loads[order[machine]] += length


def batches_as_jobs(jobs: Jobs, layout: Layout) -> tuple[Jobs, Indices]:
    """An instance without setups whose jobs are a schedule's batches, and each job's batch."""
    batch = np.cumsum(run_starts(layout.machine, jobs.classes[layout.job])) - 1
    lengths = sum_by(batch, layout.setup + layout.amount, int(batch[-1]) + 1)
    one_class = np.zeros(len(lengths), np.int64)
    return Jobs("class", jobs.m, lengths, 0 * lengths[:1], one_class), batch[layout.job.argsort()]
