"""`solve`: from a Program to a Result."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from nfold import _core
from nfold.errors import InputError
from nfold.program import feasibility, solutions
from nfold.program.feasibility import Violation
from nfold.program.program import Program
from nfold.program.result import Result
from nfold.solver.engine import Answer, run_core
from nfold.solver.results import OUT_OF_MEMORY, judged, result_of
from nfold.support.control import Progress, Run
from nfold.support.exact import Exact, exact, shown

_BYTES_PER_VARIABLE = 8  # in a solution

# Seconds to write out and check a solution. More of them keep the limit on a slower machine, and
# leave less to the search.
_FINISH_PER_BRICK, _FINISH_PER_VARIABLE = 2e-7, 2e-8
_NEGLIGIBLE = 0.02


class SavedStart(NamedTuple):
    """A start that comes from a file."""

    x: Any
    copies: Any


def solve(
    program: Program,
    *,
    method: Literal["auto", "augment"] = "auto",
    time_limit: float | None = None,
    gap: float | Exact = 0.0,
    start: Any = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: bool | Callable[[Progress], object] = False,
) -> Result:
    """Solve an n-fold program exactly.

    Unless a limit or `gap` ends the run, the status is "optimal", "infeasible" or "unbounded".
    With costs of more digits than 64 bits hold, it may be "feasible" with a gap of about 10⁻¹⁸.

    Args:
        program: What to solve.
        method: "auto" prices the global rows first and searches near that relaxation. "augment"
            is the augmentation algorithm of Eisenbrand, Hunkenschröder and Klein alone.
        time_limit: In seconds.
        gap: Stop once |objective − bound| ≤ gap · |objective|.
        start: A feasible `x` or an earlier `Result`. Counted bricks need a `Result`.
        memory_limit: In bytes. The default is half of the machine's memory.
        threads: The default is all usable cores.
        seed: The same program and seed give the same answer, unless the time limit cuts in.
        progress: True draws a live line on a terminal. A function is called with a `Progress`
            whenever the best value or the bound changes.

    Raises:
        InputError: An option is not valid, `start` is not feasible, or a variable would have to
            pass 10¹⁸.
        Interrupted: Ctrl-C ended the run. Its `result` is the best answer so far.

    Example:
        >>> cost = [[0, 4], [0, 2], [0, 3]]
        >>> result = solve(Program(A1=[[1, 3]], A2=[[1, 1]], b1=[7], b2=[1], cost=cost))
        >>> result.status, result.objective, result.x.tolist()
        ('optimal', 5, [[1, 0], [0, 1], [0, 1]])
    """
    if not isinstance(program, Program):
        raise InputError(f"program is {shown(program)}. It must be an nfold.Program.")
    check_method(method)
    run = Run(
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        seed=seed,
        progress=progress,
    )
    gap, first = read_gap(gap), _start(program, start)
    with run:
        result = timed(search(program, run, gap, method=method, **first), run)
    return run.finish(judged(result, gap))


def search(
    program: Program, run: Run, gap: Fraction, work: float = math.inf, **options: Any
) -> Result:
    """One of a run's searches, of at most so much work. The options are those of `_core.solve`."""
    size = _BYTES_PER_VARIABLE * program._positions.variables
    if "start_x" not in options and size > run.control.memory_bytes:
        # Not even a solution would fit: broadcast arguments can stand for more than memory holds.
        return OUT_OF_MEMORY

    def progress(best: int | None, bound: int | None, source: str) -> None:
        run.report(program._value(best), program._value(bound), source)

    options |= {"gap": gap.as_integer_ratio(), "progress": progress, "seed": run.seed}
    control = _with_time_to_finish(program, run).limited(work=work)
    return result_of(run_core(program, control, **options))


def timed(result: Result, run: Run) -> Result:
    """The last result of a run, with its time and its history."""
    run.report(result.objective, result.bound, result.proof or "end")
    return replace(result, seconds=run.control.elapsed, history=run.history)


def check_method(method: object) -> None:
    if not isinstance(method, str) or method not in ("auto", "augment"):
        raise InputError(f'method is {shown(method)}. It must be "auto" or "augment".')


def _with_time_to_finish(program: Program, run: Run) -> _core.Control:
    """The control for a search that ends early enough for its answer to be checked in time."""
    finishing = _FINISH_PER_BRICK * program.n + _FINISH_PER_VARIABLE * program._positions.variables
    if finishing < _NEGLIGIBLE:
        return run.control
    left = max(run.time_limit - run.control.elapsed, 0)
    return run.control.limited(max(left - finishing, left / 2))


def read_gap(value: object) -> Fraction:
    gap = 0 if isinstance(value, float) and value == 0 else exact(value, "gap")
    if gap < 0:
        raise InputError(f"gap is {shown(value)}. It must not be negative.")
    return Fraction(gap)


def _start(program: Program, start: Any) -> dict[str, Any]:
    if start is None:
        return {}
    if isinstance(start, Result | SavedStart):
        if isinstance(start, Result) and start.x is None:
            raise InputError(f'start is a Result with status "{start.status}" and no solution.')
        x = solutions.read_point(program, start.x, "start.x")
        copies = solutions.read_copies(program, start.copies, "start.copies")
    elif (program.count > 1).any():
        raise InputError(
            "start must be an earlier Result: x alone does not say where the copies of a counted "
            "brick are."
        )
    else:
        x, copies = solutions.read_point(program, start, "start"), []
    try:
        feasibility.objective(program, x, copies)
    except Violation as fault:
        raise InputError(f"start is not feasible: {fault}.") from None
    return {"start_x": x, "start_copies": copies}


def _result(answer: Answer, run: Run) -> Result:
    """For `decide`, whose history is that of its schedules."""
    return replace(result_of(answer), seconds=run.control.elapsed, history=run.history)
