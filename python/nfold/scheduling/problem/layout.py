"""A schedule as columns of whole numbers, the form in which every step hands one on."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any

from nfold import _core
from nfold.scheduling.problem.jobs import Jobs, Wholes

_COLUMNS = ("job", "machine", "repeat", "start", "setup", "amount")


class Layout:
    """A row for each part, ordered by machine and then time. The core holds the rows.

    The columns are attributes, which are made when one is first read. Times count in 1/scale of
    the jobs' unit, and have a dtype in which their sums are exact.
    """

    def __init__(
        self,
        job: Any,
        machine: Any,
        repeat: Any,
        start: Any,
        setup: Any,
        amount: Any,
        scale: int = 1,
    ) -> None:
        self.core = _core.Plan(_core.Parts(job, machine, amount, repeat, start, setup), scale)

    @classmethod
    def of(cls, plan: _core.Plan) -> Layout:
        """What the core has made."""
        layout = object.__new__(cls)
        layout.core = plan
        return layout

    @classmethod
    def assigned(cls, jobs: Jobs, machine_of_job: Any) -> Layout:
        """Each machine runs its whole jobs, in one batch for each class."""
        return cls.of(_core.assigned(jobs.core, machine_of_job))

    def __len__(self) -> int:
        return len(self.core)

    def __getattr__(self, name: str) -> Wholes:
        if name not in _COLUMNS:
            raise AttributeError(name)
        vars(self).update(zip(_COLUMNS, self.core.columns(), strict=True))
        return vars(self)[name]  # type: ignore[no-any-return]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*_COLUMNS, "scale")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.core = Layout(*(state[name] for name in (*_COLUMNS, "scale"))).core

    @property
    def scale(self) -> int:
        """How many of its times make one unit of the jobs."""
        return self.core.scale

    @cached_property
    def makespan(self) -> Fraction:
        """In the jobs' unit."""
        return self.core.makespan()

    @cached_property
    def total_setup(self) -> Fraction:
        """In the jobs' unit."""
        return self.core.total_setup()

    def is_better_than(self, other: Layout) -> bool:
        """Shorter, or else with less setup time, or else in fewer pieces."""
        if self.makespan != other.makespan:
            return self.makespan < other.makespan
        return (self.total_setup, self.core.pieces()) < (other.total_setup, other.core.pieces())
