"""Searches that can be resumed, and how a run's time is shared among them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from nfold import _core
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.result import StoppedBy

# A step that closes this much of what is left of the gap counts as moving.
_MOVING = 0.05
# A moving step gets at most this many times the work of one that is not.
_MOST_FAVOUR = 3.0
# What a turn costs at the least, so that a step that counts no work cannot keep the others out.
_WORK_OF_A_TURN = 200_000
# The work in one turn of a search that can stop anywhere: this, and so much for each job.
_SLICE = 2e7
_SLICE_PER_JOB = 4000
# Up to this many jobs, a schedule is made exact and checked within a tenth of a second.
_FEW_JOBS = 30_000


class Step(Protocol):
    """A search for schedules or bounds that can be resumed. It offers them to the incumbent."""

    def step(self, control: _core.Control) -> bool:
        """Do a bounded piece of work. False if none is left until the incumbent changes."""


class Resumable:
    """A Step written as a generator, `run`, which yields what each call of `step` returns."""

    control: _core.Control

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self._turns = self.run()

    def run(self) -> Iterator[bool]:
        raise NotImplementedError

    def step(self, control: _core.Control) -> bool:
        self.control = control
        return next(self._turns, False)

    def slice(self) -> _core.Control:
        """The run's control, limited to one turn."""
        return self.control.limited(work=_SLICE + _SLICE_PER_JOB * self.incumbent.jobs.n)

    def may_finish_up(self) -> bool:
        return may_finish_up(self.incumbent, self.control)


def may_finish_up(incumbent: Incumbent, control: _core.Control) -> bool:
    """Whether there is time to work out one more schedule: the run goes on, or that is quick."""
    return incumbent.jobs.n <= _FEW_JOBS or control.check() is None


@dataclass
class Account:
    """A step and its claim on the run's time."""

    step: Step
    share: float = 1.0
    spent: float = 0.0  # work, divided by share and favour
    favour: float = 1.0
    idle_at: int = -1  # the incumbent's version


def take_turns(incumbent: Incumbent, control: _core.Control, accounts: list[Account]) -> StoppedBy:
    """Gives each step work in proportion to its share, and more while it narrows the gap."""
    now = 0.0
    while not incumbent.done:
        if (limit := control.check()) is not None:
            return "time_limit" if limit == "work_limit" else limit
        ready = [account for account in accounts if account.idle_at != incumbent.version]
        if not ready:
            return "memory_limit"
        account = min(ready, key=lambda account: account.spent)
        now = max(now, account.spent)  # a step saves nothing up while it is idle
        work, distance = control.work, incumbent.makespan - incumbent.target
        try:
            if not account.step.step(control):
                account.idle_at = incumbent.version
        except MemoryError:
            return "memory_limit"
        moving = (incumbent.makespan - incumbent.target) / distance < 1 - _MOVING
        account.favour = _MOST_FAVOUR if moving else max(1.0, account.favour / 2)
        work = control.work - work + _WORK_OF_A_TURN
        account.spent = now + work / (account.share * account.favour)
    return "goal"
