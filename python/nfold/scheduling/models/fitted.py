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
# In a large class, a job of fewer steps than this is short. Classes with few short jobs get rows if
# they are this share of the work: at most so many for each row of sizes, and this many in any case.
_SHORT_STEPS = 3
_LEAST_SHARE = 0.2
_JOB_ROWS_PER_ROW = 2
_JOB_ROWS = 220
_LAYERS_PER_ROW = 3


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
        return _with_job_rows(jobs, grid, max(_JOB_ROWS, _JOB_ROWS_PER_ROW * rows))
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


def layered_grid(T: Fraction, rows: int, rounding: Rounding) -> Grid:
    """A time line for preemptive jobs. A bound needs fine layers, but few prices."""
    if rounding != "interpolate":
        return Grid(T, T / rows, T, rounding, layer=1)
    unit = T / (_LAYERS_PER_ROW * rows)
    return Grid(T, unit, T, rounding, unit, small_job=unit, layer=1, stretches=max(1, rows // 4))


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


def _with_job_rows(jobs: Jobs, grid: Grid, most_rows: int) -> Grid:
    """Choose the large classes whose long jobs get rows.

    A class with many short jobs can make a batch of almost any size, and needs none. For the others
    lengths are merged, and then more jobs count as short, until the rows are few enough.
    """
    lengths, counts = _shares(jobs.p, grid.T) * grid.capacity, np.bincount(jobs.classes)
    large = counts > MOST_JOBS_TO_LIST
    large &= _shares(jobs.s, grid.T) >= float(grid.small_setup / grid.T)
    work = np.bincount(jobs.classes, lengths)
    in_long_jobs = np.bincount(jobs.classes, lengths * (lengths > grid.capacity / 4))
    short = _SHORT_STEPS * grid.step
    while short <= grid.capacity:
        few_short = 4 * np.bincount(jobs.classes, lengths < short) < counts
        chosen = large & (few_short | (2 * in_long_jobs > work))
        if (
            work[chosen].sum() < _LEAST_SHARE * work.sum()
            and counts[chosen].sum() < jobs.n - most_rows
        ):
            break
        tiny, job_grain = short // 2, fine_grain(grid)
        long = chosen[jobs.classes] & (lengths >= tiny)
        while 2 * job_grain <= tiny:
            kinds = jobs.classes[long] * grid.capacity + lengths[long] // job_grain
            if 2 * chosen.sum() + len(np.unique(kinds)) <= most_rows:
                fluid = frozenset(np.flatnonzero(~chosen).tolist())
                return replace(grid, tiny_job=tiny * grid.unit, job_grain=job_grain, fluid=fluid)
            job_grain *= 2
        short *= 2
    return replace(grid, fluid=frozenset(range(len(counts))))
