"""`schedule`: makes a first schedule and bound, and hands them to a method."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Literal

from nfold import _core
from nfold.errors import InputError
from nfold.scheduling.bounds.combinatorial import simple_bound
from nfold.scheduling.finishing import Finisher
from nfold.scheduling.goals import Search
from nfold.scheduling.heuristics.start import starting_layout
from nfold.scheduling.incumbent import Incumbent, Report
from nfold.scheduling.pieces.search import by_whole_pieces
from nfold.scheduling.portfolio import by_all_steps, by_eptas
from nfold.scheduling.problem.feasibility import check_pieces
from nfold.scheduling.problem.instance import Instance, require_instance
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.problem.schedule import Schedule, StoppedBy
from nfold.scheduling.steps import within_limits
from nfold.support.control import Progress, Run
from nfold.support.exact import Exact, exact, shown, tidy
from nfold.support.limits import MIN_EPS
from nfold.support.pacing import Stopped, obeying


def schedule(
    instance: Instance,
    *,
    eps: float | Fraction | Decimal = 0.01,
    method: Literal["auto", "eptas"] = "auto",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | Callable[[Progress], object] = False,
) -> Schedule:
    """Find a schedule with makespan ≤ (1 + eps) · lower_bound ≤ (1 + eps) · the optimum.

    The call returns when that holds or a limit is reached, and always with a valid schedule and a
    valid bound.

    Args:
        instance: The jobs and machines.
        eps: The guarantee. 0 asks for a proven optimum, and needs a `time_limit` where jobs
            may be cut anywhere.
        method: "eptas" takes every schedule and bound from the MCIP, after a constant-factor
            start. "auto" adds quick bounds, local search, and exhaustive search on few jobs.
            It also evens out the loads, and drops a part that is shorter than its setup where
            the guarantee holds without it.
        time_limit: In seconds.
        memory_limit: In bytes. The default is half of the machine's memory.
        threads: The default is all cores. The answer does not depend on it.
        seed: The same seed gives the same answer, unless the time limit cuts in.
        progress: True shows a line on a terminal. A function is called with a `Progress` for each
            new schedule and bound.

    Raises:
        InputError: An argument is not valid.
        Interrupted: Ctrl-C was pressed. Its `result` is the best schedule so far.

    >>> plan = schedule(Instance("splittable", 2, processing=[10, 2], setup=[1, 1]))
    >>> plan.makespan, plan.status
    (Fraction(15, 2), 'optimal')
    """
    require_instance(instance)
    if not isinstance(method, str) or method not in ("auto", "eptas"):
        raise InputError(f'method is {shown(method)}. It must be "auto" or "eptas".')
    run = Run(
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        seed=seed,
        progress=progress,
        gap_over_bound=True,
    )
    endless = time_limit in (None, float("inf"))
    goal = _goal(eps, instance, endless)
    way = Method(instance, method)
    with run:
        report = partial(_report, run)
        incumbent = way.incumbent(goal, way.start(), report)
        finisher = Finisher(incumbent, run) if method == "auto" else None
        try:
            with within_limits(way.jobs, run.control):
                stopped_by = way.search(incumbent, run, endless)
        except Stopped as stop:
            stopped_by = stop.limit
        if stopped_by == "interrupt":  # it is raised even if finishing meets the goal
            run.interrupt()
        if finisher is not None:
            way.finish(finisher, incumbent, run)
            unit = way.jobs.unit
            report(tidy(incumbent.makespan * unit), tidy(incumbent.bound * unit), "fewer setups")
        answer = conclude(
            instance, incumbent, run, "goal" if incumbent.done else stopped_by, run.history
        )
    return run.finish(answer)


class Method:
    """How an instance is started, searched and finished, with whole pieces or without."""

    def __init__(self, instance: Instance, name: str) -> None:
        self.instance, self.jobs = instance, instance._jobs
        self.search: Search = by_all_steps if name == "auto" else by_eptas
        self._pieces = (
            _core.CountedJobs(self.jobs.core, instance.pieces) if instance.pieces else None
        )
        if self._pieces:
            self.search = partial(by_whole_pieces, self._pieces, self.search)

    def start(self) -> Layout:
        layout = starting_layout(self.jobs)
        return Layout.of(self._pieces.fitted(layout.core)) if self._pieces else layout

    def incumbent(self, eps: Exact, layout: Layout, report: Report | None = None) -> Incumbent:
        return Incumbent(self.jobs, eps, layout, *simple_bound(self.jobs), report)

    def finish(
        self, finisher: Finisher, incumbent: Incumbent, run: Run, deadline: Fraction | None = None
    ) -> None:
        with suppress(Stopped, MemoryError), within_limits(self.jobs, run.control):
            finisher.polish(self.search)
            ceiling = min(incumbent.target, deadline or incumbent.target)
            finisher.simplify(ceiling, self._pieces.fitted if self._pieces else None)


def conclude(
    instance: Instance,
    incumbent: Incumbent,
    run: Run,
    stopped_by: StoppedBy,
    history: tuple[Progress, ...],
) -> Schedule:
    check_pieces(instance, incumbent.layout)
    return Schedule(
        instance,
        incumbent.layout,
        tidy(incumbent.eps),
        tidy(incumbent.bound * incumbent.jobs.unit),
        stopped_by,
        incumbent.schedule_source,
        incumbent.bound_source,
        run.control.elapsed,
        history,
        incumbent.certificate,
    )


def _goal(eps: object, instance: Instance, endless: bool) -> Exact:
    goal = exact(eps, "eps")
    if goal and goal < MIN_EPS:
        raise InputError(f"eps is {shown(eps)}. It must be 0, or at least {float(MIN_EPS):g}.")
    if not goal and endless and instance.model != "class" and not instance.pieces:
        raise InputError(
            f"eps is 0, but in the {instance.model} model the search for an exact proof may never "
            "end. Give an eps above 0, such as 0.001, or a time limit."
        )
    return goal


def _report(run: Run, makespan: Exact, bound: Exact, source: str) -> None:
    with obeying(None):  # a callback may use nfold itself
        run.report(makespan, bound, source)
