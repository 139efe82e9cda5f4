"""Bounds on schedules. cpp/scheduling/proving/ and cpp/mcip/ describe each name."""

from fractions import Fraction
from typing import Any

from nfold._core.layouts import Jobs, Plan
from nfold._core.solver import Control

def longest_job_bound(jobs: Jobs, /) -> Fraction: ...
def by_forced_setups(jobs: Jobs, low: Fraction, /) -> Fraction: ...
def by_whole_loads(jobs: Jobs, low: Fraction, /) -> Fraction: ...
def by_longest_jobs(jobs: Jobs, low: Fraction, /) -> Fraction: ...
def by_bin_packing(jobs: Jobs, low: Fraction, /) -> Fraction: ...

class Attainable:
    def __init__(self, jobs: Jobs, /) -> None: ...
    def round_up(self, value: Fraction, strict: bool, ceiling: Fraction, /) -> Fraction: ...

class ExactSearch:
    plan: Plan | None
    is_short: bool
    @staticmethod
    def of(kind: str, jobs: Jobs, memory_bytes: float, /) -> ExactSearch | None: ...
    def fits(self, T: Fraction, control: Control, /) -> bool | None: ...

class TimeLine:
    def __init__(
        self, jobs: Jobs, unit: Fraction, layers: int, stretches: int, branches: bool, /
    ) -> None: ...
    def refutes(self, work: float, control: Control, /) -> bool | None:
        """Goes on for about so much work. None if that does not settle it."""
    def certificate(self) -> dict[str, Any]: ...

class TreeCover:
    def __init__(
        self,
        jobs: Jobs,
        unit: Fraction,
        units: int,
        for_a_bound: bool,
        prices: dict[int, float],  # of some jobs; the others are guessed from those of slots
        sizes: Any,
        markup: Any,
        seed: int,
        /,
    ) -> None: ...
    def fits(self, work: float, control: Control, /) -> bool | None:
        """Goes on for about so much work. None if that does not settle it."""
    def prices(self) -> dict[int, float]:
        """Of the jobs that take at least a unit, as a guess for another target."""
    def weights(self) -> list[int]:
        """That refute the target, for the sizes from 1."""
    def plan(self, jobs: Jobs, /) -> Plan: ...

def fit_grid(
    jobs: Jobs,
    T: Fraction,
    rows: int,
    step: int,
    job_grain: int,
    small_setup: float,
    for_a_bound: bool,
    job_rows: bool,
    /,
) -> tuple[int, int, int, int, list[int], list[int]]:
    """A Grid's grain, setup_grain, job_grain, tiny_job in units, fluid and whole."""
