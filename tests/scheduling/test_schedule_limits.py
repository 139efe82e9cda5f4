"""The limits hold while Python builds an MCIP or restores a schedule, and in local search."""

import gc
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import nfold
from bench.families.schedules import FAMILIES
from nfold import _core
from nfold.scheduling.eptas.trial import Trial
from nfold.scheduling.models.fitted import sized_grid
from nfold.scheduling.problem.feasibility import check_layout
from nfold.scheduling.problem.jobs import renumbered, stable_order
from nfold.support.pacing import Stopped, obeying, paced, reserve

CONTROL = _core.Control


def make(family, machines):
    return nfold.Instance(**FAMILIES[family](machines, 1))


def test_a_paced_loop_stops_only_inside_a_run_that_is_over():
    control, seen = CONTROL(), []
    with obeying(control), pytest.raises(Stopped) as stop:
        for item in paced(range(10_000)):
            seen.append(item)
            if item == 1000:
                control.interrupt()
    assert stop.value.limit == "interrupt" and 1000 < len(seen) < 1500
    assert list(paced(range(10_000))) == list(range(10_000))


def test_memory_is_free_again_when_its_owner_is_gone():
    class Owner:
        pass

    first, second = Owner(), Owner()
    with obeying(CONTROL(memory_bytes=100)):
        reserve(first, 60)
        reserve(first, 70)
        with pytest.raises(Stopped, match="memory_limit"):
            reserve(second, 40)
        del first
        reserve(second, 100)


@pytest.mark.parametrize("family", ["class_tight", "splittable_heavy", "preemptive_heavy"])
def test_building_an_mcip_obeys_both_limits(family):
    jobs = make(family, 200)._jobs
    grid = sized_grid(jobs, Fraction(3000), 60, "interpolate")
    for control in (CONTROL(interrupt_at_poll=4), CONTROL(memory_bytes=600_000)):
        with obeying(control), pytest.raises(Stopped):
            Trial(jobs, grid).formulation.program()


@pytest.mark.parametrize("family", ["class_many", "splittable_light", "preemptive_light"])
def test_a_large_run_stopped_within_a_pass_leaves_a_true_answer(family, monkeypatch):
    instance = make(family, 700 if family == "class_many" else 3500)
    thresholds, sources = gc.get_threshold(), set()
    for poll in (1, 8, 14, 20, 28, 40, 60, 90):
        monkeypatch.setattr(_core, "Control", partial(CONTROL, interrupt_at_poll=poll))
        with pytest.raises(nfold.Interrupted) as stop:
            nfold.schedule(instance, eps=1e-7)
        plan = stop.value.result
        assert plan.lower_bound < plan.makespan == check_layout(instance._jobs, plan._layout)
        sources.add(plan.schedule_source)
    assert {"start", "greedy"} <= sources and gc.get_threshold() == thresholds


@pytest.mark.parametrize("method", ["auto", "eptas"])
@pytest.mark.parametrize("memory", [1000, 400_000])
def test_too_little_memory_ends_a_run_with_its_best_answer(method, memory):
    instance = make("class_tight", 100)
    plan = nfold.schedule(instance, method=method, memory_limit=memory)
    assert plan.stopped_by == "memory_limit" and plan.bound_source != "mcip"
    assert (plan.schedule_source == "start") == (method == "eptas" or memory == 1000)
    assert plan.makespan == check_layout(instance._jobs, plan._layout)


def test_decide_without_memory_says_unknown():
    decision = nfold.decide(make("splittable_heavy", 100), 3000, 0.1, memory_limit=10_000)
    assert (decision.status, decision.stopped_by) == ("unknown", "memory_limit")


def test_a_callback_may_use_nfold_after_the_limit():
    inner, large = [], make("splittable_light", 3500)

    def listen(progress):
        if progress.source == "greedy":
            inner.append(nfold.schedule(large, time_limit=0).schedule_source)
            raise KeyboardInterrupt

    with pytest.raises(nfold.Interrupted):
        nfold.schedule(large, eps=1e-7, progress=listen)
    assert inner == ["start"]


@pytest.mark.parametrize("top", [3, 2**40, 2**61, 2**80])
def test_the_quick_sorts_agree_with_numpy(top):
    rng = np.random.default_rng(1)
    first = rng.integers(0, 5, 200)
    second = rng.integers(-2, 3, 200).astype(object if top > 2**62 else np.int64) * (top // 3)
    assert stable_order(first, second).tolist() == np.lexsort((second, first)).tolist()
    values = first * (min(top, 2**61) // 3)
    for ours, theirs in zip(
        renumbered(values), np.unique(values, return_inverse=True), strict=True
    ):
        assert ours.tolist() == theirs.tolist()


@pytest.mark.parametrize("family", ["splittable_tight", "preemptive_tight"])
def test_a_bound_from_a_samples_prices_is_confirmed_and_repeats(family):
    instance = make(family, 4500)
    one, two = (nfold.schedule(instance, threads=threads) for threads in (1, 2))
    assert (one.makespan, one.lower_bound, one.parts) == (two.makespan, two.lower_bound, two.parts)
    assert one.bound_source == "mcip" and nfold.check(instance, one).ok
