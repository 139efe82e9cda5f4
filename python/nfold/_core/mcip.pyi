"""The MCIP: its bricks, its dive, and the way back to schedules."""

from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nfold._core.solver import Control, Model

_Ints: TypeAlias = NDArray[np.int64]
_Floats: TypeAlias = NDArray[np.float64]
_Block: TypeAlias = tuple[tuple[int, int], _Ints, _Ints, _Ints]  # shape, rows, columns, values

MOST_JOBS_TO_LIST: Final[int]  # up to here, all partitions of a class are listed
MOST_MACHINES_IN_A_KNAPSACK: Final[int]

# `table` is an ObjectTable, and `rows` is SizeRows or LayerRows. None stands for a limit.

class Formulation:
    model: Model
    keys: _Ints  # of the first rows
    bytes: float  # that this and the solver take
    def b1(self) -> list[int]: ...
    def widths(self) -> _Ints: ...
    def area_prices(self) -> list[float]: ...
    def own_rows(self) -> list[tuple[int, int]]:
        """The objects whose rows follow those of the keys, and how many each has."""
    def batches(self) -> list[tuple[_Block, _Block, _Ints, _Ints, list[tuple[_Ints, _Ints, int]]]]:
        """A1, A2, the senses, the cost, and for each brick b2, upper and the count."""
    def uses(
        self, copies: list[tuple[int, _Ints, int]], /
    ) -> list[tuple[int, int, list[int], int, int, int]]:
        """For points in the order of their bricks: object, size, values, start, room, times."""

def formulate(
    table: object, rows: object, machines: int, free_space: int, by_size: bool, control: Control, /
) -> Formulation | None: ...
def estimate(table: object, rows: object, /) -> tuple[int, int, int]: ...
def partitions_of(lengths: list[int], room: int, /) -> int:
    """About how many variables describe all partitions into batches, or 0 if too many do."""

class Dive:
    done: bool
    machines: int  # that are left
    bound: int
    size: int  # once it is done, the most that any machine may hold
    def __init__(self, table: object, rows: object, machines: int, free_space: int, /) -> None: ...
    def formulate(self, control: Control, /) -> Formulation | None: ...
    def enlarge(self, factor: float, /) -> None: ...
    def fix(
        self,
        formulation: Formulation,
        mixture: list[tuple[int, _Ints, float]],
        prices: list[float],
        /,
    ) -> None: ...
    def modules(self) -> tuple[_Ints, _Ints, _Ints, _Ints, _Ints]:
        """By object: each module's object, machine, size and room, and then all their values."""

# cpp/mcip/slots.hpp and cpp/scheduling/restoring/ describe these.

def match_slots(
    group: _Ints, length: _Floats, slot_group: _Ints, slot_machine: _Ints, room: _Ints, m: int, /
) -> _Ints: ...
def restore_batches(
    first_job: _Ints,
    length: _Floats,
    rounded: _Ints,
    first_batch: _Ints,
    room: _Floats,
    counts: _Ints,
    first_length: _Ints,
    lengths: _Ints,
    most: _Floats,
    /,
) -> _Ints: ...
