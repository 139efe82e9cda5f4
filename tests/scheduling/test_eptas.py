"""The pipelines on fitted grids: every bound is sound, and the MCIP alone closes the gap."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import nfold
from bench.families import schedules
from nfold import _core
from nfold.scheduling.eptas.search import Diving
from nfold.scheduling.eptas.trial import Trial
from nfold.scheduling.heuristics.start import starting_layout
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.models.fitted import layered_grid, sized_grid, whole_grid
from nfold.scheduling.models.grid import Refuted
from nfold.scheduling.problem.feasibility import check_layout
from tiny_schedules import MODELS, solved, tiny


def relaxations(jobs, T):
    """Every kind of grid that may refute T. Coarse ones round the most, so faults show best."""
    for rows in (2, 5, 12, 60):
        grid = sized_grid(jobs, T, rows, "interpolate")
        yield grid, "relax"
        if grid.whole:  # the class with rows for its long jobs, and cut like a splittable job
            for tiny_job in (T / 8, 2 * T):
                grain = max(grid.grain, 8)
                coarse = {"grain": grain, "setup_grain": grain, "job_grain": 2 * grain}
                yield replace(grid, whole=frozenset(), tiny_job=tiny_job, **coarse), "relax"
    for units in (3, 7, 24, 50):
        yield whole_grid(jobs, T, units), "auto"


def refutes(jobs, grid, method):
    try:
        trial = Trial(jobs, grid, spare=method == "relax")
    except Refuted:
        return True
    answer = solved(trial, 1e7, method=method)
    if trial.fits(answer):
        check_layout(jobs, trial.restore(answer))
    return trial.refutes(answer)


@pytest.mark.parametrize("model", MODELS)
def test_no_relaxation_refutes_the_optimum(model):
    for seed in range(24 if model == "splittable" else 12):
        instance, best = tiny(model, seed)
        jobs = instance._jobs
        for grid, method in relaxations(jobs, best / jobs.unit):
            assert not refutes(jobs, grid, method), (seed, grid)


@pytest.mark.parametrize("model", MODELS)
def test_a_fine_relaxation_refutes_what_is_well_below_the_optimum(model):
    for seed in range(12):
        instance, best = tiny(model, seed)
        jobs = instance._jobs
        T = best / jobs.unit * Fraction(4, 5)
        T = Fraction(math.floor(T)) if model == "class" else T
        assert refutes(jobs, sized_grid(jobs, T, 60, "interpolate"), "relax"), seed


@pytest.mark.parametrize("model", MODELS)
def test_the_optimum_lies_between_the_bound_and_the_makespan(model):
    for seed in range(12):
        instance, best = tiny(model, seed)
        plan = nfold.schedule(instance, eps=0.03, method="eptas", threads=1)
        assert plan.lower_bound <= best <= plan.makespan <= Fraction(103, 100) * plan.lower_bound


def test_eps_0_ends_with_the_optimum_in_the_class_model():
    for seed in range(8):
        instance, best = tiny("class", seed)
        plan = nfold.schedule(instance, eps=0, method="eptas", threads=1)
        assert (plan.status, plan.makespan) == ("optimal", best)


def dive(jobs, trial):
    trials = Diving(Incumbent(jobs, 0, starting_layout(jobs)), seed=0)
    trials.control, steps = _core.Control(), trials.dive(trial, math.inf)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value.layout


@pytest.mark.parametrize("family", schedules.FAMILIES)
def test_a_dive_on_any_grid_restores_to_a_valid_schedule(family):
    instance = nfold.Instance(**schedules.FAMILIES[family](6, 3))
    jobs = instance._jobs
    T = Fraction(2 * jobs.total_work // jobs.m)
    grids = [sized_grid(jobs, T, rows, "nearest") for rows in (6, 30)]
    if jobs.model == "preemptive":
        grids.append(layered_grid(T, 20))
    for grid in grids:
        trial = Trial(jobs, grid, spare=True)
        layout = trial.restore(solved(trial, method="dive")) if grid.layer else dive(jobs, trial)
        check_layout(jobs, layout)


@pytest.mark.parametrize("model", MODELS)
def test_the_mcip_gives_the_schedule_and_the_bound_where_the_start_is_far_off(model):
    data = {"processing": [20, 9, 31, 12, 25, 7, 16], "setup": [61, 45, 72, 38, 55, 80, 49]}
    classes = {"classes": range(7)} if model == "class" else {}
    instance = nfold.Instance(model=model, machines=5, **data, **classes)
    plan = nfold.schedule(instance, eps=0.02, method="eptas", threads=1)
    start = plan.history[0]
    assert max(start.best / plan.makespan, plan.lower_bound / start.bound) > 1.1
    assert start.best > plan.makespan and start.bound < plan.lower_bound
    assert (plan.schedule_source, plan.bound_source, plan.stopped_by) == ("mcip", "mcip", "goal")


@pytest.mark.parametrize("model", MODELS)
def test_times_whose_common_unit_is_too_small_for_a_float(model):
    times = [k + Fraction(1, 10**60 + k) for k in (20, 9, 31, 12, 25, 7, 16)]
    classes = {"classes": range(7)} if model == "class" else {}
    instance = nfold.Instance(model, 5, processing=times, setup=[3 * t for t in times], **classes)
    assert instance._jobs.total_work > 10**400
    plan = nfold.schedule(instance, eps=0.02, method="eptas", threads=1)
    assert (plan.stopped_by, plan.schedule_source) == ("goal", "mcip")


def test_preemptive_jobs_without_setups_are_not_cut_for_nothing():
    rng = random.Random(1)
    times = [rng.randint(300, 1000) for _ in range(40)]
    instance = nfold.Instance("preemptive", 20, processing=times, setup=[0] * 40)
    assert nfold.schedule(instance, eps=0.03, method="eptas", threads=1).stopped_by == "goal"
