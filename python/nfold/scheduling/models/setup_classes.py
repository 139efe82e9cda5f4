"""The setup class model: section 4.1 of the paper.

Rounded down, every batch of a schedule stays a module, and none grows.

- With a small setup, each job is a module of its own, and the setup is left out.
- A class whose partitions are listed, or are a network, only has its times rounded down.
- In any other class the setup and the long jobs are rounded down to multiples of a grain. What one
  setup and those jobs lose, together with the tiny jobs, becomes placeholders of one grain. A
  batch's share of those need not be whole. But its price bends only at whole steps, and those too
  are multiples of the grain, so shares can be made whole like the pieces of a splittable job.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from nfold._core import MOST_JOBS_TO_LIST, Objects, round_classes
from nfold.scheduling.models.batches import RoundedClasses, SimplifiedClasses
from nfold.scheduling.models.batches import restore as restore
from nfold.scheduling.models.grid import GeometricSizes, Grid, refute_long_jobs
from nfold.scheduling.problem.jobs import Indices, Jobs, Wholes, renumbered, sum_by
from nfold.support.pacing import poll

# A batch with long jobs is measured at least this finely, since each job adds an error.
_GRAINS_IN_A_STEP = 8


def paper_grid(jobs: Jobs, T: Fraction, epsilon: Fraction) -> Grid:
    """The constants of section 4.1."""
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
    """I → I₄."""
    refute_long_jobs(jobs, grid.T)
    setup, work = grid.ticks(jobs)
    small, free_space = remove_small_setup_jobs(jobs.classes, setup, work, grid)
    job = np.flatnonzero(~small)
    poll()
    rounding = _round_as_the_paper if grid.rounding == "up" else _round_as_fitted
    classes = rounding(job, jobs.classes[job], setup, work[job], grid)
    poll()
    machines, removed = max(1, min(jobs.m, jobs.n)), np.flatnonzero(small)
    return SimplifiedClasses(jobs, grid, machines, free_space, setup, work, removed, classes)


def remove_small_setup_jobs(
    classes: Indices, setup: Wholes, work: Wholes, grid: Grid
) -> tuple[NDArray[np.bool_], int]:
    """I → I₁: marks the small jobs with small setups, and gives the free space L for them."""
    small = (setup < grid.tick(grid.small_setup))[classes] & (work < grid.tick(grid.small_job))
    emptied = np.bincount(classes[~small], minlength=len(setup)) == 0
    return small, int(work[small].sum()) + int(setup[emptied].sum())


def raise_small_setups(setup: Wholes, grid: Grid) -> Wholes:
    """I₁ → I₂."""
    raised: Wholes = np.maximum(setup, grid.tick(grid.small_setup))
    return raised


def replace_tiny_jobs(
    owner: Indices, work: Wholes, classes: int, grid: Grid
) -> tuple[NDArray[np.bool_], Indices]:
    """I₂ → I₃: marks the tiny jobs, and counts each class's placeholders."""
    length = grid.tick(grid.tiny_job)
    tiny = work < length
    least = np.minimum(1, np.bincount(owner[tiny], minlength=classes))
    enough = -(-sum_by(owner[tiny], work[tiny], classes).astype(work.dtype) // length)
    return tiny, np.maximum(least, enough).astype(np.int64)


def round_geometrically(ticks: Wholes, least: Fraction, grid: Grid) -> Indices:
    """I₃ → I₄: round up to a power of 1 + ε times the least length, and then to whole units."""
    sizes = GeometricSizes(int(least / grid.unit), grid.growth, grid.capacity)
    return sizes.round_up(ticks, grid.unit_ticks)


def _round_as_the_paper(
    job: Indices, classes: Indices, setup: Wholes, work: Wholes, grid: Grid
) -> RoundedClasses:
    """The last three steps, for the jobs that are kept. `setup` is that of every class."""
    index, owner = renumbered(classes)
    raised = raise_small_setups(setup[index], grid)
    tiny, placeholders = replace_tiny_jobs(owner, work, len(index), grid)
    length = np.where(tiny, 0, round_geometrically(work, grid.tiny_job, grid))
    setups = round_geometrically(raised, grid.small_setup, grid)
    each = np.full(len(index), int(grid.tiny_job / grid.unit))
    return RoundedClasses(job, owner, length, index, setups, placeholders, each)


def _round_as_fitted(
    job: Indices, classes: Indices, setup: Wholes, work: Wholes, grid: Grid
) -> RoundedClasses:
    """The same on a grid that is fitted to the instance, as described at the top."""
    columns = round_classes(classes, setup, work, grid, fine_grain(grid), MOST_JOBS_TO_LIST)
    return RoundedClasses(job, *columns)


def fine_grain(grid: Grid) -> int:
    """The grain of classes that keep some long jobs. It divides `job_grain`."""
    return min(grid.grain, max(1, grid.step // _GRAINS_IN_A_STEP))


def build(simplified: SimplifiedClasses) -> Objects:
    """Each class is a basic object, and its modules are batches."""
    return Objects.batches(simplified.classes.setup, *simplified.classes.counted)
