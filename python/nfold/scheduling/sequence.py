"""Preemptive schedules given as a sequence of parts, each of which starts as early as it can."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from nfold.scheduling.forest import Piece
from nfold.scheduling.jobs import Jobs
from nfold.scheduling.layout import Layout


def retimed(jobs: Jobs, layout: Layout) -> Layout:
    """The same parts in the same order, without needless waits and setups."""
    return earliest(jobs, pieces_in_order(layout), layout.scale)


def pieces_in_order(layout: Layout) -> list[Piece]:
    order = np.lexsort((layout.end, layout.start))
    columns = (layout.job, layout.machine, layout.amount)
    return list(zip(*(column[order].tolist() for column in columns), strict=True))


def earliest(jobs: Jobs, pieces: list[Piece], scale: int) -> Layout:
    """Each piece waits for the pieces before it of its job and on its machine, and nothing else."""
    p, s = jobs.p.tolist(), jobs.s.tolist()
    job: list[int] = []
    machine: list[int] = []
    start: list[int] = []
    amount: list[int] = []
    last_of_job: dict[int, int] = {}
    last_on_machine: dict[int, int] = {}
    job_free, machine_free = defaultdict[int, int](int), defaultdict[int, int](int)
    for j, i, work in pieces:
        if not work and (p[j] or j in last_of_job):
            continue
        if last_of_job.get(j, -1) != last_on_machine.get(i, -2):
            last_of_job[j] = last_on_machine[i] = len(job)
            job.append(j)
            machine.append(i)
            start.append(max(job_free[j], machine_free[i]))
            amount.append(0)
        row = last_of_job[j]
        amount[row] += work
        job_free[j] = machine_free[i] = start[row] + s[j] * scale + amount[row]
    return Layout.timed(jobs, job, machine, start, amount, scale)
