"""What the two models in which jobs can be cut have in common."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nfold._core import Placement
from nfold.scheduling.models.grid import Simplified
from nfold.scheduling.problem.jobs import Indices, Wholes, run_starts, sum_by, times
from nfold.support.pacing import poll


class Pieces(NamedTuple):
    """Job job[k] does amount[k] on machine[k]."""

    job: Indices
    machine: Indices
    amount: Wholes

    def beside(self, other: Pieces) -> Pieces:
        """These pieces, and then the others."""
        return Pieces(*map(np.concatenate, zip(self, other, strict=True)))


@dataclass(frozen=True, eq=False)
class SimplifiedJobs(Simplified):
    """A simplified instance with a basic object for each job that is kept."""

    small: Indices  # the jobs that the free space is for
    kept: Indices
    rounded: tuple[Wholes, Wholes]  # the kept jobs' setups in units and work in grains


def restore_times(simplified: SimplifiedJobs, solution: Placement, whole: Indices) -> Pieces:
    """Undoes the rounding: the pieces with the true times, one for a job and a machine.

    The jobs of `whole` are added, the longest first, each where the load is least.
    """
    job = np.append(simplified.kept[solution.owner], whole)
    amount = np.append(share_out(simplified, solution), simplified.work[whole])
    length = simplified.in_units(simplified.setup[job] + amount)
    machine = solution.assign(length, simplified.machines)
    poll()
    used, count = (amount > 0) | (simplified.work[job] == 0), len(simplified.work)
    keys, piece = np.unique((machine * count + job)[used], return_inverse=True)
    return Pieces(keys % count, keys // count, sum_by(piece, amount[used], len(keys)))


def share_out(simplified: SimplifiedJobs, solution: Placement) -> Wholes:
    """Each module's true amount: what it offers, with the difference taken from the job's last."""
    owner, grid = solution.owner, simplified.grid
    offered = times(solution.values, grid.grain * grid.unit_ticks)
    before = np.cumsum(offered) - offered
    before = before - before[owner.searchsorted(owner)]
    left = np.maximum(0, simplified.work[simplified.kept[owner]] - before)
    amount: Wholes = np.where(run_starts(owner[::-1])[::-1], left, np.minimum(offered, left))
    return amount
