"""The best amounts for split jobs whose visits to machines form a forest. See visits.hpp."""

from __future__ import annotations

from typing import Any

from nfold import _core
from nfold.scheduling.problem.jobs import Jobs
from nfold.scheduling.problem.layout import Layout


def balanced(jobs: Jobs, job: Any, machine: Any, own: dict[int, int] | None = None) -> Layout:
    """When job[k] visits machine[k], and job j has own[j] further machines to itself."""
    return Layout.of(_core.balanced(jobs.core, _core.Parts(job, machine), own or {}))


def rebalance(jobs: Jobs, layout: Layout) -> Layout:
    """A schedule that is no longer, on some of the same visits."""
    return layout if jobs.model == "class" else Layout.of(_core.rebalanced(jobs.core, layout.core))
