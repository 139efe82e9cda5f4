"""Schedules that take a few passes over the jobs. See cpp/scheduling/plans/start.hpp."""

from __future__ import annotations

from nfold import _core
from nfold.scheduling.problem.jobs import Indices, Jobs
from nfold.scheduling.problem.layout import Layout


def starting_layout(jobs: Jobs) -> Layout:
    """Within 3 times the optimum in the class model, and within 2.01 times in the others."""
    return Layout.of(_core.starting_plan(jobs.core))


def completed(jobs: Jobs, layout: Layout, chosen: Indices, ratio: int) -> Layout:
    """Adds the other jobs, whole, to a schedule of the chosen ones whose unit is `ratio`."""
    return Layout.of(_core.completed(jobs.core, layout.core, chosen, ratio))
