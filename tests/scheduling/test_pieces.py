"""Jobs that are cut only between pieces, against the class model that lists every piece."""

import itertools
import math
import operator
import pickle
import random
from fractions import Fraction

import pytest

import nfold
from nfold import _core
from nfold.scheduling.problem.feasibility import check_layout, check_pieces
from nfold.scheduling.problem.layout import Layout
from optimum import class_optimum


def small(seed):
    """An instance, and its optimum."""
    rng = random.Random(seed)
    m, counts = rng.randint(2, 4), [rng.randint(1, 3) for _ in range(rng.randint(1, 3))]
    p, s = ([rng.randint(0, top) for _ in counts] for top in (60, rng.choice([1, 5, 30])))
    classes = [j for j, count in enumerate(counts) for _ in range(count)]
    listed = {"machines": m, "setup": s, "classes": classes}
    best = class_optimum(listed | {"processing": [Fraction(p[j], counts[j]) for j in classes]})
    return nfold.Instance("splittable", m, p, s, pieces=counts), best


@pytest.mark.parametrize("seed", range(25))
def test_the_optimum_is_found_and_no_bound_passes_it(seed):
    jobs, best = small(seed)
    for options in ({"eps": 0}, {"eps": 0.2}, {"eps": 0.2, "method": "eptas"}, {"time_limit": 0})[
        : 4 if seed < 4 else 2
    ]:
        plan = nfold.schedule(jobs, **options)
        report = nfold.check(jobs, plan)
        assert report.ok and max(report.recomputed_bound, plan.lower_bound) <= best <= plan.makespan
        assert plan.status != "feasible" or "time_limit" in options


def by_enumeration(jobs):
    """The optimum on two machines."""
    best, counts = math.inf, jobs.pieces
    for first in itertools.product(*(range(count + 1) for count in counts)):
        loads = (
            sum(
                jobs.setup[j] + Fraction(k * jobs.processing[j], counts[j])
                for j, k in enumerate(own)
                if k
            )
            for own in (first, map(operator.sub, counts, first))
        )
        best = min(best, max(loads))
    return best


@pytest.mark.parametrize("long", [False, True])
def test_the_exhaustive_search_alone_decides_the_optimum_and_just_below_it(long):
    for seed in range(150):
        rng = random.Random(seed)
        m, n = rng.randint(1, 4), rng.randint(1, 3)
        jobs = [(rng.randint(0, 19), rng.randint(1, 3), rng.choice([0, 0, 1, 7])) for _ in range(n)]
        classes = [j for j, job in enumerate(jobs) for _ in range(job[1])][:7]
        jobs = [(a, classes.count(j), s) for j, (a, _, s) in enumerate(jobs)]
        listed = {"processing": [jobs[j][0] for j in classes], "setup": [job[2] for job in jobs]}
        best = int(class_optimum(listed | {"machines": m, "classes": classes}))
        scale = 2**60 + 1 if long else 1
        times = ([a * k * scale for a, k, _ in jobs], [s * scale + long for _, _, s in jobs])
        pieces = [max(1, k) for _, k, _ in jobs]
        if not best or not all(k for _, k, _ in jobs):
            continue
        instance = nfold.Instance("splittable", m, *times, pieces=pieces)
        counted, unit = _core.CountedJobs(instance._jobs.core, pieces), instance._jobs.unit
        # Long times have a unit more in each setup, so that no common factor makes them short.
        enough, too_little = best * scale + n * long, best * scale - 1
        layout = Layout.of(counted.search(enough // (counted.grain * unit), _core.Control()))
        assert check_layout(instance._jobs, layout) * unit <= enough
        check_pieces(instance, layout)
        assert not len(counted.search(too_little // (counted.grain * unit), _core.Control()))


@pytest.mark.parametrize("seed", range(6))
def test_an_optimum_that_may_need_two_jobs_on_both_machines(seed):
    rng = random.Random(seed)
    p, counts = ([rng.randint(top // 2, top) for _ in range(2)] for top in (10**17, 40))
    jobs = nfold.Instance("splittable", 2, p, [0, 1], pieces=counts)
    plan = nfold.schedule(jobs, eps=0)
    assert plan.makespan == plan.lower_bound == by_enumeration(jobs)


@pytest.mark.parametrize("count", [10, 5000, 10**6, 10**15])
def test_any_number_of_pieces_is_settled_without_listing_them(count):
    jobs = nfold.Instance("splittable", 3, [400], [10], pieces=[count])
    plan = nfold.schedule(jobs, eps=0)
    assert plan.makespan == plan.lower_bound == 10 + Fraction(400, count) * -(-count // 3)
    assert nfold.check(jobs, plan).search_part == 0


@pytest.mark.parametrize(("n", "m"), [(60, 12), (5, 10**6)])
def test_many_jobs_or_machines_with_unrelated_counts(n, m):
    rng = random.Random(n)
    p, s, counts = ([rng.randint(top // 9, top) for _ in range(n)] for top in (90 * m, 45, 10**9))
    jobs = nfold.Instance("splittable", m, p, s, pieces=counts)
    plan = pickle.loads(pickle.dumps(nfold.schedule(jobs)))
    assert plan.status != "feasible" and nfold.check(plan.instance, plan).ok


def test_a_cut_through_a_piece_is_a_fault():
    plan = nfold.schedule(nfold.Instance("splittable", 2, [9], [1]))
    report = nfold.check(nfold.Instance("splittable", 2, [9], [1], pieces=[3]), plan)
    assert "has 3/2 pieces" in report.faults[0]


def test_a_sweep_keeps_the_pieces():
    plans = nfold.sweep(nfold.Instance("splittable", 1, [9], [1], pieces=[3]), [2, 5])
    assert [plan.makespan for plan in plans.values()] == [7, 4]


@pytest.mark.parametrize(
    ("model", "pieces", "message"),
    [
        ("preemptive", [2], "splittable"),
        ("splittable", [0], r"pieces\[0\] is 0"),
        ("splittable", [1.5], "whole"),
        ("splittable", [], "length 0"),
    ],
)
def test_bad_pieces(model, pieces, message):
    with pytest.raises(nfold.InputError, match=message):
        nfold.Instance(model, 2, [9], [1], pieces=pieces)
