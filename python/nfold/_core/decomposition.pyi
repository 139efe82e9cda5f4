"""Exact numbers, and from a model to bricks. See cpp/decomposition/."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nfold._core.solver import Control

_Exact: TypeAlias = int | Fraction
_Ints: TypeAlias = NDArray[np.int64]
# Of int64 if all are whole and within LARGEST, and else of ints and Fractions.
_Array: TypeAlias = NDArray[Any]
_Ends: TypeAlias = tuple[list[_Exact | None], list[_Exact | None]]  # None is no end
# A format for the numbers, and for `x` and `row`, the names of the variables and the rows.
_Message: TypeAlias = tuple[str, list[_Exact]]

class Refusal(ValueError):
    args: _Message

class Rationals:
    def __init__(self, numbers: Sequence[_Exact], /) -> None: ...
    def __len__(self) -> int: ...
    def array(self) -> _Array: ...
    def summed(self, rows: ArrayLike, columns: ArrayLike, /) -> tuple[_Ints, _Ints, Rationals]:
        """As the entries of a matrix: in order, each place once, and none that is 0."""
    def whole_rows(
        self, rows: ArrayLike, factors: Sequence[int], senses: Sequence[int], /
    ) -> tuple[_Array, tuple[int, ...]]:
        """Each number times the factor of its row, and those factors. A row of sense 0 gets the
        least multiple that makes it whole. In one of sense 1 or −1 they are rounded up or down."""
    def whole_costs(self) -> tuple[_Array, int] | None:
        """The numbers times their common denominator, and that. None if it has too many digits."""
    def as_bounds(self, sign: int, /) -> int | None:
        """Makes those from sign·1e20 on infinite. Returns the place of an opposite infinity."""

class Numbers:
    def __init__(self, clean: bool, /) -> None: ...
    def of_floats(
        self, floats: NDArray[np.float64], is_cost: ArrayLike, others: dict[int, _Exact], /
    ) -> Rationals:
        """None may be a NaN. The `others` stand in their places."""
    @property
    def changes(self) -> int:
        """How many distinct numbers were cleaned."""
    def first_change(self) -> tuple[int, int, str, _Exact]:
        """Its digits, its exponent, its text if it has over 18 digits, and what it became."""

class Draft:
    def __init__(
        self, lower: Rationals, upper: Rationals, integer: ArrayLike, maximize: bool, /
    ) -> None: ...
    def add_rows(self, lower: Rationals, upper: Rationals, /) -> None: ...
    def add_terms(self, rows: ArrayLike, columns: ArrayLike, values: Rationals, /) -> None:
        """Row −1 is the objective, and column −1 a constant. Terms at one place add up."""
    def add_squares(self, rows: ArrayLike, columns: ArrayLike, values: Rationals, /) -> None: ...

class LinearModel:
    """Optimise offset + cost·x + quadratic·x². Each list is made anew when it is asked for."""

    maximize: bool
    offset: _Exact
    cost: list[_Exact]
    quadratic: list[_Exact]  # empty if there are no squares
    bounds: _Ends
    sides: _Ends
    integer: list[bool]
    entries: tuple[list[int], list[int], list[_Exact]]  # where each row starts, columns, values

    def __init__(self, draft: Draft, /) -> None:
        """The draft is used up."""
    def objective(self, x: Rationals, /) -> _Exact: ...
    def fault(self, x: Rationals, /) -> _Message | None: ...
    def ray_fault(self, ray: Rationals, /) -> _Message | None: ...
    def slacks(self, x: Rationals, /) -> list[float]:
        """Each row's upper side, or else its lower one, less its value."""
    def nearly_whole(self, x: Rationals, /) -> Rationals: ...
    def on_grid(self, grid: Grid, /) -> LinearModel:
        """A model of whole variables that has the same optimum."""
    def rounded_equation(self) -> int: ...
    def has_long_row(self) -> bool:
        """Whether some row has more than one variable."""
    def rows_within(self, block_of_column: Sequence[int], /) -> list[int]: ...
    def find_blocks(self, name_of_row: Sequence[int], /) -> list[int] | None: ...
    def stated_blocks(
        self, of_row: Sequence[int], of_column: Sequence[int], name_of_row: Sequence[int] | None, /
    ) -> tuple[list[int], _Message | None]: ...

def without_proof(columns: dict[int, dict[int, int]], control: Control, /) -> list[int]: ...

class Grid:
    is_coarse: bool

    def __init__(self, model: LinearModel, control: Control, x: Rationals = ..., /) -> None:
        """With a solution x, the steps are made for its size. Raises Refusal or Stopped."""
    def rough(self, model: LinearModel, control: Control, /) -> Grid | None: ...
    def has(self, x: Rationals, /) -> bool: ...

class Nearby:
    steps: LinearModel

    @staticmethod
    def of_start(model: LinearModel, x: Rationals, known: ArrayLike, /) -> Nearby | None: ...
    @staticmethod
    def of_coarse_point(model: LinearModel, x: Rationals, grid: Grid, /) -> Nearby | None: ...
    def after(self, step: Rationals, /) -> Rationals: ...

class Bricks:
    scale: int
    is_exact: bool
    has_constant: bool
    has_carries: bool
    counted: list[int]
    global_rows: list[tuple[int, int, int, _Exact]]  # side, sense, the model's row, its factor

    def __init__(
        self, model: LinearModel, grid: Grid, of_row: list[int], reach: float, control: Control, /
    ) -> None:
        """Raises Refusal or Stopped."""
    def batches(self) -> list[tuple[Any, ...]]:
        """The arguments of each Batch. A block is a stack, or the arguments of a Sparse."""
    def to_model(self, x: _Ints, copies: Sequence[tuple[int, _Ints, int]], /) -> Rationals: ...
    def direction_in_model(self, ray: _Ints, /) -> Rationals: ...
    def to_start(self, x: Rationals, /) -> dict[str, Any]:
        """The options of `solve` for this solution; none if the program does not have it."""
