"""What "auto" does beyond its guarantee: the plain rules, even loads, and no slivers."""

import heapq
import random
from collections import Counter
from fractions import Fraction

import pytest

import nfold


def without_setups(model, machines, times):
    if model == "class":
        return nfold.Instance(model, machines, times, [0], [0] * len(times))
    return nfold.Instance(model, machines, times, [0] * len(times))


@pytest.mark.parametrize("model", ["class", "splittable", "preemptive"])
@pytest.mark.parametrize("options", [{"eps": 1}, {"time_limit": 0}], ids=str)
def test_never_worse_than_longest_first(model, options):
    for seed in range(8):
        rng = random.Random(seed)
        m, n = rng.randint(2, 6), rng.choice([5, 9, 30])
        p, s = ([rng.randint(1, top) for _ in range(n)] for top in (300, 40))
        loads = [0] * m
        for length in sorted(map(sum, zip(p, s, strict=True)), reverse=True):
            heapq.heapreplace(loads, loads[0] + length)
        jobs = nfold.Instance(model, m, p, s, range(n) if model == "class" else None)
        assert nfold.schedule(jobs, **options).makespan <= max(loads)


def test_a_goal_that_the_start_meets_is_still_polished():
    plan = nfold.schedule(without_setups("class", 2, [3, 3, 2, 2, 2]), eps=0.5)
    assert (plan.makespan, plan.eps) == (6, Fraction(1, 2))


@pytest.mark.parametrize("model", ["class", "splittable", "preemptive"])
def test_no_machine_is_idle_beside_one_with_several_jobs(model):
    for seed in range(12):
        rng = random.Random(seed)
        m, n = rng.randint(3, 9), rng.randint(2, 12)
        p, s = [500, *(rng.randint(0, 30) for _ in range(n))], [5000, *[rng.randint(0, 9)] * n]
        plan = nfold.schedule(
            nfold.Instance(model, m, p, s, range(n + 1) if model == "class" else None)
        )
        parts = Counter(part.machine + k for part in plan.parts for k in range(part.repeat))
        assert len(parts) == m or max(parts.values()) == 1


@pytest.mark.parametrize(
    ("times", "loads"),
    [
        ([60] + [5] * 6, [10, 10, 10, 60]),
        ([1] * 41, [10, 10, 10, 11]),
        ([99, 8, 7, 6, 5, 4, 3], [11, 11, 11, 99]),
    ],
)
def test_loads_are_even(times, loads):
    assert sorted(nfold.schedule(without_setups("class", 4, times)).loads) == loads


def test_evenness_costs_no_setup():
    jobs = nfold.Instance("class", 4, [60] + [5] * 6, [0, 2], [0] + [1] * 6)
    assert sorted(nfold.schedule(jobs).loads) == [0, 0, 32, 60]


def test_a_sliver_is_dropped_only_where_eps_holds_without_it():
    jobs = nfold.Instance("splittable", 4, [80, 380], [45, 45])
    plan = nfold.schedule(jobs)
    assert (plan.makespan, plan.total_setup, plan.status) == (Fraction(515, 3), 180, "within_eps")
    assert plan.history[-1].best == plan.makespan and nfold.check(jobs, plan).ok
    assert nfold.schedule(jobs, eps=0.001).makespan == Fraction(685, 4)


def test_a_preemptive_sliver():
    plan = nfold.schedule(nfold.Instance("preemptive", 2, [500, 506, 1000], [5, 5, 5]))
    assert len(plan.parts) == 3


def longest_first(m, p, s, classes, weight):
    loads, paid = [(0, i) for i in range(m)], set()
    for j in sorted(range(len(p)), key=lambda j: -p[j] - weight * s[classes[j]]):
        load, i = loads[0]
        setup = 0 if (i, classes[j]) in paid else s[classes[j]]
        paid.add((i, classes[j]))
        heapq.heapreplace(loads, (load + p[j] + setup, i))
    return max(loads)[0]


def test_longest_first_gives_up_exactly_when_it_passes_its_ceiling():
    for seed in range(200):
        rng = random.Random(seed)
        m, n, k = rng.randint(1, 9), rng.randint(1, 60), rng.randint(1, 12)
        p, s = [1, *(rng.randint(0, 50) for _ in range(n))], [rng.randint(0, 30) for _ in range(k)]
        classes = [rng.randrange(k) for _ in p]
        jobs = nfold.Instance("class", m, p, s, classes)._jobs.core
        best = min(longest_first(m, p, s, classes, weight) for weight in (0, 1))
        assert nfold._core.plain_plan(jobs, best, nfold._core.Control()).makespan() == best
        assert nfold._core.plain_plan(jobs, best - 1, nfold._core.Control()) is None


def test_no_machine_is_idle_among_too_many_jobs_to_even_out():
    rng = random.Random(1)
    times = [10**5, *(rng.randint(1, 9) for _ in range(110_000))]
    plan = nfold.schedule(without_setups("class", 40, times), eps=1)
    assert plan.makespan == 10**5 and min(plan.loads) > 0
