"""Continuous variables are solved exactly where they have a grid, and else refused by name."""

import itertools
import json
import os
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize

import nfold
from commands import run

pytestmark = pytest.mark.filterwarnings("ignore:.*(no useful blocks|float noise)")
ROUNDS = int(os.environ.get("NFOLD_ROUNDS", "1"))
EXACTLY = {"mip_rel_gap": 0, "presolve": False}


def soft_rows(rng, draw):
    """Each equation can be missed in either direction, at a price."""
    A = np.hstack([draw((2, 5)), np.eye(2) * rng.choice([1, 3, 0.5]), -np.eye(2)])
    side = draw(2) * 2
    return np.append(draw(5) - 3, draw(4) + 1), 5, (A, side, side), np.inf


def makespan(rng, draw):
    times = draw((2, 4))
    loads = np.hstack([np.kron(np.eye(2), np.ones(4)) * times.ravel(), -np.ones((2, 1))])
    once = np.hstack([np.eye(4), np.eye(4), np.zeros((4, 1))])
    rows = np.vstack([loads, once]), [-np.inf] * 2 + [1] * 4, [0] * 2 + [1] * 4
    return np.eye(9)[8], 8, rows, np.inf


def lot_sizing(rng, draw):
    """Setups, what is made, and the stock."""
    demand, eye = draw(4), np.eye(4)
    balance = np.hstack([0 * eye, eye, np.eye(4, k=-1) - eye])
    setup = np.hstack([-12.5 * eye, eye, 0 * eye])
    rows = np.vstack([balance, setup]), [*demand, *[-np.inf] * 4], [*demand, *[0] * 4]
    return np.append(draw(4) * 3, draw(8)), 4, rows, np.inf


def transport(rng, draw):
    """Depots to open, and flows, each in a unit of its own."""
    supply = np.hstack([-np.diag(draw(3) + 4), np.kron(np.eye(3), np.ones(2))])
    A = np.vstack([supply, np.hstack([np.zeros((2, 3)), np.tile(np.eye(2), 3)])])
    A[:, 3:] *= rng.choice([1, 2, 3, 0.25], 6)
    demand = draw(2)
    return draw(9), 3, (A, [*[-np.inf] * 3, *demand], [0, 0, 0, *demand]), 7.5


def runs_of_periods(rng, draw):
    """Each continuous shift covers three periods in a row."""
    shifts = np.tril(np.ones((6, 6))) - np.tril(np.ones((6, 6)), -3)
    return draw(8) + 1, 2, (np.hstack([draw((6, 2)), shifts]), draw(6), np.inf), np.inf


@pytest.mark.parametrize("digits", [0, 2, None])
@pytest.mark.parametrize("family", [soft_rows, makespan, lot_sizing, transport, runs_of_periods])
def test_the_optimum_is_scipys(family, digits):
    for seed in range(2 * ROUNDS):
        rng = np.random.default_rng(seed)

        def draw(shape, rng=rng):
            values = rng.random(shape) * 6
            return values if digits is None else values.round(digits)

        c, whole, rows, most = family(rng, draw)
        integer = np.arange(len(c)) < whole
        arguments = {"integrality": integer, "bounds": (0, np.where(integer, 1, most))}
        theirs = optimize.milp(c, constraints=rows, options=EXACTLY, **arguments)
        ours = nfold.milp(c, constraints=rows, options={"time_limit": 20}, **arguments)
        assert (ours.status, ours.fun) == (theirs.status, pytest.approx(theirs.fun, abs=1e-5)), seed
        if ours.success:
            assert ours.exact.bound <= ours.exact.objective
            assert ours.fun - ours.mip_dual_bound <= (0 if digits is not None else 1e-11), seed


def test_random_sparse_models_are_refused_or_agree_with_scipy():
    solved = 0
    for seed in range(50 * ROUNDS):
        rng = np.random.default_rng(seed)
        m, n = rng.integers(1, 5), rng.integers(1, 6)
        A = rng.choice([0, 0, 0, 1, 1, -1, 2, -0.5, 0.3], (m, n))
        integer, middle = rng.random(n) < 0.4, A @ rng.integers(-4, 9, n) / 4
        low, high = (middle.round(6) + sign * rng.choice([0, 0.7, np.inf], m) for sign in (-1, 1))
        lower = rng.choice([-np.inf, -1.5, 0, 0, 0.25], n)
        upper = np.maximum(lower, rng.choice([0, 2.2, 3, np.inf], n))
        c, arguments = rng.integers(-5, 6, n) / 2, {"constraints": (A, low, high)}
        try:
            ours = nfold.milp(c, integrality=integer, bounds=(lower, upper), **arguments)
        except nfold.InputError as error:
            assert "is continuous" in str(error), seed
            continue
        # In a box HiGHS need not tell an unbounded model from an infeasible one.
        box = np.where(integer, np.ceil(lower), lower), np.where(integer, np.floor(upper), upper)
        box = np.clip(box, -1e4, 1e4)
        theirs = optimize.milp(c, integrality=integer, bounds=box, options=EXACTLY, **arguments)
        if ours.status == 3:
            assert theirs.fun < -100, seed
        else:
            assert (ours.status, ours.fun) == (
                theirs.status,
                pytest.approx(theirs.fun, abs=1e-5),
            ), seed
        solved += ours.success
    assert solved > 15


def solve_lp(tmp_path, text, *options):
    (path := tmp_path / "m.lp").write_text(text)
    return run("solve", path, *options)


def test_values_are_exact_and_the_check_confirms_the_bound(tmp_path):
    text = "Min\n x + 3 s + f\nst\n x + 7 s >= 2.5\nBounds\n x <= 1\n f = 0.25\nGen\n x\nEnd\n"
    ran = solve_lp(tmp_path, text, "--json", "--output", tmp_path / "a.json")
    answer = json.loads(ran.out)
    assert (answer["status"], answer["x"]) == ("optimal", {"x": 0, "s": "5/14", "f": "1/4"})
    report = nfold.check(tmp_path / "m.lp", tmp_path / "a.json")
    assert (report.ok, report.recomputed_bound) == (True, Fraction(15, 14) + Fraction(1, 4))


def test_the_check_does_not_round_a_bound_as_if_all_were_whole(tmp_path):
    (path := tmp_path / "m.lp").write_text(
        "Min\n s\nst\n a: s + x >= 0.5\n b: x <= 0\nGen\n x\nEnd\n"
    )
    claim = {"status": "optimal", "objective": 1, "bound": 1, "x": {"s": 1}, "prices": {}}
    (saved := tmp_path / "a.json").write_text(json.dumps(claim))
    assert nfold.check(path, saved).recomputed_bound == Fraction(1, 2)


@pytest.mark.parametrize(
    ("objective", "rows", "reason"),
    [
        ("a + b + c", "a + b >= 1\n b + c >= 1\n a + c >= 1", "no form of a network"),
        ("a + b", "a + 2 b >= 1\n 2 a + b >= 1", "cannot be scaled"),
        ("- a + [ 2 a ^ 2 ] / 2", "a + x <= 4", "has a quadratic cost"),
    ],
)
def test_a_variable_without_a_grid_is_refused_by_name(tmp_path, objective, rows, reason):
    ran = solve_lp(tmp_path, f"Min\n {objective}\nst\n {rows}\n x <= 1\nGen\n x\nEnd\n")
    assert ran.status == 2
    assert 'the variable "a" is continuous' in ran.err or 'variable "b" is continuous' in ran.err
    assert reason in ran.err and "declare it integer" in ran.err


def test_a_square_is_taken_where_an_equation_gives_the_value(tmp_path):
    text = "Min\n [ 2 d ^ 2 ] / 2\nst\n x - d = 2.3\nBounds\n d free\nGen\n x\nEnd\n"
    assert json.loads(solve_lp(tmp_path, text, "--json").out)["x"] == {"d": "-3/10", "x": 2}


def test_squared_distances_to_computed_floats_are_exact(tmp_path):
    targets = (np.random.default_rng(0).random(3) * 700).tolist()
    rows = "".join(f" x{j} - d{j} = {target!r}\n" for j, target in enumerate(targets))
    text = (
        f"Min\n [ 2 d0 ^ 2 + 2 d1 ^ 2 + 2 d2 ^ 2 ] / 2\nst\n{rows} x0 + x1 + x2 = 664\n"
        "Bounds\n d0 free\n d1 free\n d2 free\nGen\n x0 x1 x2\nEnd\n"
    )
    ran = solve_lp(tmp_path, text, "--exact", "--output", tmp_path / "a.json")
    answer = json.loads((tmp_path / "a.json").read_text())
    a, b, c = (Fraction(repr(target)) for target in targets)
    near = itertools.product(*(range(int(own) - 4, int(own) + 5) for own in (a, b)))
    best = min((x - a) ** 2 + (y - b) ** 2 + (664 - x - y - c) ** 2 for x, y in near)
    assert Fraction(answer["objective"]) == best >= Fraction(answer["bound"])
    assert "6 variables in 3 blocks" in ran.out
    assert nfold.check(tmp_path / "m.lp", tmp_path / "a.json", time_limit=1).ok


def test_stocks_that_equations_tie_to_whole_batches_are_exact(tmp_path):
    """The stocks also share a row that is no network's."""
    for seed in range(10 * ROUNDS):
        rng = np.random.default_rng(seed)
        demand, (hold, room) = (rng.random(3) * 5).tolist(), rng.integers(1, 5, (2, 3)).tolist()
        text = "Min\n " + " + ".join(f"{hold[t]} s{t} - 3 x{t}" for t in range(3)) + "\nst\n"
        for t in range(3):
            text += f" {f's{t - 1} + ' * (t > 0)}2.5 x{t} - s{t} = {demand[t]!r}\n"
        text += " + ".join(f" {room[t]} s{t}" for t in range(3))
        text += " <= 14.5\nBounds\n x0 <= 4\n x1 <= 4\n x2 <= 4\nGen\n x0 x1 x2\nEnd\n"
        solve_lp(tmp_path, text, "--exact", "--output", tmp_path / "a.json")
        values = []
        for x in itertools.product(range(5), repeat=3):
            gains = (Fraction(5, 2) * x[t] - Fraction(repr(demand[t])) for t in range(3))
            stock = list(itertools.accumulate(gains))
            if min(stock) >= 0 and np.dot(room, stock) <= 14.5:
                values.append(np.dot(hold, stock) - 3 * sum(x))
        found = json.loads((tmp_path / "a.json").read_text())["objective"]
        assert (found and Fraction(found)) == min(values, default=None), seed
        assert nfold.check(tmp_path / "m.lp", tmp_path / "a.json", time_limit=1).ok, seed


@pytest.mark.parametrize(("family", "seed"), [(makespan, 2), (transport, 6)])
def test_a_block_with_a_very_fine_variable_does_not_hold_up_the_search(family, seed):
    rng = np.random.default_rng(seed)
    c, whole, rows, most = family(rng, lambda shape: rng.random(shape) * 6)
    integer = np.arange(len(c)) < whole
    arguments = {"integrality": integer, "bounds": (0, np.where(integer, 1, most))}
    ours = nfold.milp(c, constraints=rows, options={"time_limit": 20}, **arguments)
    theirs = optimize.milp(c, constraints=rows, options=EXACTLY, **arguments)
    assert (ours.status, ours.fun) == (0, pytest.approx(theirs.fun, abs=1e-5))


def test_a_variable_with_only_bounds_of_many_digits_ends_on_one():
    assert nfold.milp([1], bounds=(1e-20, 1)).exact.objective == Fraction(1, 10**20)


def test_a_refusal_keeps_braces_in_names(tmp_path):
    ran = solve_lp(
        tmp_path, "Min\n a{0} + b}\nst\n a{0} + 2 b} >= 1\n {x}: 2 a{0} + b} >= 1\nEnd\n"
    )
    assert '"b}" is continuous, and its entry in the row "{x}"' in ran.err


def test_an_unbounded_or_infeasible_model_is_called_so():
    assert nfold.milp([-1, 0], integrality=[0, 1], constraints=([[2, -1]], 0.5, 0.5)).status == 3
    rows = [[1, 1]], 0.5, 0.5
    assert (
        nfold.milp([1, 1], integrality=[0, 1], bounds=(0, [0.4, 1]), constraints=rows).status == 2
    )
