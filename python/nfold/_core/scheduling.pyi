"""Searches on schedules."""

from typing import Literal

from nfold._core.solver import Control

# Exhaustive search on few jobs, in doubles that hold whole numbers, or "Long" in integers of any
# size. `solve` returns None when the control stops it.

class Packing:
    def __init__(self, p: list[int], s: list[int], classes: list[int], bits: int, /) -> None: ...
    def solve(self, m: int, T: int, control: Control, /) -> list[int] | None:
        """A machine for each job, or an empty list if they do not fit."""

class Splitting:
    def __init__(self, p: list[int], s: list[int], T: int, preemptive: bool, /) -> None: ...
    def solve(self, control: Control, /) -> float | None:
        """The fewest machines."""
    def visits(self) -> tuple[list[int], list[int], list[float]]: ...

class LongPacking(Packing): ...
class LongSplitting(Splitting): ...

class Components:
    def __init__(self, jobs: list[tuple[int, int, int]], room: list[int], bits: int, /) -> None:
        """Each job is its length, setup and most cuts. room[k] is what k machines hold."""
    def may_fit(self, control: Control, /) -> bool | None: ...

class TimeLine:
    FLUID_PER_LAYER: int
    def __init__(
        self,
        kinds: list[tuple[int, int, int]],  # setup and work in layers, and count
        fluid: int,
        machines: int,
        stretch_of_layer: list[int],
        branches: bool,
        /,
    ) -> None: ...
    def refutes(self, work: float, control: Control, /) -> bool | None:
        """Goes on for about so much work. None if that does not settle it."""
    def proof(self) -> list[tuple[int, int, int, list[int]]]:
        """The tree in preorder: (kind, copy, moment, []) for a branch; a leaf ends in prices."""

class TreeCover:
    prices: list[float]  # of the jobs, as a guess for another target
    weights: list[int]  # that refute the target, for the sizes from 1
    def __init__(
        self,
        jobs: list[tuple[int, int, int]],  # setup, work, and the most pieces or 0
        capacity: int,
        machines: int,
        shape: Literal["relaxed", "tree", "path"],
        prices: list[float],
        seed: int,
        /,
    ) -> None: ...
    def fits(self, work: float, control: Control, /) -> bool | None:
        """Goes on for about so much work. None if that does not settle it."""
    def visits(self) -> list[tuple[int, int]]:
        """The job and machine of each piece."""
