"""Grids that are fitted to an instance: as coarse as is asked for, with no worst case in mind."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nfold import _core
from nfold.mcip.rows import Rounding
from nfold.scheduling.models.grid import Grid
from nfold.scheduling.models.setup_classes import fine_grain
from nfold.scheduling.problem.jobs import Jobs

# Each level doubles the rows. Many small numbers divide them, as prices jump at T/2, T/3, ….
FIRST_ROWS = 60
_UNITS_IN_A_STEP = 64


def sized_grid(
    jobs: Jobs, T: Fraction, rows: int, rounding: Rounding, job_rows: bool = True
) -> Grid:
    """A grid with `rows` sizes of slots, which measures modules more finely than that.

    Without `job_rows`, every large class is cut like a splittable job. That forgets its jobs, but
    knows that the class has a whole number of batches. Either can matter more.
    """
    if jobs.model == "class" and T.denominator == 1 and 0 < T <= 2 * rows:
        rows = int(T) * max(1, rows // int(T))  # so that no whole time lies between two sizes
    step = _UNITS_IN_A_STEP
    unit = T / (rows * step)
    grid = Grid(T, unit, T, rounding, step=step, grain=step, setup_grain=step)
    if jobs.model == "class":
        short = T / (2 * rows)
        grid = replace(grid, small_setup=unit * step / 32, small_job=short, small_group=short / 8)
    wishes = (fine_grain(grid), float(grid.small_setup / T), rounding == "interpolate", job_rows)
    grain, setup_grain, job_grain, tiny, fluid, whole = _core.fit_grid(
        jobs.core, T, rows, step, *wishes
    )
    grid = replace(grid, grain=grain, setup_grain=setup_grain, job_grain=job_grain)
    if jobs.model == "class":
        return replace(grid, tiny_job=tiny * unit, fluid=frozenset(fluid), whole=frozenset(whole))
    return replace(grid, small_setup=unit * grain, small_job=unit * grain)


def is_mostly_large_classes(jobs: Jobs) -> bool:
    """Whether most of the work is in classes with setups and too many jobs to list partitions."""
    large = (np.bincount(jobs.classes) > _core.MOST_JOBS_TO_LIST) & (jobs.s > 0)
    return 2 * int(jobs.class_work[large].sum()) > int(jobs.p.sum())


def whole_grid(jobs: Jobs, T: Fraction, units: int) -> Grid:
    """A relaxation with at most `units` units, for a target of T or a little more."""
    T, unit = aligned(T, units, divisible=jobs.model != "class")
    return Grid(T, unit, T, "down", small_setup=unit, small_job=unit, tiny_job=unit)


def layered_grid(T: Fraction, rows: int) -> Grid:
    """A time line on which to find preemptive schedules."""
    return Grid(T, T / rows, T, "nearest", layer=1)


def aligned(
    T: Fraction, units: int, divisible: bool = True, up: bool = True
) -> tuple[Fraction, Fraction]:
    """A target and its unit. If the jobs' own unit can be divided evenly, nothing is rounded."""
    if units < T:
        return T, T / units
    unit = Fraction(1, math.floor(units / T) if divisible else 1)
    return (math.ceil(T / unit) if up else T // unit) * unit, unit
