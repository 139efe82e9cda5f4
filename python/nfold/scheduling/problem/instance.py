"""The jobs and machines of a scheduling problem."""

from __future__ import annotations

import copy
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any, NoReturn, cast, get_args

import numpy as np
from numpy.typing import NDArray

from nfold.errors import InputError
from nfold.scheduling.problem.jobs import Indices, Jobs, Model, Wholes, largest, times, wholes
from nfold.scheduling.problem.times import column, plain_times, whole_times
from nfold.support.exact import Exact, common_denominator, ratio, shown, whole
from nfold.support.limits import MAX_MACHINES, MAX_WHOLE

_FEW = 32  # times, which mostly show that all have no common divisor


class Instance:
    """Jobs with setup times, to be run on identical machines. It cannot be changed.

    Args:
        model: "class": a job runs in one piece, and a machine pays a setup before each batch of
            jobs of one class. "splittable": a job may be cut into parts that each pay its setup.
            "preemptive": likewise, but parts of one job may not run at the same time.
        machines: How many machines there are.
        processing: The processing time of each job.
        setup: The setup time of each job, or in the class model of each class. There it may also
            be a mapping from class labels to times.
        classes: In the class model, each job's class: an index or a key of `setup`.
        names: A name for each job, for tables and charts.
        pieces: In the splittable model, how many equal pieces each job consists of. A job is then
            cut only between them.

    Times are ints, Fractions, Decimals or floats, and a float stands for the decimal that it prints
    as. A job of length zero still needs its setup. The attributes of the same names hold the input
    with exact times.

    Raises:
        InputError: An argument is not valid.

    >>> Instance("class", 2, [4, 0.5], {"red": 3, "blue": 1}, ["red", "blue"]).processing
    (4, Fraction(1, 2))
    """

    _jobs: Jobs
    _setups: Wholes  # of every class, also those without a job, in the unit of _jobs
    _class_index: Indices  # into _setups
    _labels: tuple[Hashable, ...] | None
    _names: tuple[str, ...] | None
    _pieces: tuple[int, ...] | None = None
    _columns: tuple[tuple[str, tuple[str, ...]], ...] = ()  # a table's others, for saved plans

    def __init__(
        self,
        model: str,
        machines: int,
        processing: Iterable[Any],
        setup: Iterable[Any] | Mapping[Any, Any],
        classes: Iterable[Hashable] | None = None,
        names: Iterable[object] | None = None,
        pieces: Iterable[int] | None = None,
    ) -> None:
        kind = _model(model)
        m = whole(machines, "machines", 1, MAX_MACHINES)
        p = whole_times(column(processing, "processing"), "processing")
        labels = tuple(setup) if kind == "class" and isinstance(setup, Mapping) else None
        if isinstance(setup, Mapping) and labels is not None:
            s = whole_times(list(setup.values()), "setup", labels.__getitem__)
        else:
            setups_given = setup if kind == "class" else _ended(setup, "setup", len(p[0]))
            s = whole_times(column(setups_given, "setup"), "setup")
        n = len(p[0])
        index = _class_index(kind, classes, labels, n, len(s[0]))
        jobs, setups = _in_one_unit(kind, m, p, s, index)
        texts = None if names is None else tuple(map(str, _for_each_job(names, "names", n)))
        vars(self).update(
            _jobs=jobs, _setups=setups, _class_index=index, _labels=labels, _names=texts
        )
        if pieces is not None:
            vars(self).update(_pieces=_piece_counts(kind, pieces, n))

    def _with(self, machines: int | None = None, **attributes: object) -> Instance:
        """A copy with another number of machines, or other private attributes."""
        other = copy.copy(self)
        vars(other).update(attributes, _jobs=replace(self._jobs, m=machines or self.machines))
        return other

    @property
    def model(self) -> Model:
        """One of "class", "splittable" and "preemptive"."""
        return self._jobs.model

    @property
    def machines(self) -> int:
        """How many machines there are."""
        return self._jobs.m

    @cached_property
    def processing(self) -> tuple[Exact, ...]:
        """The processing time of each job."""
        return tuple(true_times(self._jobs.p, self._jobs.unit))

    @cached_property
    def setup(self) -> tuple[Exact, ...] | Mapping[Hashable, Exact]:
        """The setup time of each class or job; a dict if a mapping was given."""
        values = true_times(self._setups, self._jobs.unit)
        if self._labels is None:
            return tuple(values)
        return dict(zip(self._labels, values, strict=True))

    @cached_property
    def classes(self) -> tuple[Hashable, ...] | None:
        """Each job's index or key in `setup`, or None outside the class model."""
        if self.model != "class":
            return None
        index = self._class_index.tolist()
        return tuple(index if self._labels is None else map(self._labels.__getitem__, index))

    @property
    def names(self) -> tuple[str, ...] | None:
        """The name of each job, if names were given."""
        return self._names

    @property
    def pieces(self) -> tuple[int, ...] | None:
        """How many pieces each job consists of, or None if a job may be cut anywhere."""
        return self._pieces

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("An Instance cannot be changed. Make a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("An Instance cannot be changed. Make a new one.")

    def __repr__(self) -> str:
        classes = f", classes={len(self._setups)}" if self.model == "class" else ""
        return f"<Instance {self.model}: machines={self.machines}, jobs={self._jobs.n}{classes}>"


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"instance is {shown(instance)}. It must be an nfold.Instance.")


def true_times(values: Wholes, unit: Fraction) -> list[Exact]:
    """Whole numbers of `unit` as the exact times that they stand for."""
    scaled: list[Exact] = times(values, unit.numerator).tolist()
    if unit.denominator == 1:
        return scaled
    return [ratio(int(value), unit.denominator) for value in scaled]


def _model(model: object) -> Model:
    if isinstance(model, str) and model in get_args(Model):
        return cast(Model, str(model))
    raise InputError(f'model is {shown(model)}. It must be "class", "splittable" or "preemptive".')


def _for_each_job(values: object, name: str, n: int) -> Sequence[Any] | NDArray[Any]:
    entries = column(_ended(values, name, n), name)
    _require_length(len(entries), name, n)
    return entries


def _piece_counts(model: Model, pieces: object, n: int) -> tuple[int, ...]:
    if model != "splittable":
        raise InputError(f'pieces is given, but the {model} model has none. Use "splittable".')
    counts = enumerate(_for_each_job(pieces, "pieces", n))
    return tuple(whole(count, f"pieces[{j}]", 1, MAX_WHOLE) for j, count in counts)


def _ended(values: object, name: str, n: int) -> object:
    """An iterator such as itertools.repeat is not followed further than there are jobs."""
    if isinstance(values, Iterator) and len(values := list(islice(values, n + 1))) > n:
        raise InputError(f"{name} is longer than processing, of length {n}. Give one for each job.")
    return values


def _require_length(length: int, name: str, n: int) -> None:
    if length != n:
        raise InputError(
            f"{name} has length {length}, but processing has length {n}. Give one for each job."
        )


def _class_index(
    model: Model, classes: object, labels: tuple[Hashable, ...] | None, n: int, setups: int
) -> Indices:
    if model != "class":
        if classes is not None:
            raise InputError(
                f'classes is given, but the {model} model has none. Use model="class".'
            )
        _require_length(setups, "setup", n)
        return np.arange(n, dtype=np.int64)
    if classes is None and n:
        raise InputError("classes is missing. The class model needs the class of each job.")
    entries = _for_each_job(() if classes is None else classes, "classes", n)
    plain = plain_times(entries) if labels is None else None
    if plain and plain[1] == 1 and largest(plain[0]) < setups:
        return plain[0].astype(np.int64, copy=False)
    position = {label: k for k, label in enumerate(range(setups) if labels is None else labels)}
    index = np.array([_find(position, label) for label in entries], dtype=np.int64)
    if (index < 0).any():
        j = int(np.argmin(index))
        advice = "setup has no such class."
        if labels is None:
            advice = (
                f"setup is a list of length {setups}, so a class is an index into it, from 0. "
                "For other labels, give setup as a mapping."
            )
        raise InputError(f"classes[{j}] is {shown(entries[j])}, but {advice}")
    return index


def _find(position: Mapping[Any, int], label: object) -> int:
    try:
        return position.get(label, -1)
    except TypeError:  # it is not hashable
        return -1


def _in_one_unit(
    model: Model, m: int, p: tuple[Wholes, int], s: tuple[Wholes, int], index: Indices
) -> tuple[Jobs, Wholes]:
    """The jobs in the largest unit that makes every time whole, and all setups in that unit."""
    denominator = common_denominator([Fraction(1, p[1]), Fraction(1, s[1])], "processing and setup")
    work, setups = (times(values, denominator // own) for values, own in (p, s))
    divisor = math.gcd(*work[:_FEW].tolist(), *setups[:_FEW].tolist())
    if divisor != 1:
        divisor = math.gcd(*(int(np.gcd.reduce(x, initial=0)) for x in (work, setups))) or 1
        work, setups = (wholes(values, divisor) // divisor for values in (work, setups))
    reach = (largest(work) + largest(setups)) * max(len(work), len(setups))
    work, setups = wholes(work, reach), wholes(setups, reach)
    used = np.bincount(index, minlength=len(setups)) > 0
    classes = (np.cumsum(used, dtype=np.int64) - 1)[index]
    return Jobs(model, m, work, setups[used], classes, Fraction(divisor, denominator)), setups
