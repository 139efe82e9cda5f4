"""The methods of `schedule`: which steps take turns, and their shares of the work."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from nfold import _core
from nfold.scheduling.bounds.combinatorial import quick_bounds
from nfold.scheduling.eptas.branching import Branching, TimeLineBranching, TimeLinePrices
from nfold.scheduling.eptas.search import Bounding, Diving, LayeredDiving
from nfold.scheduling.eptas.trees import AfterTrees, TreeBound, TreeDive
from nfold.scheduling.exhaustive import ExhaustiveComponents, ExhaustivePacking, ExhaustiveSplitting
from nfold.scheduling.heuristics.layers import Negotiation
from nfold.scheduling.heuristics.local_search import (
    HEAD_START_PER_JOB,
    LocalSearch,
    Refinement,
    Resequencing,
    tidy_up,
)
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.lanes import Plan, side_by_side
from nfold.scheduling.long_jobs import LongJobs
from nfold.scheduling.problem.jobs import Jobs
from nfold.scheduling.problem.schedule import StoppedBy
from nfold.scheduling.steps import Account, Resumable
from nfold.support.control import Run
from nfold.support.pacing import Stopped, poll

# The work that local search has before the MCIP begins. It is enough for easy instances.
_HEAD_START = 1e7
# Beyond this many machines a move of local search gets slower, as it waits for memory, and a dive
# gets better, as it rounds fewer of them. So work shifts to the dive, up to the given factor.
_MACHINES_IN_CACHE = 1000
_MOST_SCALE = 3
# These steps pay on few jobs, so they wait for this much work for each pair of them.
_WAIT_TO_BRANCH = 2e5
_WAIT_FOR_TREES = 3e3
_WAIT_FOR_LAYERED_DIVES = 3e5
# On so few jobs the time line and branching get one more share. On fewer, little else helps.
_FEW_JOBS = 14
# The time line and the long jobs are seldom needed, and wait for this much work for each job.
_WAIT_FOR_LAYERS = 1e5
_WAIT_FOR_LONG_JOBS = 5e4
# With more jobs than this, the quick bounds that sort them wait for a greedy schedule.
_JOBS_TO_SORT, _BOUNDS_WITHOUT_SORTING = 10_000, 3
# What tidying may take once a limit has ended the search.
_SECONDS_TO_TIDY = 0.05


def by_eptas(incumbent: Incumbent, run: Run, endless: bool) -> StoppedBy:
    def steps(part: Incumbent) -> list[Account]:
        return [*_mcip_bounds(part, run.seed), *_dives(part, run.seed)]

    def bounds(view: Incumbent) -> list[Account]:
        return [*_mcip_bounds(view, run.seed), _long_jobs(view, steps)]

    plans: list[Plan] = [(bounds, 0), (partial(_dives, seed=run.seed), 0)]
    return side_by_side(incumbent, run.control, plans, run.threads, endless)


def by_all_steps(incumbent: Incumbent, run: Run, endless: bool) -> StoppedBy:
    control, seed = run.control, run.seed
    are_many = incumbent.jobs.n > _JOBS_TO_SORT
    _offer_quick_bounds(incumbent, _BOUNDS_WITHOUT_SORTING if are_many else None)

    def steps(part: Incumbent) -> list[Account]:
        _offer_quick_bounds(part)
        return _schedules(part, seed) + _bounds(part, seed, _head_start(part.jobs))

    def bounds(view: Incumbent) -> list[Account]:
        accounts = [*_bounds(view, seed, 0), _long_jobs(view, steps), *_more_schedules(view, seed)]
        return [Account(_QuickBounds(view)), *accounts] if are_many else accounts

    plans: list[Plan] = [(partial(_schedules, seed=seed), 0), (bounds, _head_start(incumbent.jobs))]
    stopped_by = side_by_side(incumbent, control, plans, run.threads, endless)
    with suppress(Stopped, MemoryError):
        poll()
        limit = control.check()  # tidying bounds its own work
        brief = _core.Control(math.inf if limit == "work_limit" else _SECONDS_TO_TIDY)
        tidy_up(incumbent, brief if limit else control, seed, control.work)
    return stopped_by


def _offer_quick_bounds(incumbent: Incumbent, most: int | None = None) -> None:
    for bound in islice(quick_bounds(incumbent.jobs), most):
        incumbent.offer_bound(*bound)
        if incumbent.makespan == incumbent.bound:
            break
        poll()


class _QuickBounds(Resumable):
    def run(self) -> Iterator[bool]:
        _offer_quick_bounds(self.incumbent)
        yield True


def _head_start(jobs: Jobs) -> float:
    return _HEAD_START + HEAD_START_PER_JOB * jobs.n


def _scale(jobs: Jobs) -> float:
    return min(max(1, math.sqrt(min(jobs.m, jobs.n) / _MACHINES_IN_CACHE)), _MOST_SCALE)


def _for_few(jobs: Jobs) -> float:
    return (_FEW_JOBS / max(jobs.n, 5)) ** 2


def _schedules(incumbent: Incumbent, seed: int) -> list[Account]:
    jobs, head_start = incumbent.jobs, _head_start(incumbent.jobs)
    scale, slow = _scale(jobs), _scale(jobs) ** 2
    return [
        Account(LocalSearch(incumbent, seed), share=1 / slow),
        Account(Resequencing(incumbent, seed), spent=head_start),
        Account(Negotiation(incumbent, seed), (0.5 + _for_few(jobs)) / slow, 2 * head_start * slow),
        Account(Diving(incumbent, seed), share=0.5 * scale, spent=4 * head_start / slow),
        Account(TreeDive(incumbent, seed), share=0.7),
        Account(Refinement(incumbent, seed), share=2),
    ]


def _more_schedules(incumbent: Incumbent, seed: int) -> list[Account]:
    """Once the trees allow the goal, it is more likely the schedule that falls short."""
    steps = (LocalSearch(incumbent, seed + 1), TreeDive(incumbent, seed + 1))
    return [Account(AfterTrees(step)) for step in steps]


def _dives(incumbent: Incumbent, seed: int) -> list[Account]:
    accounts = [Account(Diving(incumbent, seed))]
    if incumbent.jobs.model == "preemptive":
        late = _WAIT_FOR_LAYERED_DIVES * incumbent.jobs.n**2
        accounts.append(Account(LayeredDiving(incumbent, seed, late=False)))
        accounts.append(Account(LayeredDiving(incumbent, seed, late=True), spent=late))
    return accounts


def _bounds(incumbent: Incumbent, seed: int, wait: float) -> list[Account]:
    accounts = [
        Account(ExhaustivePacking(incumbent), share=0.7),
        Account(ExhaustiveSplitting(incumbent)),
        Account(ExhaustiveComponents(incumbent), share=0.5),
        Account(
            TreeBound(incumbent, seed), share=6, spent=_WAIT_FOR_TREES * len(incumbent.jobs.s) ** 2
        ),
        *_mcip_bounds(incumbent, seed, alone=False),
    ]
    for account in accounts:
        account.spent += wait
    return accounts


def _mcip_bounds(incumbent: Incumbent, seed: int, alone: bool = True) -> list[Account]:
    """Unless they are `alone`, exhaustive search does better than branching on sizes."""
    jobs = incumbent.jobs
    wait, more = _WAIT_TO_BRANCH * jobs.n**2, _for_few(jobs)
    accounts = [
        Account(Bounding(incumbent, seed)),
        Account(Branching(incumbent, seed), share=0.3 + more * alone, spent=wait),
    ]
    if jobs.model == "preemptive":
        early = _WAIT_FOR_LAYERS * jobs.n
        accounts.append(Account(TimeLinePrices(incumbent, seed), 0.5 + more, early))
        accounts.append(Account(TimeLineBranching(incumbent, seed), 1 + more, wait))
    return accounts


def _long_jobs(incumbent: Incumbent, steps: Callable[[Incumbent], list[Account]]) -> Account:
    """A run on them that goes on for long is one that can raise the bound, so it gets much."""
    wait = _WAIT_FOR_LONG_JOBS * incumbent.jobs.n * _scale(incumbent.jobs) ** 2
    return Account(LongJobs(incumbent, steps), 3, wait)
