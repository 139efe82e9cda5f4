"""`decide`: one step of the dual approximation, with the paper's own constants."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, cast

from nfold.errors import InputError
from nfold.mcip import MCIP
from nfold.program.result import Result
from nfold.scheduling.bounds.combinatorial import simple_bound
from nfold.scheduling.eptas.trial import Trial
from nfold.scheduling.models import PIPELINES
from nfold.scheduling.models.grid import Grid, Refuted
from nfold.scheduling.problem.feasibility import check_layout
from nfold.scheduling.problem.instance import Instance, require_instance
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.problem.schedule import Schedule, StoppedBy
from nfold.scheduling.steps import within_limits
from nfold.solver import driver
from nfold.solver.engine import run_core
from nfold.support.control import Run
from nfold.support.exact import Exact, exact, shown, tidy
from nfold.support.limits import MAX_DECIDE_CELLS, MAX_DECIDE_ROWS
from nfold.support.pacing import Stopped

# From this many global rows on, the far smaller programs with containers are tried first.
_ROWS_FOR_CONTAINERS = 200
# Below this ε the class model's machines have over 10⁸ units, and rounding alone takes seconds.
_LEAST_CLASS_EPSILON = Fraction(1, 40)
_LEAST_EPSILON = Fraction(1, 1000)
_CUT_SHORT = "the run ended before the MCIP was solved"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision:
    """The answer of `decide`.

    Attributes:
        status: "scheduled": `schedule` has a makespan of at most `guarantee`. "refuted": no
            schedule has a makespan of T or less. "unknown": a limit ended the run first.
        schedule: The schedule, or None. Its `lower_bound` is only the simple one.
        guarantee: The paper's T̆.
        reason: What settled the question, in words.
        mcip: The MCIP that settled it, or None if that took none.
        result: The solver's answer to `mcip.program()`, with the proof, or None.
        stopped_by: Why the run ended.
    """

    status: Literal["scheduled", "refuted", "unknown"]
    guarantee: Exact
    reason: str
    schedule: Schedule | None = None
    mcip: MCIP | None = None
    result: Result | None = None
    stopped_by: StoppedBy = "goal"

    def __repr__(self) -> str:
        return f"<Decision {self.status}: {self.reason}>"


def decide(
    instance: Instance,
    T: float | Exact,
    epsilon: float | Exact,
    *,
    containers: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Decision:
    """Find a schedule within the theorem's factor of T, or prove that the optimum is above T.

    This is the algorithm of Jansen, Klein, Maack and Rau with their constants and no heuristic. The
    factor is 1 + 3ε for splittable jobs, 1 + 9ε for preemptive ones, and for setup classes
    (1 + ε)³(1 + ε²)(1 + 3ε) + ε + 2ε³. To get good schedules, use `schedule`.

    Args:
        instance: What to schedule.
        T: The target makespan, above 0.
        epsilon: The paper's ε: one of 1/2, 1/3, 1/4, ….
        containers: Round modules to geometric sizes (section 5.2), which multiplies T̄ by 1 + 2ε.
            Not for the preemptive model.
        time_limit, memory_limit, threads, seed: As for `solve`.

    Raises:
        InputError: An argument is not valid, or the program would be too large to build. The
            message then gives its sizes.
        Interrupted: Ctrl-C ended the run. Its `result` is a Decision.

    Example:
        >>> jobs = Instance(model="splittable", machines=2, processing=[4, 4, 4], setup=[6, 6, 6])
        >>> decide(jobs, 18, 0.1).status, decide(jobs, 12, 0.1).status
        ('scheduled', 'refuted')
    """
    target, eps = _read(instance, T, epsilon, containers)
    run = Run(time_limit=time_limit, memory_limit=memory_limit, threads=threads, seed=seed)
    factor = PIPELINES[instance.model].guarantee(eps, 1 + 2 * eps if containers else Fraction(1))
    guarantee = tidy(factor * target * instance._jobs.unit)
    with run, within_limits(instance._jobs, run.control):
        try:
            for trial, may_schedule, may_refute in _trials(instance, target, eps, containers):
                decision = _solve(instance, trial, guarantee, run)
                allowed = {"scheduled": may_schedule, "refuted": may_refute, "unknown": True}
                if allowed[decision.status]:
                    break
        except Refuted as reason:
            decision = Decision(status="refuted", guarantee=guarantee, reason=str(reason))
        except Stopped as stop:
            decision = Decision(
                status="unknown", guarantee=guarantee, reason=_CUT_SHORT, stopped_by=stop.limit
            )
    if decision.schedule is not None and decision.schedule.makespan > guarantee:
        raise RuntimeError("The schedule misses its guarantee. This is a bug; please report it.")
    return run.finish(decision)


def build_mcip(
    instance: Instance, T: float | Exact, epsilon: float | Exact, *, containers: bool = False
) -> MCIP:
    """The paper's MCIP for an instance and a target, unsolved. The arguments are as for `decide`.

    Its `program()` has the attributes n, r, s, t and delta. If some schedule has makespan T, that
    program has a solution of at most machines·bound − free_space.

    Raises:
        InputError: As for `decide`, and when T is too small for an MCIP to be built at all.
    """
    target, eps = _read(instance, T, epsilon, containers)
    try:
        trial = Trial(instance._jobs, _grid(instance, target, eps, containers))
    except Refuted as reason:
        raise InputError(f"T is {shown(T)}, for which there is no MCIP: {reason}.") from None
    return _buildable(trial, eps).mcip


def _read(
    instance: Instance, T: object, epsilon: object, containers: object
) -> tuple[Fraction, Fraction]:
    """T in the jobs' unit, and ε."""
    require_instance(instance)
    target, eps = Fraction(exact(T, "T")), Fraction(exact(epsilon, "epsilon"))
    if target <= 0:
        raise InputError(f"T is {shown(T)}. It must be above 0.")
    if isinstance(epsilon, float) and 0 < eps < 1 and epsilon == 1 / round(1 / eps):
        eps = Fraction(1, round(1 / eps))
    if eps.numerator != 1 or eps == 1:
        raise InputError(f"epsilon is {shown(epsilon)}. It must be one of 1/2, 1/3, 1/4, ….")
    if not isinstance(containers, bool):
        raise InputError(f"containers is {shown(containers)}. It must be True or False.")
    if containers and instance.model == "preemptive":
        raise InputError("containers is True, but the preemptive model has none.")
    if eps < (_LEAST_CLASS_EPSILON if instance.model == "class" else _LEAST_EPSILON):
        units = eps.denominator ** (5 if instance.model == "class" else 2)
        raise _too_large(eps, f"over {shown(units)} units on a machine")
    return target / instance._jobs.unit, eps


def _grid(instance: Instance, T: Fraction, epsilon: Fraction, containers: bool) -> Grid:
    grid = PIPELINES[instance.model].paper_grid(instance._jobs, T, epsilon)
    return grid.with_containers(epsilon, 1 + 2 * epsilon) if containers else grid


def _trials(
    instance: Instance, T: Fraction, epsilon: Fraction, containers: bool
) -> Iterator[tuple[Trial, bool, bool]]:
    """Programs, and whether a schedule or a refutation from each counts. The last settles it."""
    jobs, grid = instance._jobs, _grid(instance, T, epsilon, containers)
    trial = Trial(jobs, grid)
    if (
        not containers
        and not grid.layer
        and trial.table.effort(grid.rows).rows > _ROWS_FOR_CONTAINERS
    ):
        # Containers only add to sizes: what fits with them in T̄ fits without. And what does not fit
        # with them in (1 + 2ε)T̄ does not fit without them in T̄.
        for stretch in (Fraction(1), 1 + 2 * epsilon):
            smaller = Trial(jobs, grid.with_containers(epsilon, stretch))
            yield _buildable(smaller, epsilon), stretch == 1, stretch > 1
    yield _buildable(trial, epsilon), True, True


def _buildable(trial: Trial, epsilon: Fraction) -> Trial:
    effort = trial.table.effort(trial.grid.rows)
    rows, variables, cells = effort.rows, effort.variables, effort.cells
    if rows > MAX_DECIDE_ROWS or cells > MAX_DECIDE_CELLS:
        raise _too_large(
            epsilon,
            f"{len(trial.table)} basic objects, {shown(trial.grid.capacity)} units on a "
            f"machine, up to {shown(rows)} global rows, {shown(variables)} variables and "
            f"{shown(cells)} table cells (the limits are {MAX_DECIDE_ROWS} rows and "
            f"{MAX_DECIDE_CELLS} cells)",
        )
    return trial


def _too_large(epsilon: Fraction, sizes: str) -> InputError:
    return InputError(
        f"epsilon is {shown(epsilon)}, and the paper's program is too large to build: it has "
        f"{sizes}. Take a larger epsilon, or call nfold.schedule, which fits its grid to the "
        "instance."
    )


def _solve(instance: Instance, trial: Trial, guarantee: Exact, run: Run) -> Decision:
    formulation, goal = trial.formulation, {"enough": trial.limit, "cutoff": trial.limit}
    prices = formulation.core.area_prices()
    answer = run_core(formulation.program(), run.control, prices=prices, seed=run.seed, **goal)
    result, schedule = driver._result(answer, run), None
    status: Literal["scheduled", "refuted", "unknown"]
    if trial.fits(answer.outcome):
        status, reason = "scheduled", "the MCIP has a solution that leaves the free space L"
        schedule = _schedule(instance, trial.restore(answer.outcome), run)
    elif trial.refutes(answer.outcome):
        status, reason = "refuted", "the MCIP has no solution that leaves the free space L"
    else:
        status, reason = "unknown", _CUT_SHORT
    return Decision(
        status=status,
        guarantee=guarantee,
        reason=reason,
        schedule=schedule,
        mcip=trial.mcip,
        result=result,
        stopped_by=cast(StoppedBy, result.stopped_by) if status == "unknown" else "goal",
    )


def _schedule(instance: Instance, layout: Layout, run: Run) -> Schedule:
    jobs = instance._jobs
    check_layout(jobs, layout)
    bound, source = simple_bound(jobs)
    lower_bound = tidy(Fraction(bound) * jobs.unit)
    return Schedule(instance, layout, 0, lower_bound, "goal", "mcip", source, run.control.elapsed)
