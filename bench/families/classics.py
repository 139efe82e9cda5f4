"""Seeded programs of other kinds that Dantzig-Wolfe decomposition is known for.

Each is the textbook compact model, with the usual blocks as bricks, and maps (n, seed) to the
keyword arguments of `nfold.Program`. All minimise.
"""

import numpy as np

from bench.families.blocks import bins, program


def _distances(rng, n):
    places = rng.integers(0, 100, (n, 2))
    return np.linalg.norm(places[:, None] - places, axis=2).astype(np.int64)


def _edges(rng, n, density):
    return np.argwhere(np.triu(rng.random((n, n)) < density, 1))


def _apart(edges, n):
    """A row for each edge: its ends take at most what the last variable opens."""
    rows = np.zeros((len(edges), n + 1), dtype=np.int64)
    rows[np.arange(len(edges))[:, None], edges] = 1
    rows[:, n] = -1
    return rows


def _first_fit(rows):
    """How many bricks with these rows it takes, if each item goes to the first with room."""
    loads = []
    for column in rows.T[:-1]:
        load = next((own for own in loads if (own + column <= 0).all()), None)
        if load is None:
            loads.append(load := rows[:, -1].copy())
        load += column
    return len(loads)


def _cover(rows, spare=0):
    n = rows.shape[1] - 1
    cost = np.broadcast_to([0] * n + [1], (_first_fit(rows) + spare, n + 1))
    return program(np.eye(n, n + 1), ">=", np.ones(n), rows, "<=", 0, cost)


def vectors(n, seed, rows=2, least=100, most=400):
    """Bin packing with several capacities of 1,000."""
    sizes = np.random.default_rng(seed).integers(least, most + 1, (n, rows))
    return bins(sizes, np.ones(n, dtype=np.int64), [1000] * rows)


def large_vectors(n, seed):
    return vectors(n, seed, least=1, most=700)


def long_vectors(n, seed):
    return vectors(n, seed, rows=20)


def colours(edges, spare=0):
    """The fewest colours for a graph. A brick is a colour."""
    return _cover(_apart(edges, edges.max() + 1), spare)


def colouring(n, seed):
    return colours(_edges(np.random.default_rng(seed), n, 0.3))


def conflicts(n, seed):
    """Bin packing in which some pairs of items must not share a bin."""
    rng = np.random.default_rng(seed)
    return _cover(np.vstack([[*rng.integers(20, 101, n), -150], _apart(_edges(rng, n, 0.2), n)]))


def bin_sizes(n, seed):
    """Bin packing with three sizes of bin, each at its own cost."""
    sizes, demand = np.unique(np.random.default_rng(seed).integers(1, 101, n), return_counts=True)
    capacity = np.repeat([100, 120, 150], n // 2)
    A2 = np.column_stack([np.tile(sizes, (len(capacity), 1)), -capacity])[:, None]
    cost = np.outer((10 * capacity**0.9).astype(np.int64), [0] * len(sizes) + [1])
    A1 = np.eye(len(sizes), len(sizes) + 1)
    return program(A1, ">=", demand, A2, "<=", 0, cost, [*demand, 1])


def medians(n, seed):
    """The capacitated p-median problem, with p = n / 10. A brick is a possible median."""
    rng = np.random.default_rng(seed)
    cost = np.column_stack([_distances(rng, n), np.zeros(n, dtype=np.int64)])
    A2 = [[*rng.integers(1, 21, n), -120]]
    return program(np.eye(n + 1), "=", [1] * n + [n // 10], A2, "<=", 0, cost)


def warehouses(n, seed):
    """Facility location without capacities. A brick is a site, whose last variable opens it."""
    rng = np.random.default_rng(seed)
    cost = np.column_stack([rng.integers(1000, 2001, (n, n)), rng.integers(1000, 2001, n)])
    return program(np.eye(n, n + 1), "=", np.ones(n), np.c_[np.eye(n), -np.ones(n)], "<=", 0, cost)


def knapsacks(n, seed):
    """The multiple knapsack problem, with five items for each knapsack."""
    rng = np.random.default_rng(seed)
    weight = rng.integers(10, 1001, n)
    cost = np.broadcast_to(-np.maximum(1, weight + rng.integers(-100, 101, n)), (n // 5, n))
    capacity = rng.integers(2 * weight.mean(), 3 * weight.mean(), (n // 5, 1))
    return program(np.eye(n), "<=", np.ones(n), [weight], "<=", capacity, cost)


def resources(n, seed):
    """Generalised assignment with ten agents, each of which has four resources."""
    rng = np.random.default_rng(seed)
    first = rng.integers(5, 26, (10, 1, n))
    weight = 3 * first // 4 + rng.integers(0, first // 2 + 1, (10, 4, n))
    capacity = (0.08 * weight.sum(axis=2)).astype(np.int64)
    return program(
        np.eye(n), "=", np.ones(n), weight, "<=", capacity, rng.integers(10, 51, (10, n))
    )


def unrelated(n, seed):
    """The least makespan on ten unrelated machines. A brick is a job, and the last the makespan."""
    times = np.random.default_rng(seed).integers(10, 101, (n, 10))
    A1 = np.concatenate([times[:, None] * np.eye(10), [-np.eye(10)[[0] * 10]]])
    cost, upper = np.zeros((n + 1, 10), dtype=np.int64), np.ones((n + 1, 10), dtype=np.int64)
    cost[n, 0], upper[n] = 1, [times.min(axis=1).sum()] + [0] * 9
    one = (np.arange(n + 1) < n).astype(np.int64)[:, None]
    return program(A1, "<=", np.zeros(10), one[:, None] * np.ones(10), "=", one, cost, upper)


def commodities(n, seed):
    """Unsplittable flows on a ring of 20 nodes with chords. A brick is the path of one demand."""
    rng = np.random.default_rng(seed)
    tail = np.tile(np.arange(20), 4)
    head = (tail + np.repeat([1, -1, 4, -4], 20)) % 20
    nodes = np.eye(20, dtype=np.int64)
    source, demand = rng.integers(0, 20, n), rng.integers(5, 26, n)
    ends = nodes[source] - nodes[(source + rng.integers(1, 20, n)) % 20]
    cost = np.outer(demand, rng.integers(10, 100, 80))
    A1, capacity = demand[:, None, None] * np.eye(80), np.full(80, max(36, 2 * n // 3 + 10))
    return program(A1, "<=", capacity, (nodes[tail] - nodes[head]).T, "=", ends, cost)


SIZES = {
    vectors: (50, 100, 200),
    large_vectors: (50, 200),
    long_vectors: (50, 100),
    colouring: (30, 50),
    conflicts: (60, 120),
    bin_sizes: (50, 200),
    medians: (50, 100),
    warehouses: (30, 50),
    knapsacks: (40, 100),
    resources: (50, 100),
    unrelated: (50, 200),
    commodities: (40, 100),
}
