"""Searches that can be resumed, and how a run's time is shared among them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Protocol

from nfold import _core
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.problem.jobs import Jobs
from nfold.support.pacing import Stopped, obeying, without_full_collections

# A step that closes this much of what is left of the gap counts as moving.
_MOVING = 0.05
# A moving step gets at most this many times the work of one that is not.
_MOST_FAVOUR = 3.0
# After this much work in vain a step has half of its share, and in the end this part of it.
_PATIENCE, _LEAST_FAVOUR = 3e8, 0.25
# What a turn costs at the least, so that a step that counts no work cannot keep the others out.
_WORK_OF_A_TURN = 200_000
# A longer turn wastes less on starting, and keeps the other steps waiting.
_SLICE = 2e7
_SLICE_PER_JOB = 400
_MOST_WAITS = 80  # of half a turn each
# Beyond this many jobs, finishing a schedule would overrun a limit by more than so many seconds.
_FEW_JOBS = 30_000
_GRACE = 0.1


class Step(Protocol):
    """A search for schedules or bounds that can be resumed. It offers them to the incumbent."""

    def step(self, control: _core.Control) -> bool:
        """Do a bounded piece of work. False if none is left until the incumbent changes."""


class Resumable:
    """A Step written as a generator, `run`, which yields what each call of `step` returns."""

    control: _core.Control

    def __init__(self, incumbent: Incumbent, seed: int = 0) -> None:
        self.incumbent, self.jobs, self.seed = incumbent, incumbent.jobs, seed
        self._turns = self.run()

    def run(self) -> Iterator[bool]:
        """Yields after each bounded piece of work."""
        raise NotImplementedError

    def step(self, control: _core.Control) -> bool:
        """See `Step`."""
        self.control = control
        return next(self._turns, False)

    def slice(self) -> _core.Control:
        """The run's control, limited to one turn."""
        return self.control.limited(work=turn_of(self.jobs))

    def wait_for_a_dive(self) -> Iterator[bool]:
        """Lets the lane's clock run, but only for so long: the dive may never come."""
        for _ in range(_MOST_WAITS):
            if "dived" in self.incumbent.hints:
                return
            self.control.check(int(turn_of(self.jobs) / 2))
            yield True


def turn_of(jobs: Jobs) -> float:
    """The work in one turn of a search that can stop anywhere."""
    return _SLICE + _SLICE_PER_JOB * jobs.n


def grace_for(jobs: Jobs) -> float:
    """The seconds in which a schedule that is under way at a limit may be finished."""
    return _GRACE if jobs.n <= _FEW_JOBS else 0


@contextmanager
def within_limits(jobs: Jobs, control: _core.Control) -> Iterator[None]:
    """Inside, long work in Python raises Stopped once the run is over."""
    collections = nullcontext() if grace_for(jobs) else without_full_collections()
    with obeying(control, grace_for(jobs)), collections:
        yield


@dataclass
class Account:
    """A step and its claim on the run's time."""

    step: Step
    share: float = 1.0
    spent: float = 0.0  # work, divided by share and favour
    favour: float = 1.0
    in_vain: float = 0.0  # its work since it last moved
    idle_at: int = -1  # the incumbent's version


class Turns:
    """Gives each step work in proportion to its share, and more while it narrows the gap."""

    def __init__(self, incumbent: Incumbent, accounts: list[Account]) -> None:
        self.incumbent, self._accounts, self._now = incumbent, accounts, 0.0
        self.lacked_memory = False  # a step has been dropped for that

    @property
    def ready(self) -> list[Account]:
        """The steps that have something to do."""
        incumbent = self.incumbent
        accounts = [] if incumbent.done else self._accounts
        return [account for account in accounts if account.idle_at != incumbent.version]

    def take(self, control: _core.Control) -> None:
        """One turn of a step that is ready. Raises Stopped if the run is over."""
        incumbent, account = self.incumbent, min(self.ready, key=lambda account: account.spent)
        work, distance = control.work, incumbent.makespan - incumbent.target
        try:
            if not account.step.step(control):
                account.idle_at = incumbent.version
                if control.work == work:
                    control.check(_WORK_OF_A_TURN)
                    return
        except (MemoryError, Stopped) as stop:
            if isinstance(stop, Stopped) and stop.limit != "memory_limit":
                raise
            self._accounts = [other for other in self._accounts if other is not account]
            self.lacked_memory = True
        moving = (incumbent.makespan - incumbent.target) / distance < 1 - _MOVING
        control.check(_WORK_OF_A_TURN)
        account.in_vain = 0 if moving else account.in_vain + control.work - work
        patience = max(_LEAST_FAVOUR, _PATIENCE / (_PATIENCE + account.in_vain))
        account.favour = _MOST_FAVOUR if moving else max(patience, account.favour / 2)
        self._now = max(self._now, account.spent)  # a step saves nothing up while it is idle
        account.spent = self._now + (control.work - work) / (account.share * account.favour)
