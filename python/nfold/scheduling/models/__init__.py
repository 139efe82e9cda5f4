"""The three models. Each simplifies an instance, builds its MCIP and restores a schedule."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, Protocol

from nfold._core import Objects, Placement
from nfold.scheduling.models import preemptive, setup_classes, splittable
from nfold.scheduling.models.grid import Grid
from nfold.scheduling.problem.jobs import Jobs, Model
from nfold.scheduling.problem.layout import Layout


class Pipeline(Protocol):
    """What the module of each model offers. `simplify` returns a kind of `Simplified`."""

    def paper_grid(self, jobs: Jobs, T: Fraction, epsilon: Fraction, /) -> Grid:
        """The paper's thresholds and unit."""

    def guarantee(self, epsilon: Fraction, stretch: Fraction, /) -> Fraction:
        """T̆ / T, when containers stretch T̄ by the given factor."""

    def simplify(self, jobs: Jobs, grid: Grid, /) -> Any:
        """The simplified instance. Raises Refuted if T is plainly too small."""

    def build(self, simplified: Any, /) -> Objects:
        """The basic objects of its MCIP."""

    def restore(self, simplified: Any, solution: Placement, /) -> Layout:
        """The schedule of the true jobs for a whole solution of that MCIP."""


PIPELINES: dict[Model, Pipeline] = {
    "class": setup_classes,
    "splittable": splittable,
    "preemptive": preemptive,
}
