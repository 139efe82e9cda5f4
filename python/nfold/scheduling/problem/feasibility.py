"""The exact check of a schedule. The core finds a fault, and here it is put into words."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from nfold import _core
from nfold.scheduling.problem.instance import Instance
from nfold.scheduling.problem.jobs import Jobs, wholes
from nfold.scheduling.problem.layout import Layout
from nfold.scheduling.problem.schedule import Part
from nfold.support.exact import Exact, common_denominator, exact, tidy, whole
from nfold.support.limits import MAX_MACHINES

_PART = "Job {job} on machine {machine} "
_FAULTS = {
    "no job": "There is no job {job}: the instance has {jobs.n} jobs.",
    "repeated": _PART + "has repeat {repeat}, not 1.",
    "repeat": _PART + "has repeat {repeat}, not from 1 to {jobs.m}.",
    "no machine": _PART + "is not within the {jobs.m} machines.",
    "negative": _PART + "has a negative time.",
    "missing": "Job {job} is not scheduled.",
    "split": "Job {job} is split, which the class model forbids.",
    "amount": "Job {job} takes {due}, but its parts process {found}.",
    "setup": _PART + "has a setup of {found}, but needs {due}.",
    "piece": _PART + "has {found} pieces, which is not a whole number.",
    "order": _PART + "is listed out of order.",
    "overlap": _PART + "runs until {found}, but job {other} on machine {where} starts at {due}.",
}


class ScheduleError(Exception):
    """The parts are not a schedule of the instance. The message names the first fault."""


def check_parts(instance: Instance, parts: Iterable[Part], first_machine: int = 0) -> Exact:
    """The makespan of parts in any order. Raises ScheduleError if they are not a schedule.

    Messages count the machines from `first_machine`.
    """
    jobs = instance._jobs
    layout = _layout_of(jobs, list(parts))
    makespan = check_layout(jobs, layout, instance.names, first_machine)
    check_pieces(instance, layout, first_machine)
    return tidy(makespan * jobs.unit)


def check_pieces(instance: Instance, layout: Layout, first_machine: int = 0) -> None:
    """Raises ScheduleError if a part of this valid layout cuts through a piece."""
    jobs, pieces = instance._jobs, instance.pieces
    if pieces and (fault := _core.find_cut_piece(jobs.core, layout.core, pieces)):
        raise _error(fault, jobs, 1 / Fraction(fault[-1]), instance.names, first_machine)


def check_layout(
    jobs: Jobs, layout: Layout, names: Sequence[str] | None = None, first_machine: int = 0
) -> Fraction:
    """The makespan in the jobs' unit. Raises ScheduleError if the layout is not a schedule."""
    if fault := _core.find_fault(jobs.core, layout.core):
        raise _error(fault, jobs, jobs.unit / layout.scale, names, first_machine)
    return layout.makespan


def _error(fault: Any, jobs: Jobs, unit: Fraction, names: Any, first: int) -> ScheduleError:
    kind, job, machine, repeat, other, where, found, due = fault
    job, other = (repr(names[j]) if names and 0 <= j < jobs.n else j for j in (job, other))
    places = {"job": job, "machine": machine + first, "other": other, "where": where + first}
    numbers = {"jobs": jobs, "repeat": repeat, "found": found * unit, "due": due * unit}
    return ScheduleError(_FAULTS[kind].format(**places, **numbers))


def _layout_of(jobs: Jobs, parts: list[Part]) -> Layout:
    """Parts as they are, right or wrong."""

    def indices(field: str) -> list[int]:
        values = [getattr(part, field) for part in parts]
        for k, value in enumerate(values):
            if type(value) is not int or abs(value) > MAX_MACHINES:
                values[k] = whole(value, f"parts[{k}].{field}", -MAX_MACHINES, MAX_MACHINES)
        return values

    numbers = [
        value if type(value) in (int, Fraction) else exact(value, f"parts[{k}].{field}")
        for field in ("start", "setup", "processing")
        for k, value in enumerate(getattr(part, field) for part in parts)
    ]
    denominator = math.lcm(common_denominator(numbers, "parts"), jobs.unit.denominator)
    flat = wholes([x.numerator * (denominator // x.denominator) for x in numbers])
    start, setup, amount = flat.reshape(3, len(parts))
    rows = _core.Parts(indices("job"), indices("machine"), amount, indices("repeat"), start, setup)
    return Layout.of(_core.as_given(rows, int(denominator * jobs.unit)))
