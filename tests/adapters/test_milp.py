"""nfold.milp takes SciPy's arguments, and gives SciPy's answers."""

import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, sparse

import nfold

ROWS = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 3, 1, 3]]
COST = [0, 4, 0, 2]


@pytest.mark.parametrize("seed", range(20))
def test_shuffled_block_models_with_decimals_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    n, t = 8, 3
    kinds = random.integers(0, 3, n)  # so that some blocks are identical
    local = sparse.block_diag(list(random.integers(1, 5, (3, 1, t))[kinds] / 2)).toarray()
    linking = np.tile(random.integers(1, 4, (2, t)), n) / 10
    matrix, point = np.vstack([linking, local]), random.integers(0, 3, (3, t))[kinds].ravel()
    middle = np.round(matrix @ point, 6)
    low, high = np.round(middle - 0.55, 6), np.where(np.arange(n + 2) % 2, middle, np.inf)
    rows, columns = random.permutation(n + 2), random.permutation(n * t)
    form = (np.array, sparse.csr_matrix, sparse.coo_array)[seed % 3]
    arguments = {
        "c": (random.integers(-9, 10, (3, t))[kinds].ravel() / 4)[columns],
        "integrality": np.ones(n * t),
        "bounds": optimize.Bounds(-1, 3),
        "constraints": optimize.LinearConstraint(
            form(matrix[rows][:, columns]), low[rows], high[rows]
        ),
        "options": {"mip_rel_gap": 0},
    }
    ours, theirs = nfold.milp(**arguments), optimize.milp(**arguments)
    assert (ours.status, ours.success) == (theirs.status, True)
    assert ours.fun == pytest.approx(theirs.fun)
    assert ours.fun == ours["mip_dual_bound"] == arguments["c"] @ ours.x
    assert set(theirs) <= set(ours)


@pytest.mark.parametrize(
    "constraints",
    [
        (ROWS, [1, 1, 4], [1, 1, 4]),
        [(ROWS[:2], 1, 1), (ROWS[2], 4, 4)],
        [(row, side, side) for row, side in zip(ROWS, [1, 1, 4], strict=True)],
        [optimize.LinearConstraint(row, b, b) for row, b in zip(ROWS, [1, 1, 4], strict=True)],
    ],
)
def test_every_form_of_constraints(constraints):
    result = pickle.loads(pickle.dumps(nfold.milp(COST, integrality=1, constraints=constraints)))
    assert (result.x.tolist(), result.fun, result.exact.objective) == ([1, 0, 0, 1], 2, 2)


def test_infeasible_and_unbounded_have_scipys_codes():
    infeasible = nfold.milp(COST, integrality=1, constraints=(ROWS, [1, 1, 3], [1, 1, 3]))
    unbounded = nfold.milp([-1, 0, 0, 0], integrality=1, constraints=(ROWS, 1, np.inf))
    assert [(r.status, r.success, r.x) for r in (infeasible, unbounded)] == [
        (2, False, None),
        (3, False, None),
    ]


def test_a_knapsack_is_solved_with_a_word_on_its_blocks_and_large_ints_stay_exact():
    big = 2**53 + 1
    with pytest.warns(UserWarning, match="no useful blocks"):
        result = nfold.milp(
            [-0.1, 0], integrality=1, bounds=(0, [big, np.inf]), constraints=([[1, -1]], 0, np.inf)
        )
    assert result.exact.objective == Fraction(-big, 10)


def test_a_model_without_blocks_is_solved_with_a_note_unless_they_are_given():
    matrix = np.random.default_rng(0).integers(1, 4, (7, 7))
    arguments = {"integrality": 1, "bounds": (0, 1), "constraints": (matrix, 5, np.inf)}
    expected = pytest.approx(optimize.milp(np.ones(7), **arguments).fun)
    with pytest.warns(UserWarning, match="no useful blocks.* general MIP solver may be faster"):
        assert nfold.milp(np.ones(7), **arguments).fun == expected
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert nfold.milp(np.ones(7), blocks=range(7), **arguments).fun == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"integrality": None}, r'"x\[1\]" is continuous.* set its integrality to 1'),
        ({"integrality": 3}, r"integrality\[0\] is 3. nfold does not take semi-continuous"),
        ({"c": [0, np.nan, 0, 0]}, r"c\[1\] is nan"),
        ({"bounds": ([0, 0], 1)}, r"bounds.lb has shape \(2,\)"),
        ({"bounds": (np.inf, np.inf)}, r"bounds.lb\[0\] is inf"),
        ({"constraints": ([[1, 2]], 0, 1)}, r"A has shape \(1, 2\), but c has 4"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(nfold.InputError, match=message):
        nfold.milp(**{"c": COST, "integrality": 1, "constraints": (ROWS, 1, 4)} | change)


@pytest.mark.parametrize(
    "change",
    [
        {"c": sparse.coo_matrix([COST])},
        {"c": [COST, COST]},
        {"c": None},
        {"integrality": [1, 1]},
        {"integrality": 7},
        {"bounds": 3},
        {"bounds": ([0, 0], [1, 1, 1])},
        {"bounds": (0, [1, 1, "many", 1])},
        {"constraints": 3},
        {"constraints": (ROWS, [1, 1], [1, 1])},
        {"constraints": ([[1, 1]], 0, 1)},
    ],
    ids=str,
)
def test_an_error_begins_as_scipys_does(change):
    errors = []
    for milp in (nfold.milp, optimize.milp):
        with pytest.raises(ValueError) as error:
            milp(**{"c": COST, "integrality": 1} | change)
        errors.append(str(error.value))
    if hasattr(sparse.coo_array, "tensordot"):  # earlier releases have fewer checks, in other words
        assert errors[0].startswith(errors[1])


def test_without_a_solution_every_figure_is_none():
    figures = ("x", "fun", "mip_dual_bound", "mip_gap", "mip_node_count")
    late = {"integrality": 1, "constraints": (ROWS, 1, 4), "options": {"time_limit": 0}}
    results = nfold.milp(COST, **late), nfold.milp(2, bounds=(3, 1)), nfold.milp(-2)
    assert [(r.status, r.message) for r in results] == [
        (1, "Time limit reached."),
        (2, "The problem is infeasible."),
        (3, "The problem is unbounded."),
    ]
    assert {result[figure] for result in results for figure in figures} == {None}


def test_an_unknown_option_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="Unrecognized options detected: {'node_limit'}"):
        assert nfold.milp(2, options={"node_limit": 5, "presolve": False, "disp": True}).fun == 0


def test_a_note_points_to_the_caller_and_loose_variables_make_no_blocks():
    with pytest.warns(UserWarning, match="no useful blocks") as notes:
        nfold.milp([1, 1, 1], integrality=1, constraints=([[2, 3, 0]], 4, 9))
    assert [note.filename for note in notes] == [__file__]
