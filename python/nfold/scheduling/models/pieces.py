"""What the two models in which jobs can be cut have in common."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from nfold import _core
from nfold._core import Parts, Placement
from nfold.scheduling.models.grid import Simplified
from nfold.scheduling.problem.jobs import Indices, Wholes, times
from nfold.support.pacing import poll


@dataclass(frozen=True, eq=False)
class SimplifiedJobs(Simplified):
    """A simplified instance with a basic object for each job that is kept."""

    small: Indices  # the jobs that the free space is for
    kept: Indices
    rounded: tuple[Wholes, Wholes]  # the kept jobs' setups in units and work in grains


def restore_times(simplified: SimplifiedJobs, solution: Placement, whole: Indices) -> Parts:
    """Undoes the rounding: the pieces with the true times, one for a job and a machine.

    The jobs of `whole` are added, the longest first, each where the load is least.
    """
    job = np.append(simplified.kept[solution.owner], whole)
    amount = np.append(share_out(simplified, solution), simplified.work[whole])
    length = simplified.in_units(simplified.setup[job] + amount)
    machine = solution.assign(length, simplified.machines)
    poll()
    return _core.joined(Parts(job, machine, amount), simplified)


def share_out(simplified: SimplifiedJobs, solution: Placement) -> Wholes:
    """Each module's true amount: what it offers, with the difference taken from the job's last."""
    job, grid = simplified.kept[solution.owner], simplified.grid
    offered = times(solution.values, grid.grain * grid.unit_ticks)
    return _core.share_out(Parts(job, 0 * job, offered), simplified)
