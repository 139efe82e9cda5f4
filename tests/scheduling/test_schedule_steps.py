"""The starting schedules, the quick bounds and rebalancing, against exact optima."""

from fractions import Fraction

import numpy as np
import pytest

import nfold
from nfold import _core
from nfold.scheduling.bounds.combinatorial import quick_bounds, simple_bound
from nfold.scheduling.heuristics.start import starting_layout
from nfold.scheduling.problem.feasibility import ScheduleError, check_layout
from nfold.scheduling.problem.layout import Layout
from optimum import optimum, tiny
from tiny_schedules import quick_bound

MODELS = ("class", "splittable", "preemptive")


def rebalance(jobs, layout):
    return Layout.of(_core.rebalanced(jobs.core, layout.core))


def stacked(jobs, *columns):
    return Layout.of(_core.stacked(jobs.core, _core.Parts(*columns), 1))


def jobs_of(*arguments, **data):
    return nfold.Instance(*arguments, **data)._jobs


@pytest.mark.parametrize(
    ("model", "count"), [("class", 300), ("splittable", 150), ("preemptive", 6)]
)
def test_bounds_and_start_enclose_the_optimum(model, count):
    for seed in range(count):
        data = tiny(model, seed)
        jobs = jobs_of(**data)
        best, start = optimum(data) / jobs.unit, check_layout(jobs, starting_layout(jobs))
        assert best <= start <= (3 if model == "class" else Fraction(201, 100)) * best, data
        attainable = _core.Attainable(jobs.core)
        assert attainable.round_up(best, False, start) == best, data
        for bound, name in quick_bounds(jobs):
            assert bound <= best, (name, data)
            assert attainable.round_up(bound, bound < best, start) <= best, data


@pytest.mark.parametrize(
    ("arguments", "value", "name"),
    [
        (("class", 2, [1, 9], [3], [0, 0]), 12, "longest job"),
        (("class", 3, [1] * 12, [5], [0] * 12), 9, "forced setups"),
        (("class", 2, [5, 6, 7], [0], [0] * 3), 11, "longest jobs"),
        (("class", 3, [70, 70, 41, 40, 40, 1], [0], [0] * 6), 110, "bin packing"),
        (("splittable", 2, [1, 1, 1], [10, 10, 10]), 20, "longest jobs"),
    ],
)
def test_each_quick_bound_is_the_best_somewhere(arguments, value, name):
    assert quick_bound(jobs_of(*arguments)) == (value, name)


@pytest.mark.parametrize("big", [1, 10**6, 10**30])
def test_a_class_bound_is_rounded_up_to_a_load_that_a_machine_can_have(big):
    jobs = jobs_of("class", 2, [10 * big, 20 * big, 40 * big], [1, 2], [0, 0, 1])
    round_up, ceiling = _core.Attainable(jobs.core).round_up, Fraction(70 * big + 3)
    assert round_up(Fraction(35 * big), False, ceiling) == 40 * big + 2
    assert round_up(Fraction(40 * big + 2), True, ceiling) == 50 * big + 3


@pytest.mark.parametrize("m", [10**4, 10**9, 10**12])
@pytest.mark.parametrize("length", [1, 10**9, 10**30])
def test_many_machines_take_few_parts(m, length):
    jobs = jobs_of("splittable", m, [3 * length, 0, 7 * length + 1], [2, 5, 0])
    start = starting_layout(jobs)
    better = rebalance(jobs, start)
    assert len(start) <= 9 and len(better) <= 12
    assert quick_bound(jobs)[0] <= check_layout(jobs, better) <= check_layout(jobs, start)
    assert start.makespan <= Fraction(201, 100) * simple_bound(jobs)[0]


def random_pieces(rng, n, m):
    job = np.concatenate([np.arange(n), rng.integers(0, n, rng.integers(0, 2 * n))])
    amount = rng.integers(0, 9, len(job))
    return rng.permutation(job), rng.integers(0, m, len(job)), amount


@pytest.mark.parametrize("model", MODELS[1:])
@pytest.mark.parametrize("big", [1, 10**25])
def test_rebalancing_gives_a_valid_schedule_that_is_no_longer(model, big):
    rng = np.random.default_rng(1)
    for _ in range(300):
        n, m = rng.integers(1, 7, 2).tolist()
        job, machine, amount = random_pieces(rng, n, m)
        amount = amount.astype(object) * big
        width = rng.choice([1, 1, 2, 50], m) if model == "splittable" else np.ones(m, dtype=int)
        repeat, first = width[machine], (np.cumsum(width) - width)[machine]
        p = [sum((amount * repeat)[job == j]) for j in range(n)]
        setup = [1, *(int(x) * big for x in rng.integers(0, 5, n - 1))]
        jobs = jobs_of(model, int(width.sum()), p, setup)
        if model == "splittable":
            layout = stacked(jobs, job, first, amount, repeat)
        else:
            layout = Layout.of(_core.earliest(jobs.core, _core.Parts(job, first, amount), 1))
        assert check_layout(jobs, rebalance(jobs, layout)) <= check_layout(jobs, layout)


def test_rebalancing_finds_an_optimum_that_is_not_whole():
    jobs = jobs_of("splittable", 3, [10, 10], [1, 1])
    layout = stacked(jobs, [0, 0, 1, 1], [0, 1, 1, 2], [1, 9, 9, 1])
    assert rebalance(jobs, layout).makespan == 8
    jobs = jobs_of("preemptive", 2, [10, 10, 11], [1, 1, 1])
    layout = Layout([0, 2, 2, 1], [0, 0, 1, 1], [1] * 4, [0, 11, 0, 2], [1] * 4, [10, 10, 1, 10])
    assert rebalance(jobs, layout).makespan == Fraction(35, 2)


@pytest.mark.parametrize("size", [2**31, 2**61, 2**62, 2**63, 2**127, 10**80])
def test_times_are_exact_on_both_sides_of_a_machine_word(size):
    for p in ([size + a, size + b, 1] for a in (-2, -1, 0, 1) for b in (-1, 0)):
        jobs = jobs_of("splittable", 3, p, [1, 0, size - 1])
        layout = stacked(jobs, [0, 1, 2], [0, 0, 0], p)
        assert layout.start.tolist() == [0, p[0] + 1, p[0] + p[1] + 1]
        assert check_layout(jobs, layout) == sum(p) + size
        assert check_layout(jobs, starting_layout(jobs)) >= Fraction(sum(p) + size, 3)
        with pytest.raises(ScheduleError, match=f"takes {p[0]}, but its parts process {p[0] - 1}"):
            check_layout(jobs, stacked(jobs, [0, 1, 2], [0, 0, 0], [p[0] - 1, *p[1:]]))
