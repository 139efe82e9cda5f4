"""sweep and map give the same answers on any executor, and one failure loses nothing else."""

import multiprocessing
import pickle
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import pytest

import nfold
from nfold import many

JOBS = nfold.Instance("class", 1, [5, 4, 3, 3, 2], {"a": 2, "b": 1}, list("aabbb"), list("vwxyz"))
PROGRAM = nfold.Program([[1, 3]], [[1, 1]], [7], [1], [[0, 4], [0, 2], [0, 3]])


@pytest.fixture(scope="module", params=["here", "threads", "processes", "dask"])
def executor(request):
    if request.param == "here":
        yield None
    elif request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        from distributed import Client, LocalCluster

        # The scheduler opens an HTTP port even without a dashboard; this keeps it on loopback.
        scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": scheduler}
        with (
            LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster,
            Client(cluster) as client,
        ):
            yield client.get_executor()


def test_sweep(executor):
    plans = nfold.sweep(JOBS, [3, 1, 2, 5], executor=executor)
    assert {m: plan.makespan for m, plan in plans.items()} == {1: 20, 2: 11, 3: 9, 5: 7}
    assert [plan.instance.machines for plan in plans.values()] == [1, 2, 3, 5]
    assert plans[2].instance.names == JOBS.names


def test_map_keeps_the_order_and_outlives_a_failure(executor):
    plan, failure, result = nfold.map([JOBS, "junk", PROGRAM], executor=executor, eps=0.5, gap=0)
    assert (plan.makespan, plan.eps, result.objective) == (20, 0.5, 5)
    assert isinstance(failure, nfold.InputError)
    assert "'junk' is neither" in str(failure)


def test_an_item_that_cannot_be_sent_loses_nothing_else():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        failure, plan = nfold.map([lambda: 0, JOBS], executor=pool)
    assert (isinstance(failure, Exception), plan.makespan) == (True, 20)


def test_ctrl_c_keeps_the_answers_so_far():
    started = []

    def press_in_the_second_run(state):
        started.append(state.best)
        if state.best < 20:
            raise KeyboardInterrupt

    with pytest.raises(nfold.Interrupted) as stop:
        nfold.sweep(JOBS, [1, 2, 3], progress=press_in_the_second_run)
    plans = pickle.loads(pickle.dumps(stop.value)).result
    assert (plans[1].makespan, plans[2].makespan) == (20, started[-1])
    assert isinstance(plans[3], CancelledError)


def test_more_machines_never_take_longer(monkeypatch):
    alone = nfold.schedule(JOBS)

    def poor_on_three(instance, **options):
        plan = nfold.schedule(instance, **options)
        return replace(plan, _layout=alone._layout) if instance.machines == 3 else plan

    monkeypatch.setattr(many, "schedule", poor_on_three)
    plan = nfold.sweep(JOBS, [2, 3])[3]
    assert (plan.makespan, plan.lower_bound, plan.status) == (11, 9, "feasible")


def test_mistakes_in_the_call_are_raised_at_once():
    with pytest.raises(TypeError, match="no option 'timelimit'"):
        nfold.map([JOBS], timelimit=3)
    with pytest.raises(nfold.InputError, match=r"machines\[0\] is 0"):
        nfold.sweep(JOBS, range(3))
    with pytest.raises(nfold.InputError, match="limit of 10,000"):
        nfold.sweep(JOBS, range(1, 10**12))
