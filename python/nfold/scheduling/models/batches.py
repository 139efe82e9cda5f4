"""The way back in the setup class model: from the MCIP's modules to batches of true jobs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from nfold import _core
from nfold._core import Placement
from nfold.scheduling.models.grid import Simplified
from nfold.scheduling.problem.jobs import Indices, Jobs, Wholes, run_starts, stable_order, sum_by
from nfold.scheduling.problem.layout import Layout
from nfold.support.pacing import poll


@dataclass(frozen=True, eq=False)
class RoundedClasses:
    """The classes of I₄, one for each basic object. Setups and lengths are in units."""

    # For each job that is kept:
    job: Indices
    owner: Indices
    length: Indices  # 0 if the job is tiny
    # For each object:
    index: Indices  # of the class that it comes from
    setup: Indices
    placeholders: Indices
    placeholder_length: Indices

    def __len__(self) -> int:
        return len(self.index)

    @property
    def counted(self) -> tuple[Indices, Indices, Indices]:
        """Where each object begins, its lengths in ascending order, and how many have each."""
        return _core.count_lengths(self)


@dataclass(frozen=True, eq=False)
class SimplifiedClasses(Simplified):
    """The instance I₄."""

    removed: Indices  # the small jobs with small setups
    classes: RoundedClasses


def restore(simplified: SimplifiedClasses, solution: Placement) -> Layout:
    """The schedule of a whole solution."""
    classes, batch = simplified.classes, restore_batches(simplified, solution)
    work = sum_by(batch, simplified.work[classes.job], len(solution.owner))
    length = simplified.setup[classes.index[solution.owner]] + work
    poll()
    machine = np.zeros(simplified.jobs.n, np.int64)
    machine[classes.job] = solution.assign(simplified.in_units(length), simplified.machines)[batch]
    poll()
    insert_small_setup_jobs(machine, simplified)
    return Layout.assigned(simplified.jobs, machine)


def restore_batches(simplified: SimplifiedClasses, solution: Placement) -> Indices:
    """I₄ → I₁: for each job that was kept, the module that is its batch.

    True jobs take the places of their rounded lengths, and tiny jobs the room of the placeholders.
    """
    classes, grid = simplified.classes, simplified.grid
    lengths = simplified.in_units(simplified.work[classes.job])
    setups = simplified.in_units(simplified.setup[classes.index])
    most = grid.capacity if grid.rounding == "nearest" else 0
    return _core.restore_batches(classes, solution, lengths, setups, most)


def glue_small_groups(
    machine: Indices, simplified: SimplifiedClasses
) -> tuple[Indices, Indices, Wholes]:
    """The jobs for next-fit in order, the item that each is in, and the lengths of the items.

    When the small jobs of a class are little work in all, they are glued together: to a large job
    of the class if it has one, which sets their machine, and else to its setup, as one container.
    """
    of_job, work, count = simplified.jobs.classes, simplified.work, len(simplified.setup)
    job, grid = simplified.removed, simplified.grid
    glued = sum_by(of_job[job], work[job], count) <= int(grid.small_group * grid.scale)
    host = np.full(count, -1)
    host[of_job[simplified.classes.job]] = machine[simplified.classes.job]
    machine[job] = np.where(glued, host, -1)[of_job[job]]
    job = job[machine[job] < 0]
    job = job[stable_order(of_job[job], -work[job])]
    container = glued[of_job[job]] & run_starts(of_job[job])
    item = np.cumsum(container | ~glued[of_job[job]]) - 1
    lengths = work[job] + np.where(container, simplified.setup[of_job[job]], 0)
    return job, item, sum_by(item, lengths, int(item.max(initial=-1)) + 1)


def insert_small_setup_jobs(machine: Indices, simplified: SimplifiedClasses) -> None:
    """I₁ → I: next-fit into the free space, which passes the level by one item at most."""
    if not len(simplified.removed):
        return
    job, item, lengths = glue_small_groups(machine, simplified)
    placed, count = np.flatnonzero(machine >= 0), len(simplified.setup)
    batch = np.unique(machine[placed] * count + simplified.jobs.classes[placed])
    loads = sum_by(machine[placed], simplified.work[placed], simplified.machines)
    loads = loads + sum_by(batch // count, simplified.setup[batch % count], simplified.machines)
    machine[job] = _core.fill_to_a_level(loads, lengths)[item]


def batches_as_jobs(jobs: Jobs, layout: Layout) -> tuple[Jobs, Indices]:
    """An instance without setups whose jobs are a schedule's batches, and each job's batch."""
    batch = np.cumsum(run_starts(layout.machine, jobs.classes[layout.job])) - 1
    lengths = sum_by(batch, layout.setup + layout.amount, int(batch[-1]) + 1)
    one_class = np.zeros(len(lengths), np.int64)
    batches = Jobs("class", jobs.m, lengths, 0 * lengths[:1], one_class)
    return batches, batch[stable_order(layout.job)]
