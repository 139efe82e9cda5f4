"""The best schedule and the best bound of a run. Every step offers what it finds here."""

from __future__ import annotations

import copy
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from nfold import _core
from nfold.scheduling.problem.feasibility import check_layout
from nfold.scheduling.problem.jobs import Jobs
from nfold.scheduling.problem.layout import Layout
from nfold.support.exact import Exact, tidy
from nfold.support.pacing import poll

Report = Callable[[Exact, Exact, str], object]  # makespan and bound in true time, and the source


class Incumbent:
    """Starts from a schedule and a bound. Times are in the jobs' unit."""

    def __init__(
        self,
        jobs: Jobs,
        eps: Exact,
        layout: Layout,
        bound: Exact = 0,
        bound_source: str = "total work",
        report: Report | None = None,
    ) -> None:
        self.jobs, self.eps = jobs, Fraction(eps)
        self.layout, self.schedule_source = layout, "start"
        self.makespan = check_layout(jobs, layout)
        self.bound, self.bound_source = Fraction(0), bound_source
        # Of the highest bound that has one. A search may have raised the bound beyond it.
        self.certificate: object = None
        self._certified: Exact = 0
        # What one step leaves for another: the MCIP's latest schedule, better or not, as a start
        # for local search, and what the relaxations have learnt, as a start for dives.
        self.hints: dict[str, Any] = {}
        self.version = 0  # grows with every change
        self._attainable: _core.Attainable | _core.CountedJobs = _core.Attainable(jobs.core)
        self._report: Report | None = None
        self.offer_bound(bound, bound_source)
        self._report = report
        self._announce("start")

    @property
    def target(self) -> Fraction:
        """A schedule this short meets the goal."""
        return (1 + self.eps) * self.bound

    @property
    def needed(self) -> Fraction:
        """A bound this high meets the goal."""
        return self.makespan / (1 + self.eps)

    @property
    def done(self) -> bool:
        """Whether the goal is met."""
        return self.makespan <= self.target

    def offer_schedule(self, layout: Layout, source: str, as_start: bool = True) -> bool:
        """Keep the schedule if it is shorter, or as short and simpler. True if shorter."""
        if source == "mcip" and as_start:
            self.hint("restored", layout)
        poll()
        if not layout.is_better_than(self.layout):
            return False
        makespan = check_layout(self.jobs, layout)
        self._require_consistent(self.bound, False, self.bound_source, makespan)
        shorter = makespan < self.makespan
        self.layout, self.makespan, self.schedule_source = layout, makespan, source
        if shorter:
            self._announce(source)
        return shorter

    def offer_bound(
        self, value: Exact, source: str, strict: bool = False, certificate: object = None
    ) -> bool:
        """Take note that OPT ≥ value, or OPT > value if strict. True if the bound rose."""
        self._require_consistent(value, strict, source, self.makespan)
        if certificate is not None and value > self._certified:
            self.certificate, self._certified = certificate, value
        if value < self.bound:
            return False
        bound = self._attainable.round_up(Fraction(value), strict, self.makespan)
        if bound <= self.bound:
            return False
        self._require_consistent(bound, False, source, self.makespan)
        self.bound, self.bound_source = bound, source
        self._announce(source)
        return True

    def hint(self, name: str, value: object) -> None:
        """Leave something for other steps."""
        self.hints = self.hints | {name: value}
        self.version += 1

    def copy(self) -> Incumbent:
        """One that goes its own way from here, and reports nothing."""
        other = copy.copy(self)
        other._report = None
        return other

    def absorb(self, other: Incumbent, before: Incumbent) -> None:
        """Take over what a copy has found since it was `before`. All of it has been checked."""
        for name, value in other.hints.items():
            if value is not before.hints.get(name):
                self.hint(name, value)
        if other._certified > self._certified:
            self.certificate, self._certified = other.certificate, other._certified
        if other.bound > self.bound:
            self._require_consistent(other.bound, False, other.bound_source, self.makespan)
            self.bound, self.bound_source = other.bound, other.bound_source
            self._announce(self.bound_source)
        if other.layout is not before.layout and other.layout.is_better_than(self.layout):
            self._require_consistent(self.bound, False, self.bound_source, other.makespan)
            self.layout, self.makespan = other.layout, other.makespan
            self.schedule_source = other.schedule_source
            self._announce(self.schedule_source)

    @staticmethod
    def _require_consistent(bound: Exact, strict: bool, source: str, makespan: Fraction) -> None:
        if bound > makespan or (strict and bound == makespan):
            raise AssertionError(
                f"This is a fault in nfold: the bound {bound} from {source} "
                f"rules out a checked schedule of makespan {makespan}."
            )

    def _announce(self, source: str) -> None:
        self.version += 1
        if self._report is not None:
            unit = self.jobs.unit
            self._report(tidy(self.makespan * unit), tidy(self.bound * unit), source)
