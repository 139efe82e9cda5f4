"""Preemptive schedules from a time line. cpp/scheduling/local_search/layer_search.hpp says how."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from nfold import _core
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.steps import Resumable
from nfold.support.pacing import reserve

# Each round goes from the coarsest time line to one that is finer than the last round's.
_FIRST_LAYERS, _FIRST_LEVELS, _MOST_LEVELS = 60, 3, 7
_SWEEPS, _GROWTH = 30, 1.5
_BYTES_PER_JOB, _BYTES_PER_CELL = 300, 4


class Negotiation(Resumable):
    """Jobs that are shorter than a layer are left to the run on the long jobs."""

    def run(self) -> Iterator[bool]:
        incumbent, jobs = self.incumbent, self.incumbent.jobs
        if jobs.model != "preemptive" or jobs.n > jobs.m * _FIRST_LAYERS // 4:
            return
        approximate = jobs.core.approximate
        for turn in count():
            search = _core.LayerSearch(jobs.core, self.seed + turn)
            for level in range(min(_FIRST_LEVELS + turn, _MOST_LEVELS)):
                layers, sweeps = _FIRST_LAYERS << level, round(_SWEEPS * _GROWTH**turn)
                reserve(search, _BYTES_PER_JOB * jobs.n + _BYTES_PER_CELL * layers**2)
                # Coming from above is quick, and from below the prices find other shapes.
                T = incumbent.target if turn % 2 else incumbent.makespan
                search.begin(approximate(T), approximate(incumbent.bound), layers, sweeps)
                while not search.negotiate(self.slice(), approximate(incumbent.target)):
                    yield True
                incumbent.offer_schedule(Layout.of(search.best(jobs.core)), "local search")
                yield True
