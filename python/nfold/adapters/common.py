"""What the adapters share: a model from lists of numbers, its options, and its answer in floats."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from nfold import _core
from nfold.decomposition.detection import find_blocks
from nfold.decomposition.linear_model import CONSTANT, OBJECTIVE, LinearModel, Start
from nfold.decomposition.solving import solve_model
from nfold.errors import InputError, Interrupted
from nfold.program.result import Result
from nfold.support.decimals import Array, Numbers, Place
from nfold.support.exact import Exact, as_float, shown
from nfold.support.notes import note

_T = TypeVar("_T")

# nfold's own options, and what other solvers call them.
_OPTIONS = {
    name: name for name in ("time_limit", "gap", "threads", "seed", "memory_limit", "exact")
}
_OTHER_NAMES = {
    **dict.fromkeys(("timelimit", "tmlim", "seconds", "sec"), "time_limit"),
    **dict.fromkeys(("mipgap", "miprelgap", "relgap", "gaprel", "ratiogap", "ratio"), "gap"),
    **{name.replace("_", ""): name for name in _OPTIONS},
    "randomseed": "seed",
}


def settings_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options under nfold's names. One that it does not know gets a warning."""
    known = {name: _OTHER_NAMES.get(str(name).lower().replace("_", "")) for name in options}
    given = {name: value for name, value in options.items() if value is not None}
    if unknown := {name for name in given if not known[name]}:
        note(
            f"Unrecognized options detected: {unknown}. nfold does not use the "
            f"option{'s' * (len(unknown) > 1)}; it has {', '.join(_OPTIONS)}.",
            RuntimeWarning,
        )
    return {own: value for name, value in given.items() if (own := known[name])}


def vector(values: Sequence[Any]) -> Array:
    """The numbers in one array, with none of them rounded."""
    array = np.asarray(values)
    if array.dtype.kind in "biu" or (array.dtype == float and not _has_long(array)):
        return array
    return np.array(values, dtype=object)


def _has_long(floats: Array) -> bool:
    return bool((np.isfinite(floats) & (np.abs(floats) >= 2**53)).any())


def read_bounds(numbers: Numbers, values: Array, sign: int, place: Place) -> _core.Rationals:
    """Bounds from below (−1) or above (1). None, an infinity and 1e20 all mean no bound."""
    if values.dtype == object:
        values = np.where(np.equal(values, None), sign * math.inf, values)  # type: ignore[call-overload]
    bounds = numbers.of_array(values, place, infinite=True)
    if (at := bounds.as_bounds(sign)) is not None:
        raise InputError(f"{place(at)} is {shown(values[at])}, which no number can meet.")
    return bounds


@dataclass
class Draft:
    """A model that is put together a row at a time, from any kind of numbers."""

    name: str
    maximize: bool = False
    variables: list[tuple[str, Any, Any, bool]] = field(default_factory=list)  # bounds, is integer
    rows: list[tuple[str, Any, Any]] = field(default_factory=list)
    terms: list[tuple[int, int, Any]] = field(default_factory=list)  # row, column, value
    squares: list[tuple[int, int, Any]] = field(default_factory=list)

    def model(self, exact: bool) -> LinearModel:
        numbers = Numbers(not exact)
        if not self.variables:
            self.variables.append(("none", 0, 0, True))
        lower, upper, row_lower, row_upper = (
            read_bounds(numbers, vector([own[k] for own in listed]), sign, _bound_of(listed))
            for listed in (self.variables, self.rows)
            for k, sign in ((1, -1), (2, 1))
        )
        draft = _core.Draft(lower, upper, [bool(own[3]) for own in self.variables], self.maximize)
        draft.add_rows(row_lower, row_upper)
        draft.add_terms(*self._terms(self.terms, numbers))
        draft.add_squares(*self._terms(self.squares, numbers))
        numbers.note(self.name, "the option exact=True")
        variables, rows = ([own[0] for own in listed] for listed in (self.variables, self.rows))
        return LinearModel(draft, self.name, variables, rows)

    def _terms(
        self, listed: list[tuple[int, int, Any]], numbers: Numbers
    ) -> tuple[Array, Array, _core.Rationals]:
        def place(at: int) -> str:
            row, column, _ = listed[at]
            what = (
                "The constant"
                if column == CONSTANT
                else f'The factor of "{self.variables[column][0]}"'
            )
            return f"{what} in " + (
                "the objective" if row == OBJECTIVE else f'"{self.rows[row][0]}"'
            )

        row, column = (np.array([own[k] for own in listed], np.int64) for k in (0, 1))
        values = vector([own[2] for own in listed])
        return row, column, numbers.of_array(values, place, is_cost=row == OBJECTIVE)


def _bound_of(listed: Sequence[tuple[Any, ...]]) -> Place:
    return lambda at: f'A bound of "{listed[at][0]}"'


def start_of(values: Sequence[Any]) -> Start | None:
    """A warm start from the variables' values, of which any may be None or NaN."""
    known = np.array([value is not None and math.isfinite(value) for value in values], dtype=bool)
    if not known.any():
        return None
    given = vector(
        [value if is_known else 0 for value, is_known in zip(values, known, strict=True)]
    )
    numbers = Numbers(True).of_array(given, lambda at: f"Value {at} of the warm start")
    return Start(numbers, known, "The warm start", is_required=False)


def solved(
    model: LinearModel,
    advice: str,
    blocks: list[int] | None = None,
    hint: str = "",
    **settings: Any,
) -> Result:
    """The answer, also after Ctrl-C. `blocks` is by variable; `hint` says how to give it."""

    def block_of_row() -> list[int]:
        return find_blocks(model, hint) if blocks is None else model.rows_within(blocks)

    try:
        return solve_model(model, block_of_row, advice, prove=False, **settings).result
    except Interrupted as stop:
        result: Result = stop.result.result
        return replace(result, stopped_by="interrupt")


def is_success(result: Result) -> bool:
    """Whether the solution is optimal, or as near as was asked for."""
    return result.status == "optimal" or (result.status, result.stopped_by) == ("feasible", "goal")


def has_values(result: Result) -> bool:
    """Other solvers give no solution of an unbounded model."""
    return result.status in ("optimal", "feasible")


def float_or_none(number: Exact | None) -> float | None:
    return None if number is None else as_float(number)


def finished(result: Result, answer: _T) -> _T:
    """The answer in the library's terms, or Interrupted with it after Ctrl-C."""
    if result.stopped_by == "interrupt":
        raise Interrupted(answer)
    return answer
