"""Which T to try next. Floating point steers here, and proves nothing."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from nfold.scheduling.incumbent import Incumbent

_BITS = 18  # of a target; more would only lengthen the fractions in a schedule
_MOST_SECANTS = 5
# The machines needed fall about as fast as T grows. Outside this range they jump or stand still.
_ELASTICITY = (0.3, 4.0)
_USUAL_ELASTICITY = 1.25


class Probe(NamedTuple):
    """A solved relaxation."""

    T: float
    excess: float  # the machines that it needs beyond those there are, as a part of them


def approximate(incumbent: Incumbent, time: Fraction) -> float:
    """A time as a float. Exact times can have too many digits for that, and are scaled down."""
    return incumbent.jobs.core.approximate(time)


def target_near(incumbent: Incumbent, guess: float) -> Fraction:
    """The target for an approximate time."""
    return _short(incumbent, Fraction(guess) * incumbent.jobs.core.divisor)


def _short(incumbent: Incumbent, T: Fraction, leeway: Fraction | None = None) -> Fraction:
    """A whole number where makespans are whole, and else a short fraction that is at least T."""
    if incumbent.jobs.model == "class":
        return Fraction(math.floor(T))
    most = min(T / 2**_BITS, leeway or T)
    unit = Fraction(2) ** (most.numerator.bit_length() - most.denominator.bit_length() - 1)
    return math.ceil(T / unit) * unit


def goal(incumbent: Incumbent) -> Fraction:
    """The least target whose refutation ends the run, or else one just below the makespan."""
    T, makespan = incumbent.needed, incumbent.makespan
    if incumbent.jobs.model == "class":
        return Fraction(math.ceil(T) - 1)
    if makespan <= T:
        T = makespan - min(makespan * 4 / 2**_BITS, (makespan - incumbent.bound) / 2)
    return _short(incumbent, T, (makespan - T) / 2)


def root(probes: list[Probe]) -> float | None:
    """Where the excess reaches 0, if the last probes look like points on a smooth curve."""
    if not probes:
        return None
    last, elasticity = probes[-1], _USUAL_ELASTICITY
    if len(probes) > 1 and (before := probes[-2]).T != last.T:
        elasticity = (before.excess - last.excess) / (last.T - before.T) * last.T
    if not _ELASTICITY[0] <= elasticity <= _ELASTICITY[1]:
        return None
    return last.T * (1 + last.excess / elasticity)


def next_target(probes: list[Probe], low: float, high: float, tolerance: float) -> float | None:
    """A target just below the root, which lies from `low` to `high`. None once `low` is near it."""
    if high - low <= 1.5 * tolerance:
        return None
    guess = root(probes) if len(probes) <= _MOST_SECANTS else None
    if guess is None or probes[-1].excess == 0:
        return (low + high) / 2
    if (
        probes[-1].excess > 0
        and abs(guess - low) <= tolerance
        and abs(probes[-1].T - low) <= tolerance
    ):
        return None
    return min(max(guess - tolerance / 2, low + tolerance), high - tolerance / 2)
