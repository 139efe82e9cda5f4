"""The search in whole pieces. Its cost depends on the jobs and machines, not on the counts.

Three steps take turns, with ever more work. Jobs that may be cut anywhere settle small pieces,
bundles in the class model settle large ones, and exhaustive search the last pieces of a few jobs.
"""

from __future__ import annotations

import itertools
import math
from fractions import Fraction

import numpy as np

from nfold import _core
from nfold.scheduling.bounds.combinatorial import simple_bound
from nfold.scheduling.goals import ByDeadline, Search, with_work
from nfold.scheduling.heuristics.start import starting_layout
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.problem.jobs import Jobs, wholes
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.problem.schedule import StoppedBy
from nfold.support.control import Run
from nfold.support.pacing import limit_reached

_FIRST_WORK, _GROWTH = 5e7, 3  # of each step in each round
_WORK_PER_JOB = 2e4  # that a search needs to get anywhere
_FIRST_BUNDLES = 16  # on a machine; each round has more, as far as its work allows
# Times that share no coarser grain are rounded down to so many bits of the makespan. That keeps a
# bound valid.
_BITS = 36


def by_whole_pieces(
    pieces: _core.CountedJobs, inner: Search, incumbent: Incumbent, run: Run, endless: bool
) -> StoppedBy:
    """`inner` searches the problems that have no pieces."""
    incumbent._attainable = pieces
    incumbent.offer_bound(pieces.bound(incumbent.makespan, run.control), "whole pieces")
    search = _Search(pieces, inner, incumbent)
    for turn in itertools.count():
        work = (_FIRST_WORK + _WORK_PER_JOB * incumbent.jobs.n) * _GROWTH**turn
        for step in (search.cut_anywhere, search.exhaustively, search.in_bundles):
            if incumbent.done:
                return "goal"
            if limit := limit_reached(run.control):
                return limit
            step(with_work(run, work), turn, work)
            run.control.check(int(_WORK_PER_JOB))
    raise AssertionError


class _Search:
    def __init__(self, pieces: _core.CountedJobs, inner: Search, incumbent: Incumbent) -> None:
        self.pieces, self.inner, self.incumbent = pieces, inner, incumbent
        self._relaxed = incumbent.makespan  # the best makespan of jobs that may be cut anywhere

    def _solved(self, jobs: Jobs, step: Fraction, run: Run, turn: int) -> Incumbent:
        """The goal leaves room for what rounding loses, and gets finer with each turn."""
        outer, start = self.incumbent, starting_layout(jobs)
        if isinstance(outer, ByDeadline) and not turn % 2:
            other: Incumbent = ByDeadline(jobs, outer.deadline / step, start)
        else:
            other = Incumbent(jobs, outer.eps / 2 ** (turn + 1), start, *simple_bound(jobs))
        self.inner(other, run, False)
        return other

    def cut_anywhere(self, run: Run, turn: int, work: float) -> None:
        if self._relaxed <= self.incumbent.bound:  # it has no more to prove
            return
        other = self._solved(self.incumbent.jobs, Fraction(1), run, turn)
        self._relaxed = min(self._relaxed, other.makespan)
        self.incumbent.offer_bound(other.bound, other.bound_source, certificate=other.certificate)
        self._offer(self.pieces.fitted(other.layout.core), "rounded to pieces")

    def in_bundles(self, run: Run, turn: int, work: float) -> None:
        """A schedule in pieces is a fractional one in bundles. Rounding that adds at most one
        bundle to a machine (Lenstra, Shmoys and Tardos), and single pieces need no rounding."""
        pieces, incumbent, m = self.pieces, self.incumbent, self.incumbent.jobs.m
        step = max(
            pieces.grain, Fraction(2) ** (math.ceil(incumbent.makespan).bit_length() - _BITS)
        )
        most = int(min(work / _WORK_PER_JOB, 2**31 - 1))
        each = max(_FIRST_BUNDLES, min(most // (2 * m), _FIRST_BUNDLES * 8**turn))
        if (bundles := pieces.bundled(incumbent.bound / each, step, most)) is None:
            return
        p, s = bundles.p, bundles.s
        reach, classes = (max(p) + max(s)) * len(p), np.array(bundles.classes, np.int64)
        jobs = Jobs("class", m, wholes(p, reach), wholes(s, reach), classes)
        other = self._solved(jobs, step, run, turn)
        incumbent.offer_bound(other.bound * step - bundles.loss, "bundles of pieces")
        self._offer(pieces.unbundled(bundles, other.layout.core), "bundles of pieces")

    def _offer(self, plan: _core.Plan, source: str) -> None:
        for own in (plan, self.pieces.fitted(plan)):
            self.incumbent.offer_schedule(Layout.of(own), source)

    def exhaustively(self, run: Run, turn: int, work: float) -> None:
        """Tries the middle of the gap and the goal in turn, while the work is enough to decide."""
        pieces, incumbent, grain = self.pieces, self.incumbent, self.pieces.grain
        for halving in itertools.cycle((True, False)) if pieces.can_be_searched() else ():
            T = math.ceil(incumbent.needed / grain) - 1
            if isinstance(incumbent, ByDeadline):
                T = incumbent.deadline // grain
            elif halving:
                T = min(T, (incumbent.bound + incumbent.makespan) / 2 // grain)
            if incumbent.done or (plan := pieces.search(T, run.control)) is None:
                return
            if len(plan):
                self._offer(plan, "exhaustive search")
            else:
                incumbent.offer_bound((T + 1) * grain, "exhaustive search")
