"""Settles the goal where the relaxations stay below the optimum. This is why any eps is reached.

If the optimum is above the goal, a fine enough grid refutes it. If not, a fine enough grid gives a
schedule near the goal, which lowers the goal by almost the factor 1 + eps.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction

from nfold import _core
from nfold.scheduling.bounds.proofs import Proof
from nfold.scheduling.eptas.runner import SOURCE, Steps, Trials
from nfold.scheduling.eptas.targets import approximate, goal
from nfold.scheduling.eptas.trial import Trial
from nfold.scheduling.models.fitted import FIRST_ROWS, layered_grid, whole_grid
from nfold.scheduling.models.grid import Refuted
from nfold.scheduling.steps import turn_of
from nfold.support.pacing import Stopped, reserve

# A finer grid joins the open ones when this much work is done, and again when that has grown so.
_FIRST_WORK, _GROWTH = 2e8, 4
# The stretches and layers of the first time line: for prices alone, and for branching.
_PRICED, _BRANCHED = (15, 180), (24, 96)
# A bound so far above what sizes alone give says that the order of the pieces matters.
_CLEARLY_HIGHER = 0.005
_BYTES_PER_CELL, _MOST_FRACTIONS = 32, 64
_TOLERANCE = 0.02  # in stretches: how near the time line's bound comes to its threshold


class _EverFiner(Trials):
    """Keeps a search going on each grid that may yet refute the goal."""

    def _search(self, T: Fraction, level: int) -> Steps[None]:
        raise NotImplementedError

    def run(self) -> Iterator[bool]:
        incumbent, first = self.incumbent, 0
        while True:
            T, level, spent, due = goal(incumbent), first, 0.0, 0.0
            searches: deque[tuple[int, Steps[None]]] = deque()
            while goal(incumbent) == T:
                if not searches or spent >= due:
                    searches.append((level, self._search(T, level)))
                    level, due = level + 1, max(_FIRST_WORK, _GROWTH * spent)
                (own, search), bound = searches.popleft(), incumbent.bound
                spent -= self.control.work
                try:
                    searches += [(own, search)] * next(search, False)
                except Stopped as stop:
                    if stop.limit != "memory_limit" or not searches:
                        raise
                    due = math.inf
                spent += self.control.work
                first = own if incumbent.bound > bound else first
                yield True


class Branching(_EverFiner):
    """The solver's own search, on programs whose times are rounded down."""

    def _search(self, T: Fraction, level: int) -> Steps[None]:
        rows, between = FIRST_ROWS << level, (T + self.incumbent.makespan) / 2
        try:
            trial = self._finest(T, rows)
        except Refuted:
            self.incumbent.offer_bound(T, SOURCE, strict=True)
            return
        yield from self.solve(trial, _FIRST_WORK / 2, math.inf, enough=trial.machines)
        if self.jobs.model == "preemptive":  # that program knows nothing of the order of pieces
            trial = Trial(self.jobs, layered_grid(between, rows))
            yield from self.solve(trial, _FIRST_WORK / 2, math.inf, enough=trial.machines)

    def _finest(self, T: Fraction, rows: int) -> Trial:
        """The finest grid whose program has about so many rows, for few sizes may occur."""
        units = 64 * rows
        while True:
            trial = Trial(self.jobs, whole_grid(self.jobs, T, units))
            effort = trial.table.effort(trial.grid.rows)
            if units <= rows or (effort.rows <= 2 * rows and effort.cells <= 1000 * rows**2):
                return trial
            units //= 2


class TimeLinePrices(_EverFiner):
    """Bounds for preemptive jobs from the prices of time. Its cost grows with the kinds of jobs."""

    def _search(self, T: Fraction, level: int) -> Steps[None]:
        """The goal first, then just above the bound, and if that is refuted, between the two."""
        stretches, layers = (size << level for size in _PRICED)
        incumbent, probe = self.incumbent, T
        while not incumbent.done:
            if not (yield from self._refutes(probe, stretches, layers, branches=False)):
                T = probe
            least = incumbent.bound * (1 + Fraction(_TOLERANCE / stretches).limit_denominator())
            if least * (1 + Fraction(1, 4 * layers)) >= T:
                return
            probe = least if probe == goal(incumbent) else (least + T) / 2
            probe = Fraction(math.ceil(probe * 2**20 / math.ceil(T)), 2**20) * math.ceil(T)

    def _refutes(self, T: Fraction, stretches: int, layers: int, branches: bool) -> Steps[bool]:
        """Jobs are rounded down to whole layers, and what they lose needs only room."""
        incumbent, jobs = self.incumbent, self.jobs
        # A target in fractions of the jobs' unit rounds nothing, and may be a little higher.
        parts = range(math.floor(layers / T), 0, -1)[:_MOST_FRACTIONS]
        whole = min((Fraction(math.ceil(T * k), k) for k in parts), default=2 * T)
        if whole < min(incumbent.makespan, T + T / (layers if branches else 4 * layers)):
            T, layers = whole, whole.numerator * (parts[0] // whole.denominator)
        unit, stretches = T / layers, min(stretches, layers // 2)
        if incumbent.makespan <= T or incumbent.bound > T:
            return incumbent.bound > T
        line = _core.TimeLine(jobs.core, unit, layers, stretches, branches)
        reserve(line, _BYTES_PER_CELL * layers * (layers + min(jobs.n, layers**2)))
        self.control.check(100 * jobs.n)
        while (refuted := line.refutes(turn_of(jobs), self.control)) is None:
            yield True
        if refuted:
            fields = line.certificate()
            proof = Proof("time_line", T, fields) if fields["tree"] else None
            threshold = incumbent.hints.get("relaxed", [math.inf])[0]
            if approximate(incumbent, T) > threshold * (1 + _CLEARLY_HIGHER):
                incumbent.hint("time_line", T)
            incumbent.offer_bound(T, SOURCE, strict=True, certificate=proof)
        yield True
        return refuted


class TimeLineBranching(TimeLinePrices):
    """The same with branches on when a job runs and whether it is cut, in continuous time."""

    def _search(self, T: Fraction, level: int) -> Steps[None]:
        stretches, layers = (size << level for size in _BRANCHED)
        yield from self._refutes(T, stretches, layers, branches=True)
