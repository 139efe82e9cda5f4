"""Rows of computed floats: every answer is that of the exact numbers, less any float noise."""

import itertools
import os
import warnings
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, sparse

import nfold

pytestmark = pytest.mark.filterwarnings("ignore:.*(no useful blocks)")
ROUNDS = int(os.environ.get("NFOLD_ROUNDS", "1"))


def printed(array):
    return np.vectorize(lambda value: Fraction(repr(float(value))), otypes=[object])(array)


@pytest.mark.parametrize("lower", [0, -1, -2])
def test_rows_that_are_tight_to_the_last_digit_agree_with_brute_force(lower):
    for seed in range(8 * ROUNDS):
        rng = np.random.default_rng(seed)
        A = rng.normal(size=(2, 4)) * 10.0 ** rng.integers(-9, 4, (2, 4))
        c, points = (
            rng.normal(size=4),
            np.array(list(itertools.product(range(3), repeat=4))) + lower,
        )
        # The sum at the best point is off by a rounding error, to one side or the other.
        sides = A @ points[(points @ c).argmin()]
        low, high = [sides[0], sides[1] - rng.random()], [np.inf, sides[1]]
        arguments = {"bounds": (lower, lower + 2), "constraints": (A, low, high)}
        result = nfold.milp(c, integrality=1, options={"exact": True}, **arguments).exact
        left = points @ printed(A).T
        fits = (left >= printed(low)).all(axis=1) & (left[:, 1] <= printed(sides)[1])
        assert result.objective == min(points[fits] @ printed(c), default=None), seed
        assert result.status == "infeasible" or result.bound <= result.objective, seed


def test_a_long_row_with_a_free_variable_is_exact():
    rows = [[np.pi * 1e-7, 100 * np.e], [1, 1], [1, -1]], [100 * np.e, -5, -5], [np.inf, 5, 5]
    arguments = {"integrality": 1, "bounds": (-np.inf, np.inf), "constraints": rows}
    assert nfold.milp([1, 10], **arguments).x.tolist() == [0, 1]


@pytest.mark.filterwarnings("ignore:.*float noise")
@pytest.mark.parametrize("classes", [20, 100])
def test_multiple_choice_knapsacks_of_random_floats_agree_with_scipy(classes):
    rng = np.random.default_rng(classes)
    c, weights = rng.random((2, classes * 5))
    choose = optimize.LinearConstraint(sparse.kron(sparse.eye(classes), np.ones((1, 5))), 1, 1)
    rows = [choose, optimize.LinearConstraint(weights, ub=0.3 * classes)]
    arguments = {"integrality": 1, "bounds": (0, 1), "constraints": rows}
    ours = nfold.milp(c, **arguments)
    theirs = optimize.milp(c, options={"mip_rel_gap": 0}, **arguments)
    assert (ours.success, ours.fun) == (True, pytest.approx(theirs.fun, abs=1e-6))
    assert ours.mip_gap <= 1e-12


def test_an_equation_of_cut_off_thirds_is_infeasible_with_a_note():
    with pytest.warns(UserWarning, match='equation "0" has numbers that look rounded'):
        assert nfold.milp([1], integrality=1, constraints=([[0.333333333333]], 1, 1)).status == 2


def test_a_long_equation_is_refused_with_advice():
    rows = [[np.pi * 1e-5, np.e * 1000]], 5.5, 5.5
    with pytest.raises(nfold.InputError, match=r'row "0" is an equation.* Round its numbers'):
        nfold.milp([1, 1], integrality=1, constraints=rows)


@pytest.mark.parametrize(
    ("entry", "side", "cleaned", "exact", "example"),
    [
        (1, 55.00000000000001, 55, 56, "55.00000000000001 is read as 55"),
        (0.7 * 0.1, 0.7, 10, 11, "0.06999999999999999 is read as 0.07"),
        (1 / 3, 1, 3, 4, "0.3333333333333333 is read as 1/3"),
        (7 / 60, 0.35, 3, 3, "0.11666666666666667 is read as 7/60"),
    ],
)
def test_float_noise_is_taken_off_with_a_note(entry, side, cleaned, exact, example):
    arguments = {"integrality": 1, "constraints": ([[entry]], side, np.inf)}
    with pytest.warns(UserWarning, match=f"1 distinct number; {example}"):
        assert nfold.milp([1], **arguments).fun == cleaned
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert nfold.milp([1], options={"exact": True}, **arguments).fun == exact


@pytest.mark.parametrize(
    ("side", "least"), [(55.0000000001, 56), (55.0000000000001, 56), (10**17 + 1, 10**17 + 1)]
)
def test_what_is_no_noise_stays(side, least):
    assert (
        nfold.milp([1], integrality=1, constraints=([[1]], [side], None)).exact.objective == least
    )


def test_bounds_and_sides_past_64_bits_do_no_harm_unless_they_bind():
    rows = [[1, 1], [1, 2]], 3, [2**63 - 1, 9e19]
    assert nfold.milp([1, 2], integrality=1, bounds=(0, 2**63 - 1), constraints=rows).fun == 3
    with pytest.raises(nfold.InputError, match="past the limit"):
        nfold.milp([-1], integrality=1, bounds=(0, 2**63 - 1))
