"""The best amounts for split jobs whose visits to machines form a forest. See visits.hpp."""

from __future__ import annotations

from nfold import _core
from nfold.scheduling.problem.jobs import Jobs
from nfold.scheduling.problem.layout import Layout


def rebalance(jobs: Jobs, layout: Layout) -> Layout:
    """A schedule that is no longer, on some of the same visits."""
    return layout if jobs.model == "class" else Layout.of(_core.rebalanced(jobs.core, layout.core))
