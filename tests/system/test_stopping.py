"""However a run is stopped, what it claims is true and nothing is left behind."""

import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import pytest

import nfold
from bench.families import programs, schedules
from commands import run
from nfold import _core
from nfold.scheduling.problem.feasibility import check_parts
from small_programs import HANG_SECONDS
from tiny_schedules import MODELS, tiny

CONTROL = _core.Control


def stops(call, monkeypatch, growth):
    """The answers after a stop at ever later polls, until the run ends before the stop."""
    poll, answers = 1, []
    while True:
        monkeypatch.setattr(_core, "Control", partial(CONTROL, interrupt_at_poll=poll))
        try:
            return answers, call(time_limit=HANG_SECONDS)
        except nfold.Interrupted as stop:
            answers.append(stop.result)
        poll = int(poll * growth) + 1


@pytest.mark.parametrize(
    ("name", "method", "n"),
    [(name, "auto", 300) for name in programs.FAMILIES]
    + [(name, "augment", 6) for name in ("narrow", "choice", "loading", "convex")],
)
def test_a_program_stopped_at_any_poll(name, method, n, monkeypatch):
    program = nfold.Program(**programs.FAMILIES[name](n, 1))
    answers, last = stops(partial(nfold.solve, program, method=method), monkeypatch, 1.3)
    assert last.status == "optimal" and len(answers) > 3
    for result in answers:
        assert result.bound is None or result.bound <= last.objective
        assert result.objective is None or result.objective >= last.objective
        solved = result.objective is not None
        proven = solved and result.objective == result.bound
        assert result.status == ("optimal" if proven else "feasible" if solved else "unknown")
        assert result.stopped_by == ("goal" if proven else "interrupt")


def assert_true(plan, low, high):
    """The optimum is known to lie between `low` and `high`."""
    assert plan.lower_bound <= high and low <= plan.makespan
    assert plan.makespan == check_parts(plan.instance, plan.parts)
    assert (plan.status == "optimal") == (plan.makespan == plan.lower_bound)
    assert (plan.status == "feasible") == (plan.makespan > (1 + plan.eps) * plan.lower_bound)
    assert plan.status != "feasible" or plan.stopped_by == "interrupt"


@pytest.mark.parametrize("method", ["auto", "eptas"])
@pytest.mark.parametrize("model", MODELS)
def test_a_tiny_schedule_stopped_at_any_poll(model, method, monkeypatch):
    stopped = 0
    for instance, optimum in (tiny(model, seed) for seed in range(8)):
        call = partial(nfold.schedule, instance, eps=0.03, method=method)
        answers, last = stops(call, monkeypatch, 1.4)
        for plan in (*answers, last):
            assert_true(plan, optimum, optimum)
        stopped += len(answers)
    assert stopped > 3


@pytest.mark.parametrize("method", ["auto", "eptas"])
@pytest.mark.parametrize("name", ["class_tight", "splittable_heavy", "preemptive_tight"])
def test_a_larger_schedule_stopped_at_any_poll(name, method, monkeypatch):
    instance = nfold.Instance(**schedules.FAMILIES[name](12, 1))
    call = partial(nfold.schedule, instance, eps=0.03, method=method)
    answers, last = stops(call, monkeypatch, 1.6)
    assert last.stopped_by == "goal" and len(answers) > 3
    for plan in answers:
        assert_true(plan, last.lower_bound, last.makespan)


@pytest.mark.parametrize("model", ["class", "splittable"])
def test_a_decision_stopped_at_any_poll_never_refutes_the_optimum(model, monkeypatch):
    instance, optimum = tiny(model, 2)
    answers, last = stops(partial(nfold.decide, instance, optimum, 0.5), monkeypatch, 1.4)
    assert last.status == "scheduled" and answers
    assert {decision.status for decision in answers} <= {"unknown", "scheduled"}


def running_threads():
    """Linux also shows the core's threads, of which Python knows nothing."""
    return (
        len(os.listdir("/proc/self/task")) if sys.platform == "linux" else threading.active_count()
    )


def threads_end(down_to):
    """The system lists a thread for a moment after it has been joined."""
    end = time.monotonic() + 5
    while running_threads() > down_to and time.monotonic() < end:
        time.sleep(0.001)
    return running_threads() <= down_to


# The core raises OverflowError itself, and a generator turns StopIteration into RuntimeError.
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("choice", OverflowError),
        ("class_tight", StopIteration),
        ("splittable_heavy", MemoryError),
        ("preemptive_tight", SystemExit),
    ],
)
def test_an_exception_in_a_callback_comes_out_as_it_is(name, fault):
    if name in programs.FAMILIES:
        call = partial(nfold.solve, nfold.Program(**programs.FAMILIES[name](20_000, 1)))
    else:
        instance = nfold.Instance(**schedules.FAMILIES[name](6, 1))
        call = partial(nfold.schedule, instance, eps=0.05, method="eptas")
    reports = len(call(threads=2).history)
    threads, handler = running_threads(), signal.getsignal(signal.SIGINT)
    for last in {1, 2, reports}:
        raised, seen = fault("from the callback"), itertools.count(1)

        def progress(state, last=last, raised=raised, seen=seen):
            if next(seen) == last:
                raise raised

        with pytest.raises(fault) as caught:
            call(threads=2, progress=progress)
        assert caught.value is raised and next(seen) == last + 1
        assert threads_end(down_to=threads) and signal.getsignal(signal.SIGINT) is handler


# The command line, which also says when the run has an answer to lose.
COMMAND = """
import signal, sys
from nfold.support import control
from nfold import cli

def report(run, best, *more, report=control.Run.report):
    report(run, best, *more)
    if best is not None and not report.__dict__.setdefault("said", False):
        report.said = True
        print("running", file=sys.stderr, flush=True)

control.Run.report = report
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(cli.main())
"""


def hard_program():
    """Meet half of each row's sum as nearly as possible."""
    rows = [[pow(3, 70 * i + j + 9, 101) for j in range(70)] for i in range(7)]
    A1 = [row + [int(i == k) for k in range(7)] for i, row in enumerate(rows)]
    cost, upper = [0] * 70 + [1] * 7, [1] * 70 + [10**4] * 7
    b1 = [sum(row) // 2 for row in rows]
    return {"A1": A1, "b1": b1, "A2": None, "b2": None, "cost": cost, "upper": upper}


def hard_jobs():
    """With times of 15 digits, nothing proves a gap of 1e-9."""
    times = [10**14 + pow(7, k, 9 * 10**14 + 1) for k in range(50, 110)]
    jobs = [{"class": k % 20, "time": time, "setup": 10**14} for k, time in enumerate(times)]
    return {"machines": 17, "jobs": jobs}


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize(
    ("command", "problem"),
    [(["solve"], hard_program), (["schedule", "--eps", "1e-9"], hard_jobs)],
    ids=["solve", "schedule"],
)
def test_the_command_line_writes_its_answer_on_ctrl_c(command, problem, tmp_path):
    (file := tmp_path / "problem.json").write_text(json.dumps(problem()))
    answer = tmp_path / "answer.json"
    options = ["--json", "--output", answer, "--time-limit", str(HANG_SECONDS)]
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND, *command, file, *options],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        assert process.stderr.readline() == "running\n"
        process.send_signal(signal.SIGINT)
        printed, complaints = process.communicate()
    saved = json.loads(answer.read_text())
    assert (process.returncode, complaints) == (130, "")
    assert (saved["status"], saved["stopped_by"]) == ("feasible", "interrupt")
    assert json.loads(printed)["stopped_by"] == "interrupt"
    assert run("check", file, answer).status == 0
