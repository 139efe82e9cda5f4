"""The splittable model: sections 4.2 and 5.1 of the paper.

Rounded down, the integer program is a relaxation although pieces need not be whole: once it is
fixed which job visits which machine, the amounts are a flow with whole capacities and demands.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from nfold.mcip import MCIP, BasicObject, Module, Pieces, Solution
from nfold.scheduling.jobs import Jobs
from nfold.scheduling.layout import Layout
from nfold.scheduling.models.grid import Grid, Refuted, Simplified, share_out, water_level

Content: TypeAlias = list[dict[int, int]]  # for each machine, the amount of each job on it

# When only a schedule is sought, a job keeps this many machines' worth of work for the MCIP to cut.
_MACHINES_KEPT = 3


@dataclass(frozen=True, eq=False)
class SimplifiedSplittable(Simplified):
    """The instance I₂."""

    setup: list[int]
    work: list[int]  # without that on full machines
    full: list[int]  # how many machines each job has to itself
    small: list[int]
    rounded: dict[int, tuple[int, int]]  # the other jobs' setup in units and work in grains


def paper_grid(jobs: Jobs, T: Fraction, epsilon: Fraction) -> Grid:
    return Grid(T, epsilon**2 * T, (1 + 2 * epsilon) * T, "up", small_setup=epsilon * T)


def guarantee(epsilon: Fraction, stretch: Fraction) -> Fraction:
    """T̆ / T, when containers stretch T̄ by the given factor."""
    return stretch * (1 + 2 * epsilon) + epsilon


def simplify(jobs: Jobs, grid: Grid) -> SimplifiedSplittable:
    T, setup = grid.tick(grid.T), grid.ticks(jobs.s)
    full, work = reserve_full_machines(setup, grid.ticks(jobs.p), T, grid.rounding != "nearest")
    if jobs.n and sum(full) >= jobs.m:
        raise Refuted("the machines that single jobs fill leave none for the rest")
    # With this many machines, no job has to share one.
    enough = sum(-(-p // (T - s)) if p else 1 for s, p in zip(setup, work, strict=True))
    small, free_space = remove_small_setup_jobs(setup, work, grid)
    rounded = round_times(setup, work, set(range(jobs.n)).difference(small), grid)
    machines = max(1, min(jobs.m - sum(full), enough))
    return SimplifiedSplittable(jobs, grid, machines, free_space, setup, work, full, small, rounded)


def reserve_full_machines(
    setup: Sequence[int], work: Sequence[int], T: int, keep_optimum: bool = True
) -> tuple[list[int], list[int]]:
    """How many machines each job can be given to itself in advance, and the work that is left.

    What is left fills O(n²) machines, so nothing after this step depends on m.

    Among the schedules of makespan T, take one with the fewest pieces and then the most machines
    that one job fills. Its graph of jobs and machines is a forest, since shifting work around a
    cycle would empty a piece. So a job shares at most n − 1 machines, and has at most one more that
    it does not fill. No two of these pieces add up to T with their setups: otherwise everything
    else on their two machines fits on one, and the job fills the other or needs one piece less. So
    all but one of them are shorter than T/2.
    """
    full, left = [], []
    for job, (s, p) in enumerate(zip(setup, work, strict=True)):
        if s > T or (s == T and p):
            raise Refuted(f"the setup of job {job} leaves no time for its work")
        elsewhere = T - s + (len(work) - 1) * max(0, -(-T // 2) - s)
        if not keep_optimum:
            elsewhere = min(elsewhere, _MACHINES_KEPT * (T - s))
        full.append(-(-(p - elsewhere) // (T - s)) if p > elsewhere else 0)
        left.append(p - full[-1] * (T - s))
    return full, left


def remove_small_setup_jobs(
    setup: Sequence[int], work: Sequence[int], grid: Grid
) -> tuple[list[int], int]:
    """I → I₁: the jobs that are removed, and the free space L that they need."""
    threshold = grid.tick(grid.small_setup)
    small = [job for job, s in enumerate(setup) if s < threshold]
    return small, sum(setup[job] + work[job] for job in small)


def round_times(
    setup: Sequence[int], work: Sequence[int], kept: set[int], grid: Grid
) -> dict[int, tuple[int, int]]:
    """I₁ → I₂."""
    return {job: grid.round_job(setup[job], work[job]) for job in sorted(kept)}


def build(simplified: SimplifiedSplittable, machines: int) -> MCIP:
    @cache
    def job(setup: int, work: int) -> BasicObject:
        return BasicObject((work,), Pieces(setup, simplified.grid.grain))

    return simplified.mcip([job(*times) for times in simplified.rounded.values()], machines)


def restore(simplified: SimplifiedSplittable, solution: Solution) -> Layout:
    setup, work, grid = simplified.setup, simplified.work, simplified.grid
    content = restore_times(simplified, solution, list(simplified.rounded), setup, work)
    insert_small_setup_jobs(content, simplified.small, setup, work)
    content = [own for own in content if own]
    rows = [(job, k, amount, 1) for k, own in enumerate(content) for job, amount in own.items()]
    machine = len(content)
    for job, count in enumerate(simplified.full):
        if count:
            rows.append((job, machine, grid.tick(grid.T) - setup[job], count))
            machine += count
    jobs, machines, amounts, repeats = ([row[k] for row in rows] for k in range(4))
    return Layout.stacked(simplified.jobs, jobs, machines, amounts, repeats, grid.scale)


def restore_times(
    simplified: Simplified,
    solution: Solution,
    job_of_object: Sequence[int],
    setup: Sequence[int],
    work: Sequence[int],
) -> Content:
    """I₂ → I₁: each machine's pieces, with the true times."""
    grid = simplified.grid
    grain = grid.grain * grid.unit_ticks
    amounts: list[dict[Module, list[int]]] = []
    for job, modules in zip(job_of_object, solution.modules, strict=True):
        pieces = [module for module, times in modules.items() for _ in range(times)]
        amounts.append({module: [] for module in modules})
        shares = share_out(work[job], [module.values[0] * grain for module in pieces])
        for module, amount in zip(pieces, shares, strict=True):
            amounts[-1][module].append(amount)

    def length(owner: int, module: Module) -> float:
        return (setup[job_of_object[owner]] + amounts[owner][module][0]) / grid.unit_ticks

    content: Content = []
    for placed in solution._assign(length, simplified.machines):
        content.append({})
        for owner, module in placed:
            job, amount = job_of_object[owner], amounts[owner][module].pop()
            if amount or not work[job]:
                content[-1][job] = content[-1].get(job, 0) + amount
    return content


def loads_of(content: Content, setup: Sequence[int]) -> list[int]:
    return [sum(setup[job] + amount for job, amount in own.items()) for own in content]


def insert_small_setup_jobs(
    content: Content, small: Sequence[int], setup: Sequence[int], work: Sequence[int]
) -> None:
    """I₁ → I: the jobs and their setups form one sequence, which is cut to fill the machines.

    Only the first job on a machine can lack its setup, so no machine passes the level by more than
    one small setup.
    """
    loads = loads_of(content, setup)
    level = water_level(loads, sum(setup[job] + work[job] for job in small))
    rooms: Iterator[tuple[dict[int, int], int]] = (
        (own, level - load) for own, load in zip(content, loads, strict=True) if load < level
    )
    own, room = content[loads.index(min(loads))], 0
    for job in small:
        left = setup[job] + work[job]
        while left:
            if not room:
                own, room = next(rooms)
            taken = min(left, room)
            if amount := min(left, work[job]) - min(left - taken, work[job]):
                own[job] = amount
            left, room = left - taken, room - taken
        if not work[job]:
            own[job] = 0
