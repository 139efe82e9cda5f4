"""Every network matrix is recognised, and nothing passes that is not totally unimodular."""

import itertools
import os
import random

import numpy as np
import pytest

from nfold import _core

ROUNDS = int(os.environ.get("NFOLD_ROUNDS", "1"))


def passes(matrix):
    columns = (
        {i: a for i, a in enumerate(column) if a} for column in np.transpose(matrix).tolist()
    )
    return not _core.without_proof(dict(enumerate(columns)), _core.Control())


def is_totally_unimodular(matrix):
    for size in range(2, min(matrix.shape) + 1):
        rows, columns = (
            np.array(list(itertools.combinations(range(n), size))) for n in matrix.shape
        )
        squares = matrix[rows[:, None, :, None], columns[None, :, None, :]]
        if (np.abs(np.linalg.det(squares)) > 1.5).any():
            return False
    return True


def network(rng, arcs, paths):
    """Row i is the arc between node i + 1 and its parent, in a random direction."""
    from_root = np.zeros((arcs + 1, arcs), int)
    for node in range(1, arcs + 1):
        from_root[node] = from_root[rng.randrange(max(node - 3, 0), node)]
        from_root[node, node - 1] = rng.choice([1, -1])
    ends = (rng.sample(range(arcs + 1), 2) for _ in range(paths))
    matrix = np.array([from_root[a] - from_root[b] for a, b in ends]).T
    return matrix[rng.sample(range(arcs), arcs)]


def test_network_matrices_and_their_transposes_pass():
    rng = random.Random(0)
    for _ in range(60 * ROUNDS):
        matrix = network(rng, rng.randint(2, 20), rng.randint(2, 30))
        assert passes(matrix) and passes(matrix.T), matrix


def test_what_passes_has_no_large_determinant():
    rng, verdicts = random.Random(1), set()
    for _ in range(400 * ROUNDS):
        matrix = network(rng, rng.randint(3, 7), rng.randint(3, 7))
        for _ in range(rng.randint(1, 2)):
            matrix.flat[rng.randrange(matrix.size)] = rng.choice([1, -1, 0])
        verdicts.add(verdict := passes(matrix))
        assert not verdict or is_totally_unimodular(matrix), matrix
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 1], [1, -1]],
        [[1, 1, 0], [0, 1, 1], [1, 0, 1]],
        [[1, 1, 0, 1], [1, 0, 1, 1], [0, 1, 1, 1]],
        [[1, 1, 1], [1, 1, 0], [1, 0, 1], [0, 1, 1]],
    ],
)
def test_the_smallest_obstacles_fail(matrix):
    assert not passes(matrix)


def test_long_chains_and_runs_of_ones_pass():
    assert passes(np.tril(np.ones((60, 60), int)))
    assert passes(np.tril(np.ones((200, 200), int)) - np.tril(np.ones((200, 200), int), -5))
