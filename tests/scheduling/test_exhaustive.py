"""Each exhaustive search alone, with no local search or quick bound to cover for it."""

import numpy as np
import pytest

import nfold
from nfold import _core
from nfold.scheduling.bounds.combinatorial import simple_bound
from nfold.scheduling.exhaustive import ExhaustivePacking, ExhaustiveSplitting
from nfold.scheduling.heuristics.local_search import LocalSearch
from nfold.scheduling.heuristics.start import starting_layout
from nfold.scheduling.incumbent import Incumbent
from optimum import optimum, tiny
from tiny_schedules import alone


def searched(data, search=None):
    search = search or (ExhaustivePacking if data["model"] == "class" else ExhaustiveSplitting)
    jobs = nfold.Instance(**data)._jobs
    incumbent = Incumbent(jobs, 0, starting_layout(jobs), *simple_bound(jobs))
    alone(search(incumbent))
    return incumbent.bound * jobs.unit, incumbent.makespan * jobs.unit


@pytest.mark.parametrize("model", ["class", "splittable"])
def test_it_ends_at_the_optimum(model):
    for seed in range(1000, 1200):
        data = tiny(model, seed, machines=4 if seed % 20 == 0 else None)
        assert searched(data) == (optimum(data),) * 2, data


@pytest.mark.parametrize("model", ["class", "splittable"])
def test_with_more_jobs_no_other_method_finds_a_schedule_below_its_bound(model):
    rng = np.random.default_rng(1)
    for _ in range(15):
        n, k = (16, 5) if model == "class" else (8, 8)
        data = {
            "model": model,
            "machines": int(rng.integers(3, 12)),
            "processing": rng.integers(0, 60, n).tolist(),
            "setup": rng.integers(0, 30, k).tolist(),
            "classes": rng.integers(0, k, n).tolist() if model == "class" else None,
        }
        bound, makespan = searched(data)
        assert bound == makespan <= annealed(data), data


def test_a_planted_schedule_of_over_64_jobs_is_not_refuted():
    """Machines that are exactly full, of classes that each span several of them."""
    for seed in range(30):
        rng = np.random.default_rng(seed)
        p, classes, setup = [], [], rng.integers(1, 9, 12).tolist()
        for machine in range(30):
            kinds = sorted({machine * 2 // 5, min(11, (machine * 2 + 1) // 5)})
            work = 40 - sum(setup[k] for k in kinds)
            p += np.diff([0, *np.sort(rng.integers(0, work, 2)), work]).tolist()
            classes += [kinds[0], kinds[0], kinds[-1]]
        jobs = nfold.Instance("class", 30, p, setup, classes)._jobs
        search = _core.ExactSearch.of("packing", jobs.core, 10**6)
        assert False not in [search.fits(40 / jobs.unit, _core.Control()) for _ in range(4)]


def annealed(data):
    jobs = nfold.Instance(**data)._jobs
    incumbent = Incumbent(jobs, 0, starting_layout(jobs), *simple_bound(jobs))
    alone(LocalSearch(incumbent, 0), work=3e7)
    return incumbent.makespan * jobs.unit


def test_classes_as_splittable_jobs_give_a_bound():
    raised = 0
    for seed in range(200):
        data = tiny("class", seed)
        bound, jobs = searched(data, ExhaustiveSplitting)[0], nfold.Instance(**data)._jobs
        assert bound <= optimum(data), data
        raised += bound > simple_bound(jobs)[0] * jobs.unit + 1
    assert raised > 20


def test_the_preemptive_bound_is_at_most_the_optimum():
    for seed in range(20, 32):
        data = tiny("preemptive", seed, machines=2)
        assert searched(data)[0] <= optimum(data), data
