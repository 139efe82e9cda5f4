"""The MCIP: its bricks, its dive, and the way back to schedules."""

from collections.abc import Iterable
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nfold._core.solver import Control, Model

_Ints: TypeAlias = NDArray[np.int64]
_Floats: TypeAlias = NDArray[np.float64]
_Block: TypeAlias = tuple[tuple[int, int], _Ints, _Ints, _Ints]  # shape, rows, columns, values
_Use: TypeAlias = tuple[int, int, list[int], int | None, int, int]

MOST_JOBS_TO_LIST: Final[int]  # up to here, all partitions of a class are listed
MOST_MACHINES_IN_A_KNAPSACK: Final[int]

# `rows` is SizeRows or LayerRows. A use is a module's object, size, values, start, room and times.

class Effort:
    """How large a program would be: upper estimates, in which shared blocks count once."""

    rows: int
    variables: int
    cells: int  # of the tables that one round of pricing fills

class Objects:
    def __init__(self, basic_objects: Iterable[object], /) -> None: ...
    @staticmethod
    def pieces(setup: Any, work: Any, grain: int, limit: Any, /) -> Objects: ...
    @staticmethod
    def blocks(setup: Any, work: Any, /) -> Objects: ...
    @staticmethod
    def batches(setup: _Ints, first: _Ints, lengths: _Ints, counts: _Ints, /) -> Objects:
        """The lengths and counts of object k are those from first[k] up to first[k + 1]."""
    def __len__(self) -> int: ...
    def described(self, k: int, /) -> tuple[Any, ...]:
        """An object's values, the name of its rule, and that rule's arguments."""
    def effort(self, rows: object, /) -> Effort: ...

def list_modules(basic_object: object, rows: object, most: int, /) -> list[_Use]: ...
def list_configurations(groups: object, rows: object, most: int, /) -> list[list[int]]: ...

class Placement:
    """A solution as columns, with an entry for each module. See cpp/mcip/placement.hpp."""

    owner: _Ints
    size: _Ints
    start: _Ints
    values: _Ints  # of all modules, one after another
    def __init__(self, slotted: Iterable[object], configurations: Iterable[object], /) -> None: ...
    def assign(self, length: Any, machines: int, /) -> _Ints: ...

class Formulation:
    model: Model
    keys: _Ints  # of the first rows
    has_sizes: bool  # and not layers
    bytes: float  # that this and the solver take
    def b1(self) -> list[int]: ...
    def widths(self) -> _Ints: ...
    def area_prices(self) -> list[float]: ...
    def own_rows(self) -> list[tuple[int, int]]:
        """The objects whose rows follow those of the keys, and how many each has."""
    def batches(self) -> list[tuple[_Block, _Block, _Ints, _Ints, list[tuple[_Ints, _Ints, int]]]]:
        """A1, A2, the senses, the cost, and for each brick b2, upper and the count."""
    def solution(
        self, copies: list[tuple[int, _Ints, int]], /
    ) -> tuple[list[_Use], list[tuple[list[tuple[int, int | None, int]], int]]]:
        """The uses, and each configuration's (room, start, count) with its machines."""

class Guess:
    sizes: _Floats
    markup: list[float]
    def __init__(
        self, solved: Formulation, prices: list[float], machines: list[_Ints], /
    ) -> None: ...
    def start_for(self, other: Formulation, /) -> tuple[list[float], list[tuple[int, _Ints]]]: ...

def formulate(
    table: Objects, rows: object, machines: int, free_space: int, by_size: bool, control: Control, /
) -> Formulation: ...
def partitions_of(lengths: list[int], room: int, /) -> int:
    """About how many variables describe all partitions into batches, or 0 if too many do."""

class Dive:
    done: bool
    machines: int  # that are left
    bound: int
    size: int  # once it is done, the most that any machine may hold
    def __init__(self, table: Objects, rows: object, machines: int, free_space: int, /) -> None: ...
    def formulate(self, control: Control, /) -> Formulation: ...
    def enlarge(self, factor: float, /) -> None: ...
    def fix(
        self,
        formulation: Formulation,
        mixture: list[tuple[int, _Ints, float]],
        prices: list[float],
        /,
    ) -> None: ...
    def take_solution(self) -> Placement: ...
