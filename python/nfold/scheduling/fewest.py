"""`fewest_machines`: how few machines meet a deadline."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from nfold import _core
from nfold.errors import InputError
from nfold.scheduling.driver import Method, conclude
from nfold.scheduling.finishing import Finisher
from nfold.scheduling.goals import ByDeadline, with_work
from nfold.scheduling.problem.instance import Instance, require_instance
from nfold.scheduling.problem.jobs import largest, run_starts, sum_by, times
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.problem.schedule import FewestMachines, Schedule, StoppedBy
from nfold.scheduling.steps import within_limits
from nfold.support.control import Progress, Run
from nfold.support.exact import Exact, exact, shown
from nfold.support.limits import MAX_MACHINES
from nfold.support.pacing import Stopped, limit_reached, obeying

# The work for each number of machines in the first round, and how it grows from round to round.
_FIRST_WORK, _WORK_PER_JOB, _GROWTH = 2e7, 2e4, 4
_EPS = Fraction(1, 100)  # by which the schedule's own status is judged


def fewest_machines(
    instance: Instance,
    deadline: float | Fraction | Decimal,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | Callable[[Progress], object] = False,
) -> FewestMachines:
    """Find the fewest machines on which every job is done by the deadline.

    The call returns when that number is proven or a limit is reached. A deadline that one machine
    less only just misses can take very long to settle: give a `time_limit`.

    Args:
        instance: The jobs. Its own number of machines plays no part.
        deadline: In the unit of the instance's times.
        time_limit, memory_limit, threads, seed: As for `schedule`.
        progress: Likewise, but it counts machines.

    Raises:
        InputError: An argument is not valid.
        Interrupted: Ctrl-C was pressed. Its `result` is the best answer so far.

    >>> fewest_machines(Instance("splittable", 1, processing=[10, 2], setup=[1, 1]), 6)
    <FewestMachines optimal: machines=3, lower_bound=3, deadline=6>
    """
    require_instance(instance)
    if (due := exact(deadline, "deadline")) < 0:
        raise InputError(f"deadline is {shown(deadline)}. It must not be negative.")
    limits = {"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads}
    run = Run(**limits, seed=seed, progress=progress, gap_over_bound=True)
    T = due / instance._jobs.unit
    with run:
        if too_long(instance, due) is not None:
            return FewestMachines(due, None, None, "goal", instance)
        count = _Count(instance, T, run)
        stopped_by: StoppedBy = "goal"
        try:
            with within_limits(instance._jobs, run.control):
                count.narrow()
        except Stopped as stop:
            stopped_by = "goal" if count.low == count.high else stop.limit
        answer = FewestMachines(
            due,
            count.schedule(stopped_by),
            count.low,
            stopped_by,
            instance,
            run.control.elapsed,
            run.history,
            _certificate=count.certificate,
        )
    return run.finish(answer)


def too_long(instance: Instance, deadline: Exact) -> int | None:
    """The first job that cannot be done in time, even on machines of its own."""
    T = deadline / instance._jobs.unit
    return _in_pieces(instance, T).too_long(T)


def _in_pieces(instance: Instance, T: Fraction) -> _core.CountedJobs:
    """A splittable job is in pieces so fine that they fill T. In other models it is one piece."""
    jobs = instance._jobs
    finest = times(jobs.p, T.denominator) * (jobs.model == "splittable")
    return _core.CountedJobs(jobs.core, instance.pieces or np.maximum(1, finest))


def _packed(layout: Layout) -> tuple[Layout, int]:
    """The layout without its idle machines, and how many it then has."""
    widths = layout.repeat * run_starts(layout.machine)
    machine = np.cumsum(widths) - layout.repeat
    columns = (layout.job, machine, layout.repeat, layout.start, layout.setup, layout.amount)
    return Layout(*columns, layout.scale), max(1, int(widths.sum()))


class _Count:
    """`high` machines keep the deadline with `layout`, and fewer than `low` cannot."""

    def __init__(self, instance: Instance, T: Fraction, run: Run) -> None:
        self.instance, self.T, self.run = instance, T, run
        if (apart := _in_pieces(instance, T).on_their_own(T, MAX_MACHINES)) is None:
            raise InputError(
                f"The deadline needs more than the limit of {MAX_MACHINES:,} machines."
            )
        self.layout, self.high = _packed(Layout.of(apart))
        jobs, self.low = instance._jobs, 1
        if jobs.n and T:
            # On its own a job that is cut has the fewest visits, and so the fewest setups.
            setups = int(jobs.s.sum()) if jobs.model == "class" else self.layout.total_setup
            visits = largest(sum_by(self.layout.job, self.layout.repeat, jobs.n))
            self.low = max(visits, math.ceil((int(jobs.p.sum()) + setups) / T))
        self.certificate: object = None
        self.source = "start"
        self._report("start")

    def _report(self, source: str) -> None:
        with obeying(None):
            self.run.report(self.high, self.low, source)

    def narrow(self) -> None:
        """Each round closes in from above and from below, until its work decides nothing more."""
        work = _FIRST_WORK + _WORK_PER_JOB * self.instance._jobs.n
        while self.low < self.high:
            undecided: list[int] = []
            while (m := self._next(undecided)) is not None:
                self._try(m, math.inf if self.high - self.low == 1 else work)
                undecided = [k for k in (*undecided, m) if self.low <= k < self.high]
            work *= _GROWTH

    def _next(self, undecided: list[int]) -> int | None:
        """The bound is seldom far off, so the steps up from it are small at first."""
        first = max(undecided, default=self.low - 1) + 1
        if first < self.high:
            return min(first + max(first - self.low, self.low // 16), (first + self.high - 1) // 2)
        last = min(undecided, default=self.low) - 1
        return (self.low + last + 1) // 2 if last >= self.low else None

    def _try(self, m: int, work: float) -> None:
        method = Method(self.instance._with(m), "auto")
        incumbent = ByDeadline(method.jobs, self.T, method.start())
        try:
            stopped_by = method.search(incumbent, with_work(self.run, work), False)
        finally:
            if incumbent.makespan <= self.T:
                (self.layout, self.high), self.source = (
                    _packed(incumbent.layout),
                    incumbent.schedule_source,
                )
                self._report(self.source)
            elif incumbent.bound > self.T:
                self.low, self.certificate = m + 1, incumbent.certificate
                self._report(incumbent.bound_source)
        if not incumbent.done and stopped_by == "memory_limit":
            raise Stopped("memory_limit")
        if limit := limit_reached(self.run.control):
            raise Stopped(limit)

    def schedule(self, stopped_by: StoppedBy) -> Schedule:
        method = Method(self.instance._with(self.high), "auto")
        incumbent = method.incumbent(_EPS, self.layout)
        incumbent.schedule_source = self.source
        method.finish(Finisher(incumbent, self.run), incumbent, self.run, self.T)
        return conclude(method.instance, incumbent, self.run, stopped_by, ())
