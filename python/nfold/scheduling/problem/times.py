"""Turns the times that a user hands in into whole numbers over one denominator."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nfold import _core
from nfold.errors import InputError
from nfold.scheduling.problem.jobs import Wholes, wholes
from nfold.support.exact import common_denominator, exact, shown
from nfold.support.lengths import check_length, listed
from nfold.support.limits import MAX_EXPONENT, MAX_JOBS


def column(values: Any, name: str) -> Sequence[Any] | NDArray[Any]:
    """The entries of a list, an array or a column of a table, by position."""
    ordered = not isinstance(values, str | bytes | Mapping | Set)
    if not ordered or not hasattr(values, "__iter__") or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{name} is {shown(values)}. It must be a flat list.")
    check_length(values, name, MAX_JOBS)
    if np.ma.is_masked(values):
        raise InputError(f"{name}[{np.argmax(values.mask)}] is missing.")
    return np.asarray(values) if hasattr(values, "__array__") else listed(values, name, MAX_JOBS)


def whole_times(
    values: Sequence[Any] | NDArray[Any], name: str, key: Callable[[int], object] = int
) -> tuple[Wholes, int]:
    """Numerators and their common denominator. Errors call entry i `name[key(i)]`."""
    if plain := plain_times(values):
        return plain
    numbers = []
    for index, value in enumerate(values):
        place = f"{name}[{shown(key(index))}]"
        numbers.append(exact(value, place))
        if numbers[-1] < 0:
            raise InputError(f"{place} is {shown(value)}. A time must not be negative.")
    denominator = common_denominator(numbers, name)
    return wholes([x.numerator * (denominator // x.denominator) for x in numbers]), denominator


def plain_times(values: Sequence[Any] | NDArray[Any]) -> tuple[Wholes, int] | None:
    """The same at once, if the values are machine integers or doubles, and all are valid times."""
    if isinstance(values, np.ndarray):
        if values.dtype.kind in "iu" and (values >= 0).all():
            return wholes(values.copy()), 1
        if values.dtype != np.float64:
            return None
        values = values.tolist()
    return _core.plain_times(values, 10.0 ** (MAX_EXPONENT - 1))
