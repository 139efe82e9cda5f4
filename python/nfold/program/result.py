"""What `solve` returns."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from nfold.program.arrays import Ints
from nfold.program.feasibility import Copy
from nfold.program.program import PerBrick
from nfold.program.storage import Positions
from nfold.support.control import Progress, relative_gap
from nfold.support.exact import Exact


class Effort(NamedTuple):
    """What one search, or one kind of pricing oracle, did in a run.

    Attributes:
        name: Which search or oracle it is.
        kind: "search" or "oracle".
        work: In repeatable units of about a nanosecond.
        calls: The turns that a search took, or the pricing calls of an oracle.
        solutions: The better solutions that it found.
        bounds: The better bounds that it found.
    """

    name: str
    kind: Literal["search", "oracle"]
    work: int
    calls: int
    solutions: int
    bounds: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The answer of `solve`. Its solution and its ray have passed an exact check.

    Attributes:
        status: What is proven. "optimal" means `bound == objective` and nothing else.
        stopped_by: Why the run ended. "precision": too many digits kept it from the goal.
        x: The best solution: an int64 array (n, t), or after `Program.from_bricks` a tuple with
            an array for each brick. For a counted brick `x[i]` is the sum over its copies.
        copies: `copies[i]` lists (point, how many) for brick i.
        objective: The exact value of `x`.
        bound: No solution is better than this.
        ray: With "unbounded", an integer direction in the shape of `x`. One copy of each brick
            can follow it for ever, and the objective improves all the way.
        proof: A few words on what proved the status, or "".
        prices: A price for each global row, or None if no relaxation was solved.
        price_bound: The bound that `prices` alone prove: prices·b1, plus for each copy of each
            brick the best value of its cost − prices·A1·x over its own points.
        farkas: If true, `price_bound` is the minimum with all costs taken as 0. It is then
            positive, which proves that there is no solution.
        steps: The augmenting steps taken.
        nodes: The nodes searched in branching.
        relaxations: The relaxations solved.
        seconds: The time that the run took.
        history: A `Progress` for every change of the best value or the bound.
        statistics: An `Effort` for each search and each kind of pricing oracle. Files do not
            keep them.

    `x`, `copies`, `objective`, `bound`, `ray` and `price_bound` are None when there is none.
    """

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    stopped_by: Literal["goal", "time_limit", "memory_limit", "interrupt", "precision"]
    x: Any
    copies: Sequence[list[tuple[Ints, int]]] | None
    objective: Exact | None
    bound: Exact | None
    ray: Any
    proof: str
    prices: tuple[Exact, ...] | None
    price_bound: Exact | None
    farkas: bool
    steps: int
    nodes: int
    relaxations: int
    seconds: float
    history: tuple[Progress, ...]
    statistics: tuple[Effort, ...] = ()  # old pickles lack it, and read the class's default

    @property
    def gap(self) -> float | None:
        """|objective − bound| / |objective|, or None without both."""
        return relative_gap(self.bound, self.objective)

    def plot_history(self, path: str | os.PathLike[str] | None = None, *, ax: Any = None) -> Any:
        """Draw the best value and the bound over the time of the run. Returns the Figure.

        It draws on `ax` if one is given, and saves the picture to `path`.
        """
        from nfold.plot.lines import history

        return history(self.history, self.seconds, path, ax)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays come back from a pickle writable.
        for value in (state["x"], state["ray"]):
            for array in value if isinstance(value, tuple) else [value]:
                if array is not None:
                    array.flags.writeable = False
        self.__dict__.update(state)

    def __repr__(self) -> str:
        stop = "" if self.stopped_by == "goal" else f" stopped_by={self.stopped_by}"
        return f"<Result {self.status} objective={self.objective} bound={self.bound}{stop}>"


class Points(PerBrick[Ints]):
    """`points[i]` is brick i's part of a flat array."""

    def __init__(self, positions: Positions, flat: Ints) -> None:
        self._positions, self._flat = positions, flat

    def _entry(self, brick: int) -> Ints:
        return self._positions.of_brick(self._flat, brick)


class Copies(PerBrick[list[tuple[Ints, int]]]):
    """`copies[i]` lists (point, how many) for brick i, whatever its count."""

    def __init__(
        self, positions: Positions, x: Ints, counts: list[Ints], listed: Iterable[Copy]
    ) -> None:
        self._positions, self._x = positions, x
        self._counts = counts  # of each batch, compact
        self._listed: dict[int, list[tuple[Ints, int]]] = {}
        for brick, point, times in listed:
            if times:
                self._listed.setdefault(brick, []).append((point, times))

    def _entry(self, brick: int) -> list[tuple[Ints, int]]:
        batch, index = self._positions.locate(brick)
        if not self._counts[batch].take(index, mode="clip"):
            return []
        own = self._listed.get(brick) or [(self._positions.of_brick(self._x, brick), 1)]
        return [(np.broadcast_to(point, point.shape), times) for point, times in own]
