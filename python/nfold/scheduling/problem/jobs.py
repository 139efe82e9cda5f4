"""An instance as the algorithms see it: arrays of whole numbers."""

from __future__ import annotations

from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nfold import _core
from nfold.support.pacing import poll

Model: TypeAlias = Literal["class", "splittable", "preemptive"]
Indices: TypeAlias = NDArray[np.int64]
# Exact whole numbers: int64 where that is safe, and Python ints (dtype=object) otherwise.
Wholes: TypeAlias = NDArray[Any]

_INT64_ROOM = 2**62


def wholes(values: Any, reach: int = 0) -> Wholes:
    """The values in a type that is exact for their sum, and for results up to `reach`."""
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    reach = max(reach, largest(array) * len(array))
    return array.astype(np.int64 if reach < _INT64_ROOM else object, copy=False)


def largest(values: Wholes) -> int:
    """The largest magnitude among the values, or 0 when there are none."""
    return max(int(values.max()), -int(values.min())) if len(values) else 0


def times(values: Wholes, factor: int) -> Wholes:
    """values · factor, without overflow."""
    reach = max(1, largest(values) * len(values)) * factor
    product: Wholes = values.astype(np.int64 if reach < _INT64_ROOM else object) * factor
    return product


def sum_by(index: Indices, values: Wholes, size: int) -> Wholes:
    """For each i below `size`, the exact sum of the values whose index is i."""
    if values.dtype != object and largest(values) * len(values) < 2**53:
        return np.bincount(index, values, size).astype(np.int64)
    sums = np.zeros(size, dtype=values.dtype)
    np.add.at(sums, index, values)
    return sums


def run_starts(*keys: NDArray[Any]) -> NDArray[np.bool_]:
    """Marks each position where a key differs from the one before, and the first position."""
    starts = np.zeros(len(keys[0]), dtype=np.bool_)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def renumbered(values: Indices) -> tuple[Indices, Indices]:
    """The values that occur, ascending, and each one's position among them. None is negative."""
    if values.max(initial=0) > 4 * len(values):
        return np.unique(values, return_inverse=True)
    occurs = np.bincount(values) > 0
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[values]


def stable_order(*keys: Wholes) -> Indices:
    """The positions in order of the first key, then of the next, and last of themselves.

    Sorting numbers that end in their position is several times quicker than `np.lexsort`.
    """
    order = np.arange(len(keys[0]), dtype=np.int64)
    bits = len(order).bit_length()
    for key in reversed(keys):
        poll()
        if key.dtype == object or largest(key).bit_length() + bits > 62:
            order = order[np.argsort(key[order], kind="stable")]
        else:
            order = order[np.sort(key[order] << bits | np.arange(len(order))) & (1 << bits) - 1]
    return order


@dataclass(frozen=True, eq=False)
class Jobs:
    """Job j takes p[j] and has the setup s[classes[j]]; a true time is a whole one times `unit`.

    Every class has a job. Outside the class model each job is a class of its own. p and s have one
    dtype, in which all processing and a setup for every job can be added up.
    """

    model: Model
    m: int
    p: Wholes
    s: Wholes
    classes: Indices
    unit: Fraction = Fraction(1)

    @property
    def n(self) -> int:
        """How many jobs there are."""
        return len(self.p)

    @cached_property
    def core(self) -> _core.Jobs:
        """The same in the core."""
        return _core.Jobs(self.model, self.m, self.p, self.s, self.classes)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def class_work(self) -> Wholes:
        """The processing time of each class."""
        return sum_by(self.classes, self.p, len(self.s))

    @cached_property
    def total_work(self) -> int:
        """All processing, and one setup for each class."""
        return int(self.p.sum()) + int(self.s.sum())
