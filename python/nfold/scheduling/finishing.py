"""The steps around a search that make a proven schedule one that people would use."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from nfold import _core
from nfold.scheduling.goals import Search, with_work
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.problem.feasibility import check_layout
from nfold.scheduling.problem.layout import Layout
from nfold.support.control import Run
from nfold.support.pacing import Stopped, limit_reached, poll

# The work spent on a better schedule once the goal is met. More parts would not get one sweep.
_POLISH, _MOST_PARTS_TO_POLISH = 1e7, 2000
_SECONDS_PAST_A_LIMIT = 0.05
_JOBS_AT_ONCE = 100_000  # longest first takes no longer than that for so many


class Finisher:
    """Offers longest first at once, so that no limit can leave a worse schedule.

    With very many jobs that waits until after the search, whose makespan lets it give up early.
    """

    def __init__(self, incumbent: Incumbent, run: Run) -> None:
        self._incumbent, self._run = incumbent, run
        self._plain: Fraction | None = None  # that rule's makespan
        if incumbent.jobs.n <= _JOBS_AT_ONCE:
            try:
                self._offer_plain_schedule(_core.Control())
            except Stopped:  # only Ctrl-C can do that
                run.interrupt()

    def _offer_plain_schedule(self, control: _core.Control) -> None:
        incumbent = self._incumbent
        if incumbent.makespan > incumbent.bound:
            plan = _core.plain_plan(incumbent.jobs.core, incumbent.makespan, control)
            if plan is not None:
                incumbent.offer_schedule(layout := Layout.of(plan), "start")
                self._plain = layout.makespan

    def polish(self, search: Search) -> None:
        """A short search for the very optimum."""
        incumbent, eps = self._incumbent, self._incumbent.eps
        jobs = incumbent.jobs
        parts = max(jobs.n, jobs.m if jobs.model == "splittable" else 0)
        worth = incumbent.makespan > incumbent.bound and parts <= _MOST_PARTS_TO_POLISH
        if worth and not limit_reached(self._run.control):
            # A preemptive bound only ever comes near the optimum.
            incumbent.eps = eps / 64 if jobs.model == "preemptive" else Fraction(0)
            try:
                search(incumbent, with_work(self._run, _POLISH), False)
            finally:
                incumbent.eps = eps

    def simplify(self, ceiling: Fraction, refit: Callable[[_core.Plan], _core.Plan] | None) -> None:
        """Drops slivers while the makespan stays within `ceiling`, and then evens out the loads."""
        incumbent, control, jobs = self._incumbent, self._run.control, self._incumbent.jobs.core
        if self._incumbent.jobs.n > _JOBS_AT_ONCE:
            self._offer_plain_schedule(control)
        ceiling = max(min(ceiling, self._plain or ceiling), incumbent.makespan)
        self._take(_core.without_slivers(jobs, incumbent.layout.core, ceiling, refit), ceiling)
        poll()
        control = _core.Control(_SECONDS_PAST_A_LIMIT) if limit_reached(control) else control
        self._take(_core.levelled(jobs, incumbent.layout.core, control), incumbent.makespan)

    def _take(self, plan: _core.Plan | None, ceiling: Fraction) -> None:
        incumbent = self._incumbent
        if plan is not None and (layout := Layout.of(plan)).makespan <= ceiling:
            incumbent.layout, incumbent.makespan = layout, check_layout(incumbent.jobs, layout)
