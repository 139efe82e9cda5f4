"""Two sets of steps side by side, with the same answer on any number of threads.

Each lane has a copy of the incumbent and a clock that counts its work. What a turn finds is stamped
with the clock at its end. Before each turn a lane takes over what the other had found a little
earlier on these clocks, and waits if that is not known yet. The run's own incumbent takes all finds
in the order of their stamps. So nothing depends on which thread is ahead.
"""

from __future__ import annotations

import math
import mmap
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple, TypeAlias

from nfold import _core
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.problem.schedule import StoppedBy
from nfold.scheduling.steps import Account, Turns, grace_for, turn_of
from nfold.support.pacing import Limit, Pace, Stopped, at_pace, limit_reached

# A lane's steps for its incumbent, and the time on its clock at which it begins.
Plan: TypeAlias = tuple[Callable[[Incumbent], list[Account]], float]

# A lane sees what was found up to this part of its own time. Less waits less, and learns later.
_SEEN = 0.9
_SECONDS_BETWEEN_LOOKS = 0.002  # at the clock of a lane that is being waited for
_WORK_BEFORE_THREADS = 2e7  # shorter runs would lose more to threads than they gain
_BYTES_FOR_THREADS = 2**29


class _Find(NamedTuple):
    stamp: float
    after: Incumbent
    before: Incumbent
    lacked_memory: bool


class _Lane:
    def __init__(self, incumbent: Incumbent, control: _core.Control, plan: Plan) -> None:
        self.view, self.control, self.waited = incumbent.copy(), control, plan[1]
        grace = grace_for(incumbent.jobs)
        self.turns, self.pace = Turns(self.view, plan[0](self.view)), Pace(control, grace)
        self.unseen: deque[_Find] = deque()  # by this lane
        self.unmerged: deque[_Find] = deque()  # into the run's incumbent
        self.running: Future[_Find] | None = None
        self.thread = ThreadPoolExecutor(1)  # always the same, whose heap it then uses again
        self.limit: Limit | None = None  # that has ended this lane

    @property
    def clock(self) -> float:
        return self.waited + self.control.polled_work

    @property
    def is_idle(self) -> bool:
        return not self.running and not self.unseen and not self.turns.ready

    @property
    def horizon(self) -> float:
        """All of its finds before this time are known, unless the other lane wakes it."""
        return math.inf if self.is_idle else self.clock

    @property
    def next_stamp(self) -> float:
        return self.unmerged[0].stamp if self.unmerged else math.inf

    def catch_up(self, other: _Lane) -> bool:
        """Whether it can take a turn now."""
        while self.unseen and not self.turns.ready:
            self.waited += max(0, self.unseen[0].stamp - self.clock)
            self.view.absorb(*self.unseen.popleft()[1:3])
        if other.horizon < _SEEN * self.clock:
            return False
        while self.unseen and self.unseen[0].stamp < _SEEN * self.clock:
            self.view.absorb(*self.unseen.popleft()[1:3])
        return bool(self.turns.ready)

    def take_turn(self) -> _Find:
        before = self.view.copy()
        with at_pace(self.pace):
            try:
                self.turns.take(self.control)
                self.limit = limit_reached(self.control)
            except Stopped as stop:
                self.limit = stop.limit
        lacked_memory = self.turns.lacked_memory
        if self.limit:
            self.turns = Turns(self.view, [])
        return _Find(self.clock, self.view.copy(), before, lacked_memory)

    def post(self, find: _Find, other: _Lane) -> None:
        self.running = None
        self.unmerged.append(find)
        if find.after.version != find.before.version:
            other.unseen.append(find)


class _Lanes:
    def __init__(self, incumbent: Incumbent, control: _core.Control, plans: Sequence[Plan]) -> None:
        self._incumbent, self._control = incumbent, control
        first, second = (_Lane(incumbent, control.fork(memory_share=0.5), plan) for plan in plans)
        self._pairs = ((first, second), (second, first))
        self._merged, self._last = 0.0, math.inf  # times on the lanes' clocks

    def run(self, threaded: bool, endless: bool) -> StoppedBy:
        lanes = self._pairs[0]
        while not (end := self._merge(endless)):
            if all(lane.is_idle for lane in lanes):
                return lanes[0].limit or lanes[1].limit or "memory_limit"
            if not self._start_turns(threaded):
                running = [lane.running for lane in lanes if lane.running]
                wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
            self._collect()
        if self._control.check() in ("time_limit", "interrupt") and end != "goal":
            self._collect(all_of_them=True)
            for find in (find for lane in lanes for find in lane.unmerged):
                self._incumbent.absorb(find.after, find.before)
        return end

    def cancel(self) -> None:
        for lane in self._pairs[0]:
            lane.pace.grace = 0
            lane.control.cancel()
        for lane in self._pairs[0]:
            lane.thread.shutdown()

    def _start_turns(self, threaded: bool) -> bool:
        """True if a whole turn was taken on this thread."""
        for lane, other in sorted(self._pairs, key=lambda pair: pair[0].clock):
            if lane.running or not lane.catch_up(other):
                continue
            if not threaded or other.is_idle or lane.clock + other.clock < _WORK_BEFORE_THREADS:
                lane.post(lane.take_turn(), other)
                return True
            lane.running = lane.thread.submit(lane.take_turn)
        return False

    def _collect(self, all_of_them: bool = False) -> None:
        for lane, other in self._pairs:
            if lane.running and (all_of_them or lane.running.done()):
                lane.post(lane.running.result(), other)

    def _merge(self, endless: bool) -> StoppedBy | None:
        """Takes the finds that no earlier one can still come before. Says why the run is over."""
        incumbent = self._incumbent
        while not incumbent.done:
            if limit := limit_reached(self._control):
                return limit
            if self._merged > self._last:
                return "memory_limit"
            lane, other = min(self._pairs, key=lambda pair: pair[0].next_stamp)
            if not lane.unmerged or (not other.unmerged and other.horizon <= lane.next_stamp):
                return None
            find = lane.unmerged.popleft()
            incumbent.absorb(find.after, find.before)
            self._control.check(int(find.stamp - self._merged))
            self._merged = find.stamp
            if endless and find.lacked_memory:
                self._last = min(self._last, 2 * find.stamp + turn_of(incumbent.jobs))
        return "goal"


def side_by_side(
    incumbent: Incumbent, control: _core.Control, plans: Sequence[Plan], threads: int, endless: bool
) -> StoppedBy:
    """Runs two lanes until the goal is met or a limit is reached.

    Once a step has had no memory, the others may never close the gap. So an `endless` run then gets
    only as much work again as it has had.
    """
    lanes = _Lanes(incumbent, control, plans)
    try:
        return lanes.run(threads > 1 and _has_room_for_threads(), endless)
    finally:
        lanes.cancel()


def _has_room_for_threads() -> bool:
    """Under a cap on the address space, a thread's stack and heap may not fit."""
    try:
        mmap.mmap(-1, _BYTES_FOR_THREADS).close()
    except OSError:
        return False
    return True
