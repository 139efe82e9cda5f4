"""A run on a very fine grid is a success only with a proven gap, and keeps its limits."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import nfold
from commands import run
from nfold.decomposition import solving
from nfold.solver import driver

pytestmark = pytest.mark.filterwarnings("ignore:.*(no useful blocks|float noise)")
LEAST = 0.1201234567890123


def with_big_m(big):
    rows = [[1, -LEAST, -0.1299876543210123], [0, 1, 1], [1, -big, -big]]
    sides = [0, 1, -np.inf], [np.inf, 1, 0]
    bounds = 0, [np.inf, 1, 1]
    return nfold.milp([1, 0, 0], integrality=[0, 1, 1], bounds=bounds, constraints=(rows, *sides))


@pytest.mark.parametrize("big", [1e3, 1e6, 1e9, 1e12, 1e14, 1e17])
def test_a_big_m_does_not_set_the_step(big):
    result = with_big_m(big)
    assert (result.success, result.fun) == (True, LEAST) and result.mip_gap <= 1e-6


def refuse_later_searches(monkeypatch):
    def refuse(*arguments):
        raise nfold.InputError("a variable grows beyond 10^18")

    solve = solving._Search._solve
    monkeypatch.setattr(
        solving._Search,
        "_solve",
        lambda own, *rest: (refuse if own._results else solve)(own, *rest),
    )


def test_a_wide_gap_is_no_success(monkeypatch):
    refuse_later_searches(monkeypatch)
    with pytest.warns(UserWarning, match="too many digits"):
        result = with_big_m(1e14)
    assert (result.success, result.status, result.exact.stopped_by) == (False, 4, "precision")
    assert result.mip_dual_bound <= LEAST <= result.fun


@pytest.mark.filterwarnings("ignore:.*too many digits")
def test_a_wide_gap_is_not_optimal_in_any_library(monkeypatch):
    pulp, pyo = pytest.importorskip("pulp"), pytest.importorskip("pyomo.environ")
    from nfold.adapters import common, pyomo
    from nfold.adapters.pulp import NFold

    refuse_later_searches(monkeypatch)
    result = with_big_m(1e14).exact
    monkeypatch.setattr(common, "solved", lambda *arguments, **options: result)
    problem, model = pulp.LpProblem(), pyo.ConcreteModel()
    problem += pulp.lpSum(problem.add_variable(name) for name in "xyz")
    answer = problem.solve(NFold())
    assert getattr(answer, "status", answer) != 1
    model.x = pyo.Var(range(3))
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    assert not pyo.check_optimal_termination(pyomo.NFold().solve(model))
    assert model.x[0].value == float(result.objective)


def many_batches():
    rows = [[1, -0.12345678901234568, -0.5], [0, 1, 1]], [0, 1000], np.inf
    bounds = 0, [np.inf, 1000, 1000]
    return nfold.milp([1, 0, 0], integrality=[0, 1, 1], bounds=bounds, constraints=rows)


def test_values_that_outgrow_the_exact_grid_are_no_refusal():
    result = many_batches()
    assert (result.success, result.exact.objective) == (True, Fraction("123.45678901234568"))
    assert result.mip_gap <= 1e-10  # the rough grid leaves 1.7e-9


@pytest.mark.parametrize(
    ("limit", "end"),
    [("time_limit", "time_limit"), ("memory_limit", "memory_limit"), ("work_limit", "goal")],
)
def test_only_the_limit_on_work_ends_the_last_stage_at_the_goal(monkeypatch, limit, end):
    def cut_short(*arguments, search=driver.search, **options):
        result = search(*arguments, **options)
        return replace(result, stopped_by=limit, bound=None) if "work" in options else result

    monkeypatch.setattr(driver, "search", cut_short)
    result = many_batches()
    assert (result.exact.stopped_by, result.success) == (end, end == "goal")


def test_the_time_limit_covers_the_grid():
    A = sparse.eye(500) - 0.99 * sparse.eye(500, k=-1)
    result = nfold.milp(np.eye(500)[0], constraints=(A, 1, 1), options={"time_limit": 0})
    assert (result.exact.status, result.exact.stopped_by) == ("unknown", "time_limit")


@pytest.mark.parametrize("has_start", [False, True])
def test_a_run_that_ends_before_its_bricks_is_saved_and_keeps_its_start(tmp_path, has_start):
    rows = "".join(f" x{j} - 0.99 x{j + 1} >= 0\n" for j in range(200))
    model, start, saved = (tmp_path / name for name in ("m.lp", "start.sol", "answer.json"))
    model.write_text(f"Minimize\n x0\nSubject To\n{rows}End\n")
    start.write_text("x0 1\n")
    more = ["--start", start] * has_start
    done = run("solve", model, "--time-limit", "0", "--output", saved, *more)
    assert done.status == 3 and done.out.startswith("201 variables, ")
    answer = json.loads(saved.read_text())
    assert (answer["stopped_by"], answer["objective"]) == ("time_limit", 1 if has_start else None)
    assert run("check", model, saved).status == 0
