"""Grids that are fitted to an instance: as coarse as is asked for, with no worst case in mind."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from nfold.mcip.forms import MOST_JOBS_TO_LIST, MOST_MACHINES_IN_A_KNAPSACK
from nfold.mcip.rows import Rounding
from nfold.scheduling.jobs import Jobs, Wholes
from nfold.scheduling.models.grid import Grid
from nfold.scheduling.models.setup_classes import fine_grain

_UNITS_IN_A_STEP = 64
# A bound cuts work this finely, unless pricing would then fill more than so many cells a row².
_GRAINS_IN_A_STEP = 8
_CELLS_PER_SQUARED_ROW = 1500
# With more distinct setups than this, they are rounded to half a step, so that tables are shared.
_FEW_SETUPS = 48
# In a large class, a job of fewer steps than this is tiny. The others get at most so many rows for
# each row of sizes, and this many in any case.
_TINY_STEPS = 5
_JOB_ROWS_PER_ROW = 2
_JOB_ROWS = 220


def sized_grid(jobs: Jobs, T: Fraction, rows: int, rounding: Rounding) -> Grid:
    """A grid with `rows` sizes of slots, which measures modules more finely than that."""
    step = _UNITS_IN_A_STEP
    unit = T / (rows * step)
    grid = Grid(T, unit, T, rounding, step=step, grain=step, setup_grain=step)
    if rounding == "interpolate":
        grid = _with_fine_grain(jobs, grid, rows)
    least = unit * grid.grain
    if jobs.model == "class":
        grid = replace(grid, small_setup=least / 8, small_job=T / (2 * rows), small_group=least / 4)
        return _with_job_rows(
            jobs, grid, _TINY_STEPS * step, max(_JOB_ROWS, _JOB_ROWS_PER_ROW * rows)
        )
    return replace(grid, small_setup=least, small_job=least)


def whole_grid(jobs: Jobs, T: Fraction, units: int) -> Grid:
    """A relaxation with at most `units` units, for a target of T or a little more.

    If the jobs' own unit is coarse enough, it is divided evenly and nothing is rounded.
    """
    unit = T / units
    if units >= T:
        unit = Fraction(1, 1 if jobs.model == "class" else math.floor(units / T))
        T = math.ceil(T / unit) * unit
    return Grid(T, unit, T, "down", small_setup=unit, small_job=unit, tiny_job=unit)


def layered_grid(T: Fraction, layers: int, rounding: Rounding, stretches: int = 0) -> Grid:
    """A time line for preemptive jobs."""
    unit = T / layers
    small = unit if rounding == "interpolate" else Fraction(0)
    return Grid(T, unit, T, rounding, small, small_job=small, layer=1, stretches=stretches)


def _shares(times: Wholes, T: Fraction) -> NDArray[np.float64]:
    """Times as parts of T. They only steer the choice of a grid."""
    return np.asarray(times / float(T), np.float64)


def _with_fine_grain(jobs: Jobs, grid: Grid, rows: int) -> Grid:
    setup, work = _shares(jobs.s, grid.T), _shares(jobs.class_work, grid.T)
    if jobs.model == "class":
        cut = (np.bincount(jobs.classes) > MOST_JOBS_TO_LIST) & (
            work <= MOST_MACHINES_IN_A_KNAPSACK
        )
        setup, work = setup[cut], work[cut]
    elif jobs.model == "splittable":
        work = np.minimum(work, 1 + jobs.n * np.maximum(0, 0.5 - setup))
    few = len(np.unique(setup)) <= _FEW_SETUPS
    _, table = np.unique(setup if few else np.floor(2 * rows * setup), return_inverse=True)
    cells = np.zeros(len(table))
    np.maximum.at(cells, table, work * np.minimum(work, 1 - setup))
    grains = _GRAINS_IN_A_STEP
    while grains > 1 and cells.sum() * grains**2 > _CELLS_PER_SQUARED_ROW:
        grains //= 2
    grain = grid.step // grains
    return replace(grid, grain=grain, setup_grain=grain if few else max(grain, grid.step // 2))


def _with_job_rows(jobs: Jobs, grid: Grid, tiny: int, most_rows: int) -> Grid:
    """Merge lengths, and then count more jobs as tiny, until the long ones have few enough rows."""
    large = np.bincount(jobs.classes) > MOST_JOBS_TO_LIST
    large &= _shares(jobs.s, grid.T) >= float(grid.small_setup / grid.T)
    chosen = large[jobs.classes]
    classes, lengths = jobs.classes[chosen], _shares(jobs.p[chosen], grid.T) * grid.capacity
    while True:
        long, job_grain = lengths >= tiny, fine_grain(grid)
        own_rows = 2 * len(np.unique(classes[long]))
        while 4 * job_grain <= tiny:
            kinds = classes[long] * grid.capacity + lengths[long] // job_grain
            if own_rows + len(np.unique(kinds)) <= most_rows:
                return replace(grid, tiny_job=tiny * grid.unit, job_grain=job_grain)
            job_grain *= 2
        tiny *= 2
