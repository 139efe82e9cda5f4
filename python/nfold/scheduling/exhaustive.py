"""Exact decisions for instances with few jobs: is there a schedule of makespan T?"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from nfold import _core
from nfold.scheduling.bounds.proofs import Proof
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.steps import Resumable

_SOURCE = "exhaustive search"


class _Exhaustive(Resumable):
    kind: str  # of the search, and of its certificate

    def run(self) -> Iterator[bool]:
        jobs = self.incumbent.jobs
        if search := _core.ExactSearch.of(self.kind, jobs.core, self.control.memory_bytes):
            self._search = search
            yield from self._try_targets()

    def _try_targets(self) -> Iterator[bool]:
        raise NotImplementedError

    def _fits(self, T: Fraction) -> bool | None:
        """None if one turn does not decide it."""
        fits = self._search.fits(T, self.control)
        if (plan := self._search.plan) is not None:
            self.incumbent.offer_schedule(Layout.of(plan), _SOURCE)
        elif fits is False:
            proof = Proof(self.kind, T, {}) if self._search.is_short else None
            self.incumbent.offer_bound(T, _SOURCE, strict=True, certificate=proof)
        return fits


class ExhaustivePacking(_Exhaustive):
    """For few jobs in the class model. It ends with a proven optimum."""

    kind = "packing"

    def _try_targets(self) -> Iterator[bool]:
        """Asks for a schedule just below the bound that would end the run."""
        while True:
            self._fits(Fraction(math.ceil(self.incumbent.needed) - 1))
            yield True


class ExhaustiveSplitting(_Exhaustive):
    """For few jobs or classes, each taken as one splittable job.

    It ends with a proven optimum in the splittable model, and with a bound in the other two.
    """

    kind = "splitting"

    def _try_targets(self) -> Iterator[bool]:
        """The goal and the middle of the gap in turn."""
        incumbent = self.incumbent
        high, at_goal = incumbent.makespan, incumbent.eps > 0  # no T from `high` up can be refuted
        precision = 0 if incumbent.jobs.model == "splittable" else incumbent.eps / 16 or 1e-9
        while (high := min(high, incumbent.makespan)) - (low := incumbent.bound) > low * precision:
            if at_goal and incumbent.needed < high:
                T = _short_fraction(incumbent.needed, (7 * incumbent.needed + high) / 8)
            else:
                T = _short_fraction((3 * low + 2 * high) / 5, (low + high) / 2)
            while (fits := self._fits(T)) is None:
                yield True
            if fits:
                high, at_goal = T, not at_goal and incumbent.eps > 0
            yield True


class ExhaustiveComponents(_Exhaustive):
    """A bound for few jobs that may be cut, when there is room for few cuts."""

    kind = "components"

    def _try_targets(self) -> Iterator[bool]:
        """Each new goal."""
        incumbent = self.incumbent
        while True:
            makespan, fits = incumbent.makespan, None
            T = min(incumbent.needed, makespan - (makespan - incumbent.bound) / 1024)
            while fits is None and incumbent.makespan == makespan:
                fits = self._fits(T)
                yield True
            while fits and incumbent.makespan == makespan:
                yield False


def _short_fraction(low: Fraction, high: Fraction) -> Fraction:
    """A number from `low` to `high` whose denominator is a small power of two."""
    denominator = 1
    while (value := Fraction(math.ceil(low * denominator), denominator)) > high:
        denominator *= 2
    return value
