"""How much do the published totals of a three-way table give away about one cell?

    python examples/three_way_table.py

A table counts people by district, age group and income group. Only the sums over each one of the
three are published. Each district is a brick: its own sums are the local rows, and the sums over
all districts are the global rows. Two runs give the range that a hidden cell must lie in.
"""

import numpy as np

import nfold

DISTRICTS, AGES, INCOMES = 200, 3, 3


def extreme(table: np.ndarray, cell: tuple[int, int, int], *, largest: bool) -> nfold.Result:
    """The table with the same line sums in which the cell is smallest, or largest."""
    by_age = np.kron(np.eye(AGES, dtype=int), np.ones((1, INCOMES), dtype=int))
    by_income = np.kron(np.ones((1, AGES), dtype=int), np.eye(INCOMES, dtype=int))
    cost = np.zeros_like(table)
    cost[cell] = 1
    program = nfold.Program(
        A1=np.eye(AGES * INCOMES, dtype=int),
        A2=np.vstack([by_age, by_income]),
        b1=table.sum(axis=0).ravel(),
        b2=np.hstack([table.sum(axis=2), table.sum(axis=1)]),
        cost=cost.reshape(len(table), -1),
        maximize=largest,
    )
    return nfold.solve(program)


def main() -> None:
    table = np.random.default_rng(1).integers(0, 4, (DISTRICTS, AGES, INCOMES))
    table[0] = [[9, 1, 0], [1, 0, 1], [0, 1, 1]]
    low, high = (extreme(table, (0, 0, 0), largest=side).objective for side in (False, True))
    print(f"The cell holds {table[0, 0, 0]}. The totals show that it is from {low} to {high}.")


if __name__ == "__main__":
    main()
