"""The preemptive model: section 4.3 of the paper.

With layers, the modules are blocks on a time line, as in the paper. Without, they are the pieces of
the splittable model, at most (T − p)/s to a job, and `restore` puts them in order. That program is
far smaller, is a relaxation for the same reason as there, and is as good when jobs are many.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from nfold.mcip import MCIP, BasicObject, Blocks, Pieces, Solution
from nfold.scheduling.jobs import Jobs
from nfold.scheduling.layout import Layout
from nfold.scheduling.models.grid import Grid, Refuted, Simplified, refute_long_jobs, share_out
from nfold.scheduling.models.splittable import Content, loads_of, restore_times

# A limit on a job's pieces makes its brick slower, and seldom binds unless jobs are few. So a bound
# uses a limit above 1 only up to this many jobs, and only up to this many pieces.
_FEW_JOBS = 24
_FEW_PIECES = 3


class Block(NamedTuple):
    """A piece of a job, after its setup."""

    start: int
    machine: int
    job: int
    amount: int


@dataclass(frozen=True, eq=False)
class SimplifiedPreemptive(Simplified):
    """The instance I₃."""

    setup: list[int]
    work: list[int]
    medium: list[int]  # the small jobs with medium setups
    small: list[int]  # the small jobs with small setups
    rounded: dict[int, tuple[int, int]]  # the other jobs' setup in units and work in grains


def choose_delta(jobs: Jobs, T: Fraction, epsilon: Fraction) -> Fraction:
    """The largest power δ of ε for which the jobs with setups in [ε²δT, δT) take at most εmT.

    The ranges of every second power are disjoint. So if none down to ε^(2/ε) will do, 1/ε disjoint
    sets of jobs take more than εmT each.
    """
    for power in range(1, int(2 / epsilon) + 1):
        delta = epsilon**power
        low, high = (-(-limit // 1) for limit in (epsilon**2 * delta * T, delta * T))
        times = zip(jobs.s.tolist(), jobs.p.tolist(), strict=True)
        if sum(s + p for s, p in times if low <= s < high) <= epsilon * min(jobs.m, jobs.n) * T:
            return delta
    raise Refuted("the jobs and one setup for each take more time than all machines have")


def paper_grid(jobs: Jobs, T: Fraction, epsilon: Fraction) -> Grid:
    refute_long_jobs(jobs, T)
    delta = choose_delta(jobs, T, epsilon)
    mu = epsilon**2 * delta
    return Grid(
        T,
        epsilon * mu * T,
        (1 + 3 * epsilon) * T,
        "up",
        small_setup=mu * T,
        big_setup=delta * T,
        small_job=epsilon * T,
        layer=int(delta / mu),
    )


def guarantee(epsilon: Fraction, stretch: Fraction) -> Fraction:
    """T̆ / T. The paper has no containers for this model."""
    return 1 + 9 * epsilon


def simplify(jobs: Jobs, grid: Grid) -> SimplifiedPreemptive:
    refute_long_jobs(jobs, grid.T)
    setup, work = grid.ticks(jobs.s), grid.ticks(jobs.p)
    medium = remove_medium_setup_jobs(setup, work, grid)
    small, free_space = remove_small_setup_jobs(setup, work, grid)
    kept = sorted(set(range(jobs.n)).difference(medium, small))
    rounded = {job: round_times(setup[job], work[job], grid) for job in kept}
    machines = max(1, min(jobs.m, jobs.n))
    return SimplifiedPreemptive(
        jobs, grid, machines, free_space, setup, work, medium, small, rounded
    )


def remove_medium_setup_jobs(setup: Sequence[int], work: Sequence[int], grid: Grid) -> list[int]:
    """I → I₁: the small jobs with medium setups."""
    low, high, short = map(grid.tick, (grid.small_setup, grid.big_setup, grid.small_job))
    return [job for job, s in enumerate(setup) if low <= s < high and work[job] < short]


def remove_small_setup_jobs(
    setup: Sequence[int], work: Sequence[int], grid: Grid
) -> tuple[list[int], int]:
    """I₁ → I₂: the small jobs with small setups, and the free space L that they need."""
    if grid.layer and grid.rounding == "down":
        # Blocks that are moved to whole layers can grow, so no free space is certain to be left.
        return [job for job, s in enumerate(setup) if s < grid.unit_ticks], 0
    low, short = grid.tick(grid.small_setup), grid.tick(grid.small_job)
    small = [job for job, s in enumerate(setup) if s < low and work[job] < short]
    return small, sum(setup[job] + work[job] for job in small)


def round_times(setup: int, work: int, grid: Grid) -> tuple[int, int]:
    """I₂ → I₃: a job's setup in units, and its work in grains.

    In a bound on layers of one unit, blocks need not start or end with a layer.

    "interpolate" claims only L(prices), and that holds for any times. Fix the layer in which each
    end of a job's blocks lies; their price is then linear in the ends. At a vertex, ends are tied
    in chains by blocks that touch or are a bare setup. A chain that touches no border of a layer is
    held only by the job's total length, in which its ends count with alternating signs. So there is
    at most one, it counts with ±1, and it too is at whole times: the cheapest blocks are whole.

    "down" claims what branching proves, so a schedule must give a whole solution. Move every end of
    a block down to a whole time. Nothing overlaps, and each block keeps ⌊s⌋ ≥ 1 layers and loses
    less than one. So it is enough to take one layer off the setup and grant it to the work.
    """
    if grid.rounding == "up":
        work = max(1, grid.count(work, grid.layer)) * grid.layer
        if setup < grid.tick(grid.small_setup):
            return 0, work
        units = grid.layer if setup >= grid.tick(grid.big_setup) else 1
        return grid.count(setup, units) * units, work
    if grid.rounding == "nearest" and not grid.layer and not setup and work:
        setup, work = 1, work - 1  # or jobs are cut for nothing, and their pieces are hard to order
    setup, work = grid.round_job(setup, work)
    if grid.layer and grid.rounding == "down" and setup:
        return setup - 1, work + 1
    return setup, work


def build(simplified: SimplifiedPreemptive, machines: int) -> MCIP:
    grid = simplified.grid

    @cache
    def job(setup: int, work: int, limit: int | None) -> BasicObject:
        rule = Blocks(setup) if grid.layer else Pieces(setup, grid.grain, limit)
        return BasicObject((work,), rule)

    T = grid.tick(grid.T)
    objects = [
        job(*times, _most_pieces(simplified, T - simplified.work[k], simplified.setup[k]))
        for k, times in simplified.rounded.items()
    ]
    return simplified.mcip(objects, machines)


def _most_pieces(simplified: Simplified, spare: int, setup: int) -> int | None:
    """All setups of a job fit in the time that its work leaves. Two pieces are easy to order."""
    most = spare // setup if setup else None
    if most == 1:
        return 1
    if simplified.grid.rounding == "nearest":
        return 2
    return most if most and most <= _FEW_PIECES and simplified.jobs.n <= _FEW_JOBS else None


def restore(simplified: SimplifiedPreemptive, solution: Solution) -> Layout:
    grid, setup, work = simplified.grid, simplified.setup, simplified.work
    if grid.layer:
        blocks = restore_blocks(simplified, solution)
        blocks = insert_small_setup_jobs(blocks, simplified)
        blocks = sorted(blocks + insert_medium_setup_jobs(blocks, simplified))
    else:
        content = restore_times(simplified, solution, list(simplified.rounded), setup, work)
        _add_whole(content, simplified.small, setup, work)
        blocks = order_pieces(content, setup)
    blocks = _shift_left(blocks, setup)
    start, machine, job, amount = ([block[k] for block in blocks] for k in range(4))
    return Layout.timed(simplified.jobs, job, machine, start, amount, grid.scale)


def restore_blocks(simplified: SimplifiedPreemptive, solution: Solution) -> list[Block]:
    """I₃ → I₂: blocks with the true amounts. Each starts with a layer."""
    unit, jobs = simplified.grid.unit_ticks, list(simplified.rounded)
    pieces: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    content = solution._assign(lambda _, module: module.size, simplified.machines)
    for machine, placed in enumerate(content):
        for owner, module in placed:
            pieces[jobs[owner]].append(
                ((module.start or 0) * unit, machine, module.values[0] * unit)
            )
    blocks = []
    for job, own in pieces.items():
        amounts = share_out(simplified.work[job], [amount for _, _, amount in own])
        placed_first = [Block(*one[:2], job, x) for one, x in zip(own, amounts, strict=True)]
        blocks += [block for block in placed_first if block.amount] or placed_first[:1]
    return blocks


def insert_small_setup_jobs(blocks: list[Block], simplified: SimplifiedPreemptive) -> list[Block]:
    """I₂ → I₁: each layer grows by a window of μT, and the small jobs fill the free slots.

    The window pays for the setup that a big job lost. Where a run of free slots ends, either a job
    is cut and needs one more setup, or less than a setup is wasted; the run's window pays for that.
    A job stays on one machine: what is left of it when the slots run out goes on top.
    """
    grid, setup, work = simplified.grid, simplified.setup, simplified.work
    layer, window = grid.layer * grid.unit_ticks, grid.tick(grid.small_setup)
    window = window if grid.rounding == "up" else 0
    top = grid.capacity // grid.layer * (layer + window)
    stretched: list[list[Block]] = [[] for _ in range(simplified.machines)]
    for block in sorted(blocks):
        stretched[block.machine].append(
            block._replace(start=block.start // layer * (layer + window))
        )
    result, waiting = [block for own in stretched for block in own], simplified.small[::-1]
    for machine, own in enumerate(stretched):
        done = 0  # of the next job
        for start, end in _gaps(own, setup, top):
            while waiting and start + setup[job := waiting[-1]] < end:
                amount = min(work[job] - done, end - start - setup[job])
                result.append(Block(start, machine, job, amount))
                start, done = start + setup[job] + amount, done + amount
                if done == work[job]:
                    waiting.pop()
                    done = 0
        if waiting:
            result.append(Block(top, machine, waiting[-1], work[waiting.pop()] - done))
    # Jobs are left over only if they have no length, or if the grid promised them no room.
    return result + [
        Block(top, k % len(stretched), job, work[job]) for k, job in enumerate(waiting)
    ]


def _gaps(blocks: Sequence[Block], setup: Sequence[int], top: int) -> Iterator[tuple[int, int]]:
    free_from = 0
    for block in blocks:
        yield free_from, block.start
        free_from = block.start + setup[block.job] + block.amount
    yield free_from, top


def insert_medium_setup_jobs(blocks: list[Block], simplified: SimplifiedPreemptive) -> list[Block]:
    """I₁ → I: the blocks of the small jobs with medium setups, in a band of (δ + ε)T on top.

    The jobs wrap around the upper εT of the band, and the lower δT holds the setup of a job that
    was cut. Its two parts would overlap if it took more than εT with its setup, so such a job gets
    the band of one machine to itself. It uses up more than that machine's share of εT.
    """
    grid, setup, work = simplified.grid, simplified.setup, simplified.work
    bottom = max((start + setup[job] + amount for start, _, job, amount in blocks), default=0)
    height, base = grid.tick(grid.small_job), bottom + grid.tick(grid.big_setup)
    alone = [job for job in simplified.medium if setup[job] + work[job] > height]
    band = [Block(bottom, machine, job, work[job]) for machine, job in enumerate(alone)]
    position = len(alone) * height
    for job in (job for job in simplified.medium if setup[job] + work[job] <= height):
        machine, offset = divmod(position, height)
        position += setup[job] + work[job]
        over = offset + setup[job] + work[job] - height
        if over <= 0 or over < work[job]:
            band.append(Block(base + offset, machine, job, work[job] - max(0, over)))
        if over > 0:
            amount = min(over, work[job])
            band.append(Block(base + over - amount - setup[job], machine + 1, job, amount))
    return band


def _add_whole(content: Content, small: list[int], setup: list[int], work: list[int]) -> None:
    """Each job goes to the machine with the least load, the longest first."""
    lightest = sorted((load, machine) for machine, load in enumerate(loads_of(content, setup)))
    for job in sorted(small, key=lambda job: -setup[job] - work[job]):
        load, machine = lightest[0]
        content[machine][job] = work[job]
        heapq.heapreplace(lightest, (load + setup[job] + work[job], machine))


def order_pieces(content: Content, setup: Sequence[int]) -> list[Block]:
    """The pieces in an order in which to start them; `start` is only a rank.

    A job that is cut has an early piece, at the beginning of a machine, and a late one, at the end
    of another. Walking along trails of such jobs gives each machine as many early pieces as late
    ones, give or take one. On a machine with at most two, no piece then has to wait.
    """
    visits: dict[int, list[int]] = defaultdict(list)
    for machine, own in enumerate(content):
        for job in own:
            visits[job].append(machine)
    open_jobs = [[job for job in own if len(visits[job]) > 1] for own in content]
    for job, machines in visits.items():
        for machine in machines[1:-1]:
            open_jobs[machine].remove(job)
    early: list[tuple[int, int, int]] = []
    late: list[tuple[int, int, int]] = []
    # A trail from a machine of odd degree ends at another. What is left after those are cycles.
    for only_odd in (True, False):
        for machine in range(len(content)):
            if only_odd and len(open_jobs[machine]) % 2 == 0:
                continue
            while open_jobs[machine]:
                job = open_jobs[machine].pop()
                other = visits[job][0] + visits[job][-1] - machine
                open_jobs[other].remove(job)
                early.append((-setup[job] - content[other][job], machine, job))
                late.append((setup[job] + content[machine][job], other, job))
                machine = other
    middle = [(0, k, job) for job, own in visits.items() for k in (own[1:-1] if own[1:] else own)]
    ordered = [*sorted(early), *middle, *sorted(late)]
    return [Block(rank, k, job, content[k][job]) for rank, (_, k, job) in enumerate(ordered)]


def _shift_left(blocks: Sequence[Block], setup: Sequence[int]) -> list[Block]:
    """Start the blocks in the given order, each as soon as its machine and its job are free.

    The result never overlaps, and blocks in order of time that did not overlap start no later.
    """
    machine_free: dict[int, int] = defaultdict(int)
    job_free: dict[int, int] = defaultdict(int)
    shifted = []
    for _, machine, job, amount in blocks:
        start = max(machine_free[machine], job_free[job])
        machine_free[machine] = job_free[job] = start + setup[job] + amount
        shifted.append(Block(start, machine, job, amount))
    return shifted
