"""Costs of more digits than 64 bits hold: every claim is about the costs as they were given."""

import os
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import nfold
from commands import run
from small_programs import HANG_SECONDS, small_program

ROUNDS = int(os.environ.get("NFOLD_ROUNDS", "1"))


def with_floats(seed, missing_bounds):
    """Whole costs become floats. Equal ones stay equal or opposite, which makes ties."""
    small, rng = small_program(seed, missing_bounds=missing_bounds), random.Random(seed)
    floats, spread = {}, rng.choice([4, 4, 12, 60])

    def fine(cost):
        size = floats.setdefault(abs(cost), rng.random() * 10.0 ** -rng.randint(0, spread))
        return Fraction(repr(size)) * ((cost > 0) - (cost < 0))

    for brick in {id(brick): brick for brick in small.bricks}.values():
        brick.cost, brick.quadratic = list(map(fine, brick.cost)), list(map(fine, brick.quadratic))
    return small


@pytest.mark.parametrize("missing_bounds", [False, True])
def test_small_programs_agree_with_brute_force(missing_bounds):
    solved = proven = 0
    for seed in range(100 * ROUNDS):
        small = with_floats(seed, missing_bounds)
        program, sign = small.build(), -1 if small.maximize else 1
        try:
            result = nfold.solve(program, time_limit=HANG_SECONDS)
        except nfold.InputError:  # a tiny square lets a variable run past the limit
            assert not small.bounded and program.quadratic is not None, seed
            continue
        best = small.optimum()
        assert result.stopped_by == "goal" and nfold.check(program, result, time_limit=0.1).ok, seed
        if result.x is None:
            assert (result.status, best) == ("infeasible", None), seed
        elif result.status != "unbounded":
            assert small.value_of(result) == result.objective, seed
            assert best is None or sign * result.bound <= sign * best, seed
            assert result.gap <= 1e-12 or program.quadratic is not None, seed
            solved, proven = solved + 1, proven + (result.status == "optimal")
    assert proven > 0.8 * solved > 0


def choice(cost, **more):
    weights = np.random.default_rng(0).integers(1, 30, (len(cost), 1, 3))
    return nfold.Program(weights, [[1, 1, 1]], [12 * len(cost)], [1], cost, sense1="<=", **more)


def test_random_floats_are_proven_optimal_and_kept_whole():
    cost = np.random.default_rng(1).random((300, 3))
    program = pickle.loads(pickle.dumps(choice(cost)))
    result = nfold.solve(program)
    assert program.cost[7, 1] == Fraction(repr(cost[7, 1].item()))
    assert (result.status, result.objective) == ("optimal", (program.cost * result.x).sum())
    assert (result.history[-1].best, result.history[-1].bound) == (result.objective,) * 2
    assert nfold.solve(program, start=result, time_limit=0).objective == result.objective


@pytest.mark.parametrize("maximize", [False, True])
def test_any_finite_float_is_a_cost(maximize, tmp_path):
    sign = -1 if maximize else 1
    cost = sign * np.array([[1.7e308, 5e-324, 1e-323], [1e-300, 1e300, 2e-300]])
    program = nfold.Program(None, [[1, 1, 1]], None, [1], cost, maximize=maximize)
    result = nfold.solve(program)
    assert (result.stopped_by, result.x[:, 0].tolist()) == ("goal", [0, 1])
    assert sign * result.bound <= Fraction("1e-300") + Fraction("5e-324") and result.gap <= 1e-12
    program.write(tmp_path / "p.json")
    assert nfold.check(tmp_path / "p.json", result).ok


def test_a_direction_that_gains_only_by_rounding_is_no_ray():
    price = 0.12345678901234568e-5
    result = nfold.solve(nfold.Program([[1, -1, 1]], None, [3], None, [price, -price, 1000.5]))
    assert (result.status, result.objective) == ("optimal", 3 * Fraction(repr(price)))


def test_a_gap_is_kept_by_the_true_costs():
    result = nfold.solve(choice(np.random.default_rng(2).random((300, 3))), gap=0.01)
    assert result.stopped_by == "goal" and result.gap <= 0.01


def cancelling(last_lower, last_upper):
    a, b = 10**30 + 123456789012345678901234567, 10**30 + 987654321098765432109876543
    rows = [[1, 0, -1, 0], [0, 1, -1, 0]]
    bounds = {"lower": [0, 0, 0, last_lower], "upper": [None, None, None, last_upper]}
    return nfold.Program(rows, None, [0, 0], None, [[a, b, -a - b, 0]], **bounds)


def test_a_large_fixed_variable_leaves_the_cost_row_its_digits():
    result = nfold.solve(cancelling(10**15, 10**15), time_limit=HANG_SECONDS)
    assert (result.status, result.objective) == ("optimal", 0)


def test_cost_rows_that_gain_no_digits_end_short_of_the_goal(tmp_path):
    program = cancelling(10**15, 10**15 + 1)
    with pytest.warns(UserWarning, match="too many digits leave no proven bound"):
        result = nfold.solve(program, time_limit=HANG_SECONDS)
    assert (result.status, result.stopped_by, result.objective) == ("feasible", "precision", 0)
    program.write(tmp_path / "p.json")
    assert run("solve", tmp_path / "p.json").status == 3
