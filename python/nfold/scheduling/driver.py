"""`schedule`: makes a first schedule and bound, then shares the time among the steps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal, Protocol

from nfold import _core
from nfold.control import Progress, Run
from nfold.errors import InputError
from nfold.exact import Exact, exact, shown, tidy
from nfold.limits import MIN_EPS
from nfold.scheduling.bounds import quick_bounds, simple_bound
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.instance import Instance
from nfold.scheduling.result import Schedule, StoppedBy
from nfold.scheduling.search import mcip_steps
from nfold.scheduling.start import starting_layout

# A step that closes this much of what is left of the gap counts as moving.
_MOVING = 0.02
# A moving step gets at most this many times the work of one that is not.
_MOST_FAVOUR = 4.0
# What a turn costs at the least, so that a step that counts no work cannot keep the others out.
_WORK_OF_A_TURN = 200_000


class Step(Protocol):
    """A search for schedules or bounds that can be resumed. It offers them to the incumbent."""

    def step(self, control: _core.Control) -> bool:
        """Do a bounded piece of work. False if none is left until the incumbent changes."""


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
        eps: The guarantee. 0 asks for a proven optimum, and outside the class model needs a
            `time_limit`.
        method: "eptas" takes every schedule and bound from the MCIP, after a constant-factor
            start. "auto" adds quick bounds, local search, and exhaustive search on few jobs.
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
    if not isinstance(instance, Instance):
        raise InputError(f"instance is {shown(instance)}. It must be an nfold.Instance.")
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
    goal = _goal(eps, instance, endless=time_limit in (None, float("inf")))
    jobs = instance._jobs
    with run:
        incumbent = Incumbent(jobs, goal, starting_layout(jobs), *simple_bound(jobs), run.report)
        search = _auto if method == "auto" else _eptas
        stopped_by = search(incumbent, run)
        answer = Schedule(
            instance,
            incumbent.layout,
            goal,
            tidy(incumbent.bound * jobs.unit),
            stopped_by,
            incumbent.schedule_source,
            incumbent.bound_source,
            run.control.elapsed,
            run.history,
            incumbent.certificate,
        )
    return run.finish(answer)


def _goal(eps: object, instance: Instance, endless: bool) -> Exact:
    goal = exact(eps, "eps")
    if goal and goal < MIN_EPS:
        raise InputError(f"eps is {shown(eps)}. It must be 0, or at least {float(MIN_EPS):g}.")
    if not goal and endless and instance.model != "class":
        raise InputError(
            f"eps is 0, but in the {instance.model} model the search for an exact proof may never "
            "end. Give an eps above 0, such as 0.001, or a time limit."
        )
    return goal


def _eptas(incumbent: Incumbent, run: Run) -> StoppedBy:
    bounding, diving = mcip_steps(incumbent, run.seed)
    return _take_turns(incumbent, run.control, [(bounding, 1), (diving, 1)])


def _auto(incumbent: Incumbent, run: Run) -> StoppedBy:
    for bound in quick_bounds(incumbent.jobs):
        incumbent.offer_bound(*bound)
    return _eptas(incumbent, run)


@dataclass
class _Account:
    step: Step
    share: float
    favour: float = 1.0
    spent: float = 0.0  # work, divided by share and favour
    idle_at: tuple[Fraction, Fraction] | None = None


def _take_turns(
    incumbent: Incumbent, control: _core.Control, shares: list[tuple[Step, float]]
) -> StoppedBy:
    """Gives each step work in proportion to its share, and more while it narrows the gap."""
    accounts = [_Account(step, share) for step, share in shares]
    now = 0.0
    while not incumbent.done:
        if (limit := control.check()) is not None:
            return "time_limit" if limit == "work_limit" else limit
        state = incumbent.makespan, incumbent.bound
        ready = [account for account in accounts if account.idle_at != state]
        if not ready:
            return "memory_limit"
        account = min(ready, key=lambda account: account.spent)
        now = max(now, account.spent)  # a step saves nothing up while it is idle
        work, distance = control.work, incumbent.makespan - incumbent.target
        if not account.step.step(control):
            account.idle_at = incumbent.makespan, incumbent.bound
        moving = (incumbent.makespan - incumbent.target) / distance < 1 - _MOVING
        account.favour = _MOST_FAVOUR if moving else max(1.0, account.favour / 2)
        work = control.work - work + _WORK_OF_A_TURN
        account.spent = now + work / (account.share * account.favour)
    return "goal"
