"""Tiny instances with their exact optima, for the tests of the MCIP's pipelines."""

import math
import random
from fractions import Fraction
from functools import cache

import nfold
from nfold.scheduling.bounds.combinatorial import quick_bounds
from nfold.scheduling.steps import Account, Turns
from optimum import optimum, preemptive_optimum

MODELS = ("class", "splittable", "preemptive")


@cache
def tiny(model, seed):
    """An instance and its optimum. Setups range from 0 to longer than the jobs."""
    rng = random.Random(f"{model} {seed}")
    m, top = rng.randint(2, 3), rng.choice([5, 40, 1000])
    n = {
        "class": 10 if seed % 2 else rng.randint(3, 8),
        "splittable": rng.randint(1, 5),
        "preemptive": m + 1,
    }[model]
    k = rng.randint(1, 3) if model == "class" else n
    least = top // 2 if model == "preemptive" and seed % 3 else 0
    data = {
        "model": model,
        "machines": m,
        "processing": [top, *(rng.randint(least, top) for _ in range(n - 1))],
        "setup": [rng.randint(0, int(top * rng.choice([0.03, 0.3, 1.5]))) for _ in range(k)],
    }
    if model == "class":
        # One class has most of the jobs, and every other instance has too many there to list.
        data["classes"] = [job if job < k else (n < 10) * rng.randrange(k) for job in range(n)]
    best = preemptive_optimum(data, extra=m - 1) if model == "preemptive" else optimum(data)
    return nfold.Instance(**data), Fraction(best)


def quick_bound(jobs):
    """The best of the quick bounds, and its name."""
    return max(quick_bounds(jobs), key=lambda bound: bound[0])


def alone(step, work=math.inf):
    """Runs one step until it has nothing left to do, or has done so much work."""
    turns, control = Turns(step.incumbent, [Account(step)]), nfold._core.Control()
    while turns.ready and control.work < work:
        turns.take(control.limited(work=work - control.work))
    return step.incumbent


def solved(trial, work=math.inf, **options):
    """The solver's outcome for a trial, from the prices of plain area."""
    program, control = trial.formulation.core, nfold._core.Control().limited(work=work)
    return nfold._core.solve(program.model, control, prices=program.area_prices(), **options)
