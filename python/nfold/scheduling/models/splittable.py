"""The splittable model: sections 4.2 and 5.1 of the paper.

Rounded down, the integer program is a relaxation although pieces need not be whole: once it is
fixed which job visits which machine, the amounts are a flow with whole capacities and demands.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from nfold import _core
from nfold._core import Objects, Parts, Placement
from nfold.scheduling.models.grid import Grid, Refuted
from nfold.scheduling.models.pieces import SimplifiedJobs, restore_times
from nfold.scheduling.problem.jobs import Jobs, Wholes, renumbered
from nfold.scheduling.problem.layout import Layout
from nfold.support.pacing import poll

# When only a schedule is sought, a job keeps this many machines' worth of work for the MCIP to cut.
_MACHINES_KEPT = 3


@dataclass(frozen=True, eq=False)
class SimplifiedSplittable(SimplifiedJobs):
    """The instance I₂. Its work is without that on full machines."""

    full: Wholes  # how many machines each job has to itself


def paper_grid(jobs: Jobs, T: Fraction, epsilon: Fraction) -> Grid:
    """The constants of section 4.2."""
    return Grid(T, epsilon**2 * T, (1 + 2 * epsilon) * T, "up", small_setup=epsilon * T)


def guarantee(epsilon: Fraction, stretch: Fraction) -> Fraction:
    """T̆ / T, when containers stretch T̄ by the given factor."""
    return stretch * (1 + 2 * epsilon) + epsilon


def simplify(jobs: Jobs, grid: Grid) -> SimplifiedSplittable:
    """I → I₂, without the machines that single jobs fill."""
    T, (setup, work) = grid.tick(grid.T), grid.ticks(jobs)
    full, work = reserve_full_machines(setup, work, T, grid.rounding != "nearest")
    if jobs.n and int(full.sum()) >= jobs.m:
        raise Refuted("the machines that single jobs fill leave none for the rest")
    # With this many machines, no job has to share one.
    enough = int(np.maximum(1, -(-work // np.maximum(1, T - setup))).sum())
    machines = max(1, min(jobs.m - int(full.sum()), enough))
    poll()
    small, free_space = remove_small_setup_jobs(setup, work, grid)
    rounded = round_times(setup[~small], work[~small], grid)
    poll()
    removed, kept = small.nonzero()[0], (~small).nonzero()[0]
    return SimplifiedSplittable(
        jobs, grid, machines, free_space, setup, work, removed, kept, rounded, full
    )


def reserve_full_machines(
    setup: Wholes, work: Wholes, T: int, keep_optimum: bool = True
) -> tuple[Wholes, Wholes]:
    """How many machines each job can be given to itself in advance, and the work that is left.

    What is left fills O(n²) machines, so nothing after this step depends on m.

    Among the schedules of makespan T, take one with the fewest pieces and then the most machines
    that one job fills. Its graph of jobs and machines is a forest, since shifting work around a
    cycle would empty a piece. So a job shares at most n − 1 machines, and has at most one more that
    it does not fill. No two of these pieces add up to T with their setups: otherwise everything
    else on their two machines fits on one, and the job fills the other or needs one piece less. So
    all but one of them are shorter than T/2.
    """
    room = T - setup
    if (hopeless := (room < 0) | (room == 0) & (work > 0)).any():
        raise Refuted(f"the setup of job {hopeless.argmax()} leaves no time for its work")
    elsewhere = room + (len(work) - 1) * np.maximum(0, -(-T // 2) - setup)
    if not keep_optimum:
        elsewhere = np.minimum(elsewhere, _MACHINES_KEPT * room)
    full = np.maximum(0, -((elsewhere - work) // np.maximum(1, room)))
    return full, work - full * room


def remove_small_setup_jobs(
    setup: Wholes, work: Wholes, grid: Grid
) -> tuple[NDArray[np.bool_], int]:
    """I → I₁: marks the jobs that are removed, and gives the free space L that they need."""
    small = setup < grid.tick(grid.small_setup)
    return small, int((setup + work)[small].sum())


def round_times(setup: Wholes, work: Wholes, grid: Grid) -> tuple[Wholes, Wholes]:
    """I₁ → I₂."""
    return grid.round_jobs(setup, work)


def build(simplified: SimplifiedSplittable) -> Objects:
    """Each job is a basic object, and its modules are pieces."""
    return Objects.pieces(*simplified.rounded, simplified.grid.grain, None)


def restore(simplified: SimplifiedSplittable, solution: Placement) -> Layout:
    """I₂ → I, with the full machines as repeated parts."""
    grid, filling = simplified.grid, simplified.full.nonzero()[0]
    pieces = restore_times(simplified, solution, simplified.small[:0])
    job, machine, one, _, _, amount = insert_small_setup_jobs(pieces, simplified).columns()
    (used, machine), repeat = renumbered(machine), simplified.full[filling]
    own, room = (
        len(used) + np.cumsum(repeat) - repeat,
        grid.tick(grid.T) - simplified.setup[filling],
    )
    columns = map(np.append, (job, machine, amount, one), (filling, own, room, repeat))
    return Layout.of(_core.stacked(simplified.jobs.core, Parts(*columns), grid.scale))


def insert_small_setup_jobs(pieces: Parts, simplified: SimplifiedSplittable) -> Parts:
    """I₁ → I: the jobs and their setups form one sequence, which is cut to fill the machines.

    Only the first job on a machine can lack its setup, so no machine passes the level by more than
    one small setup.
    """
    return _core.pour_in(pieces, simplified)
