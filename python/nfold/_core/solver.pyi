"""The control of a run, and the solver."""

from collections.abc import Callable, Sequence
from typing import Any, Final, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.int64]
_Limit: TypeAlias = Literal["time_limit", "work_limit", "memory_limit", "interrupt"]

NO_BOUND: Final[int]  # an upper bound that is missing; its negative is a missing lower bound
LARGEST: Final[int]  # 10**18, the largest magnitude of any other number in a Model

class Control:
    def __init__(
        self,
        seconds: float = ...,
        memory_bytes: float = ...,
        threads: int = 1,
        interrupt_at_poll: int = 0,
    ) -> None: ...
    def limited(self, seconds: float = ..., work: float = ...) -> Control:
        """The same run with a nearer limit. Work counts about nanoseconds, but is repeatable."""
    def fork(self, memory_share: float = 1.0) -> Control:
        """For another thread: the same run and limits, with its own count of work from zero."""
    def cancel(self) -> None:
        """Stops this control and its copies as at a work limit. Any thread may call it."""
    @property
    def work_left(self) -> float: ...
    def check(self, work: int = 0) -> _Limit | None: ...
    def interrupt(self) -> None: ...
    @property
    def elapsed(self) -> float: ...
    @property
    def work(self) -> float: ...
    @property
    def polled_work(self) -> int:
        """The work up to the last poll. Any thread may ask for this, and may call `interrupt`."""
    @property
    def memory_bytes(self) -> float: ...

def threads_started() -> int:
    """How many threads the core has started in this process."""

class Matrix:
    """A sparse block by columns. Bricks that are given the same Matrix share it."""

    def __init__(self, rows: int, starts: _Ints, indices: _Ints, values: _Ints) -> None: ...

class Model:
    """An n-fold program. A sense is -1 for <=, 0 for = and 1 for >=."""

    def __init__(self, b1: _Ints, sense1: Sequence[int]) -> None: ...
    def add_bricks(
        self,
        A1: Matrix | _Ints,  # an array has shape (n, r, t)
        A2: Matrix | _Ints,  # (n, s, t)
        sense2: Sequence[int],
        b2: _Ints,  # (n, s)
        cost: _Ints,  # (n, t), like the next three. Costs are borrowed, and must not change.
        lower: _Ints,
        upper: _Ints,
        quadratic: _Ints | None,
        count: _Ints,  # (n,), none negative
        control: Control | None = None,  # if one of its limits ends this, it ends `solve` too
    ) -> None:
        """Append n bricks of one shape. Any strides will do: broadcast views stay unexpanded."""

class FineCosts:
    """Costs of any size, in flat arrays. Without squares the second is empty."""

    def __init__(self, linear: NDArray[Any], squares: NDArray[Any], /) -> None: ...

class Outcome:
    """What a run proved and found. Flat arrays hold the bricks' variables one after another."""

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    stopped_by: Literal["goal"] | _Limit
    objective: int | None
    bound: int | None
    x: _Ints | None  # flat; the sum over a brick's copies
    copies: list[tuple[int, _Ints, int]]  # (brick, point, how many) for every count other than 1
    ray: _Ints | None  # flat; with "unbounded", a direction for one copy of each brick
    proof: str  # what closed the gap, or ""
    steps: int  # augmenting steps taken
    nodes: int
    relaxations: int
    # Of each search and kind of oracle: name, kind, work, calls, solutions and bounds.
    efforts: list[tuple[str, Literal["search", "oracle"], int, int, int, int]]
    # L(prices / denominator) = price_bound / denominator, exactly, over the bricks as they were
    # given. With `farkas` it is taken with all costs zero, and is positive: nothing is feasible.
    prices: list[int]
    denominator: int
    price_bound: int | None
    farkas: bool
    # The relaxation's solution, in floating point: (brick, point, how many copies). Filled in
    # by the methods "relax" and "dive".
    mixture: list[tuple[int, _Ints, float]]
    mixture_cost: float | None

class MasterLp:
    """A master LP as it was just solved. See cpp/master/master_lp.hpp."""

    rhs: list[float]
    counts: list[float]
    cost: list[float]
    brick: list[int]
    is_open: list[int]
    starts: list[int]
    rows: list[int]
    values: list[float]
    objective: float
    seconds: float

def solve(
    model: Model,
    control: Control,
    *,
    # "relax" stops after the relaxation, and "dive" after a dive from it.
    method: Literal["auto", "augment", "relax", "dive"] = "auto",
    gap: tuple[int, int] = (0, 1),  # numerator and denominator
    cutoff: int | None = None,  # stop as soon as the bound is above this; seek nothing above it
    enough: int | None = None,  # stop as soon as a solution costs at most this
    start_x: _Ints | None = None,  # a feasible solution, laid out as Outcome.x and Outcome.copies
    start_copies: Sequence[tuple[int, _Ints, int]] = (),
    prices: Sequence[float] = (),  # a guess
    columns: Sequence[tuple[int, _Ints]] = (),  # (brick, point) to try; other points are ignored
    seed: int = 0,
    kernel: str = "",  # one of kernels(); the default is the fastest
    progress: Callable[[int | None, int | None, str], object] | None = None,  # best, bound, source
    on_master: Callable[[MasterLp], object] | None = None,
    switched_off: Sequence[str] = (),  # of techniques()
    # A solution laid out as start_x, of a program without counted bricks. A build with assertions
    # fails if a fixing, a cut or a pruned node loses it while it is still of interest.
    witness: _Ints | None = None,
    fine_costs: FineCosts | None = None,  # in place of the model's; see cpp/fine_costs/
    prove: bool = True,  # else fine costs may leave a gap of 1e-12
) -> Outcome:
    """Raises OverflowError, with a message for the user, when a variable would pass LARGEST."""

def kernels() -> list[str]:
    """The pricing kernels that this processor can run, fastest first."""

def techniques() -> list[str]:
    """The searches and steps that can be switched off."""
