"""The preemptive model: section 4.3 of the paper.

With layers, the modules are blocks on a time line, as in the paper. Without, they are the pieces of
the splittable model, at most (T − p)/s to a job, and `restore` puts them in order. That program is
far smaller, is a relaxation for the same reason as there, and is as good when jobs are many.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nfold import _core
from nfold._core import Objects, Placement
from nfold.scheduling.models.grid import Grid, Refuted, refute_long_jobs
from nfold.scheduling.models.pieces import SimplifiedJobs, restore_times, share_out
from nfold.scheduling.problem.jobs import Indices, Jobs, Wholes, run_starts
from nfold.scheduling.problem.layout import Layout
from nfold.support.pacing import paced, poll

# A limit on a job's pieces makes its brick slower, and seldom binds unless machines are few. So a
# bound uses a limit above 1 only up to this many machines, and only up to this many pieces.
_FEW_MACHINES = 16
_FEW_PIECES = 3


class Block(NamedTuple):
    """A piece of a job, after its setup."""

    start: int
    machine: int
    job: int
    amount: int


@dataclass(frozen=True, eq=False)
class SimplifiedPreemptive(SimplifiedJobs):
    """The instance I₃."""

    medium: Indices  # the small jobs with medium setups


def choose_delta(jobs: Jobs, T: Fraction, epsilon: Fraction) -> Fraction:
    """The largest power δ of ε for which the jobs with setups in [ε²δT, δT) take at most εmT.

    The ranges of every second power are disjoint. So if none down to ε^(2/ε) will do, 1/ε disjoint
    sets of jobs take more than εmT each.
    """
    for power in range(1, int(2 / epsilon) + 1):
        delta = epsilon**power
        low, high = (-(-limit // 1) for limit in (epsilon**2 * delta * T, delta * T))
        medium = (low <= jobs.s) & (jobs.s < high)
        if int((jobs.s + jobs.p)[medium].sum()) <= epsilon * min(jobs.m, jobs.n) * T:
            return delta
    raise Refuted("the jobs and one setup for each take more time than all machines have")


def paper_grid(jobs: Jobs, T: Fraction, epsilon: Fraction) -> Grid:
    """The constants of section 4.3."""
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
    """I → I₃."""
    refute_long_jobs(jobs, grid.T)
    setup, work = grid.ticks(jobs)
    medium = remove_medium_setup_jobs(setup, work, grid)
    small, free_space = remove_small_setup_jobs(setup, work, grid)
    stays = ~(medium | small)
    rounded = round_times(setup[stays], work[stays], grid)
    poll()
    removed, kept, on_top = (marks.nonzero()[0] for marks in (small, stays, medium))
    machines = max(1, min(jobs.m, jobs.n))
    return SimplifiedPreemptive(
        jobs, grid, machines, free_space, setup, work, removed, kept, rounded, on_top
    )


def remove_medium_setup_jobs(setup: Wholes, work: Wholes, grid: Grid) -> NDArray[np.bool_]:
    """I → I₁: marks the small jobs with medium setups."""
    low, high, short = map(grid.tick, (grid.small_setup, grid.big_setup, grid.small_job))
    return (low <= setup) & (setup < high) & (work < short)


def remove_small_setup_jobs(
    setup: Wholes, work: Wholes, grid: Grid
) -> tuple[NDArray[np.bool_], int]:
    """I₁ → I₂: marks the small jobs with small setups, and gives the free space L for them."""
    small = (setup < grid.tick(grid.small_setup)) & (work < grid.tick(grid.small_job))
    return small, int((setup + work)[small].sum())


def round_times(setup: Wholes, work: Wholes, grid: Grid) -> tuple[Wholes, Wholes]:
    """I₂ → I₃: the jobs' setups in units, and their work in grains."""
    if grid.rounding == "up":
        in_layers = grid.count(setup, grid.layer) * grid.layer
        units = np.where(setup >= grid.tick(grid.big_setup), in_layers, grid.count(setup))
        units = np.where(setup < grid.tick(grid.small_setup), 0, units)
        return units, np.maximum(1, grid.count(work, grid.layer)) * grid.layer
    if grid.rounding == "nearest" and not grid.layer:
        # Without a setup, jobs are cut for nothing, and their pieces are hard to order.
        free = ((setup == 0) & (work > 0)).astype(np.int64)
        setup, work = setup + free, work - free
    return grid.round_jobs(setup, work)


def build(simplified: SimplifiedPreemptive) -> Objects:
    """Each job is a basic object, and its modules are blocks or pieces."""
    grid = simplified.grid
    if grid.layer:
        return Objects.blocks(*simplified.rounded)
    limits = _most_pieces(simplified.jobs, grid)[simplified.kept]
    return Objects.pieces(*simplified.rounded, grid.grain, limits)


def _most_pieces(jobs: Jobs, grid: Grid) -> Wholes:
    """For each job, or 0 for no limit. All its setups fit in the time that its work leaves."""
    setup, work = grid.ticks(jobs)
    most = np.where(setup > 0, (grid.tick(grid.T) - work) // np.maximum(setup, 1), 0)
    if grid.rounding == "nearest":  # two pieces are easy to order
        return np.where(most == 1, 1, 2)
    return np.where(most <= (_FEW_PIECES if jobs.m <= _FEW_MACHINES else 1), most, 0)


def restore(simplified: SimplifiedPreemptive, solution: Placement) -> Layout:
    """I₃ → I. Every piece then starts as early as it can."""
    jobs, scale = simplified.jobs, simplified.grid.scale
    if not simplified.grid.layer:
        pieces = restore_times(simplified, solution, simplified.small)
        return Layout.of(_core.in_a_good_order(jobs.core, pieces, scale))
    blocks = insert_small_setup_jobs(restore_blocks(simplified, solution), simplified)
    blocks = sorted(blocks + insert_medium_setup_jobs(blocks, simplified))
    return Layout.of(_core.earliest(jobs.core, _as_parts(blocks), scale))


def _as_parts(blocks: list[Block]) -> _core.Parts:
    start, machine, job, amount = np.array(blocks, object).reshape(-1, 4).T
    return _core.Parts(job, machine, amount, start=start)


def restore_blocks(simplified: SimplifiedPreemptive, solution: Placement) -> list[Block]:
    """I₃ → I₂: blocks with the true amounts. Each starts with a layer."""
    amount, job = share_out(simplified, solution), simplified.kept[solution.owner]
    machine = solution.assign(solution.size, simplified.machines)
    start = solution.start.astype(object) * simplified.grid.unit_ticks
    used = (amount > 0) | run_starts(job)
    return list(map(Block, *(column[used].tolist() for column in (start, machine, job, amount))))


def insert_small_setup_jobs(blocks: list[Block], simplified: SimplifiedPreemptive) -> list[Block]:
    """I₂ → I₁: each layer grows by a window of μT, and the small jobs fill the free slots.

    The window pays for the setup that a big job lost. Where a run of free slots ends, either a job
    is cut and needs one more setup, or less than a setup is wasted; the run's window pays for that.
    A job stays on one machine: what is left of it when the slots run out goes on top.
    """
    grid, layer = simplified.grid, simplified.grid.layer * simplified.grid.unit_ticks
    grown = layer + (grid.tick(grid.small_setup) if grid.rounding == "up" else 0)
    blocks = [block._replace(start=block.start // layer * grown) for block in paced(blocks)]
    filled = _core.fill_gaps(_as_parts(blocks), simplified, grid.capacity // grid.layer * grown)
    job, machine, _, start, _, amount = (column.tolist() for column in filled.columns())
    return list(map(Block, start, machine, job, amount))


def insert_medium_setup_jobs(blocks: list[Block], simplified: SimplifiedPreemptive) -> list[Block]:
    """I₁ → I: the blocks of the small jobs with medium setups, in a band of (δ + ε)T on top.

    The jobs wrap around the upper εT of the band, and the lower δT holds the setup of a job that
    was cut. Its two parts would overlap if it took more than εT with its setup, so such a job gets
    the band of one machine to itself. It uses up more than that machine's share of εT.
    """
    grid, setup, work = simplified.grid, simplified.setup.tolist(), simplified.work.tolist()
    bottom = max((start + setup[job] + amount for start, _, job, amount in blocks), default=0)
    height, base = grid.tick(grid.small_job), bottom + grid.tick(grid.big_setup)
    alone = [job for job in simplified.medium.tolist() if setup[job] + work[job] > height]
    band = [Block(bottom, machine, job, work[job]) for machine, job in enumerate(alone)]
    position = len(alone) * height
    for job in (job for job in simplified.medium.tolist() if setup[job] + work[job] <= height):
        machine, offset = divmod(position, height)
        position += setup[job] + work[job]
        over = offset + setup[job] + work[job] - height
        if over <= 0 or over < work[job]:
            band.append(Block(base + offset, machine, job, work[job] - max(0, over)))
        if over > 0:
            amount = min(over, work[job])
            band.append(Block(base + over - amount - setup[job], machine + 1, job, amount))
    return band
