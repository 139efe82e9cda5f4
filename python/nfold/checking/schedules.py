"""The claims of a saved schedule."""

from collections import defaultdict
from decimal import ROUND_FLOOR
from fractions import Fraction
from typing import Any

from nfold.checking.verdict import Verdict
from nfold.exact import Exact, shown
from nfold.formats.numbers import exact_text, rounded_text
from nfold.formats.schedule_reader import SavedPart, SavedSchedule
from nfold.formats.schedule_writer import job_names, spellings
from nfold.scheduling.check import ScheduleError, check_parts
from nfold.scheduling.instance import Instance
from nfold.scheduling.result import Part


def check_schedule(instance: Instance, saved: SavedSchedule) -> Verdict:
    """Check the parts and the makespan, and the bound as far as a formula reaches."""
    verdict = Verdict()
    try:
        parts = _parts(instance, saved.parts)
        makespan = check_parts(instance, parts, first_machine=saved.first_machine)
    except ScheduleError as fault:
        verdict.faults.append(str(fault))
        return verdict
    verdict.confirmed.append(
        f"The schedule is valid for {len(instance.processing):,} jobs on {instance.machines:,} "
        f"machines in the {instance.model} model."
    )
    if saved.makespan in (None, makespan):
        verdict.confirmed.append(f"Its makespan is {exact_text(makespan)}.")
    else:
        verdict.faults.append(f"The makespan is {makespan}, but the file says {saved.makespan}.")
    same_problem = saved.model in (None, instance.model) and saved.machines in (
        None,
        instance.machines,
    )
    if not same_problem:
        verdict.unchecked.append(
            f"The file's bound and status, which are for {saved.machines} machines in the "
            f"{saved.model} model."
        )
    else:
        _check_status(verdict, saved, makespan)
        if saved.lower_bound is not None:
            _check_bound(verdict, saved.lower_bound, makespan, simple_bound(instance))
    return verdict


def _parts(instance: Instance, saved: list[SavedPart]) -> list[Part]:
    names = job_names(instance)
    jobs_named: dict[str, list[int]] = defaultdict(list)
    for job, name in enumerate(names):
        for form in spellings(name):
            jobs_named[form].append(job)
    parts = []
    for own in saved:
        job = _job(own, jobs_named)
        part = Part(job, own.machine, own.start, own.setup, own.processing, own.repeat)
        if own.end not in (None, part.end):
            raise ScheduleError(f"{own.place}: the part ends at {part.end}, not at {own.end}.")
        parts.append(part)
    return parts


def _job(part: SavedPart, jobs_named: dict[str, list[int]]) -> int:
    """The name decides, so that the rows of the problem may be sorted. The index breaks a tie."""
    if part.job is not None and not part.name:
        return part.job
    name = part.name or ""
    jobs = jobs_named.get(name, [])
    if not jobs:
        raise ScheduleError(f"{part.place}: the problem has no job {shown(name)}.")
    if part.job is not None and part.job in jobs:
        return part.job
    if len(jobs) > 1:
        raise ScheduleError(
            f"{part.place}: {len(jobs)} jobs are named {shown(name)}, and the part's job number "
            "is not that of one of them."
        )
    return jobs[0]


def simple_bound(instance: Instance) -> Exact:
    """The larger of the average load, with each setup paid once, and what the longest job needs."""
    setups: Any = instance.setup  # by label or by index
    m = instance.machines
    classes = instance.classes or range(len(instance.processing))
    own: list[Exact] = [setups[label] for label in classes]
    total = sum(instance.processing) + sum(dict(zip(classes, own, strict=True)).values())
    share = Fraction(1, m) if instance.model == "splittable" else 1
    longest = max((s + p * share for s, p in zip(own, instance.processing, strict=True)), default=0)
    return max(Fraction(total, m), longest)


def _check_status(verdict: Verdict, saved: SavedSchedule, makespan: Exact) -> None:
    bound = saved.lower_bound
    if saved.status == "optimal" and bound != makespan:
        verdict.faults.append(f'The status is "optimal", but the bound is {bound}, not {makespan}.')
    if saved.status == "within_eps" and (
        bound is None or saved.eps is None or makespan > (1 + saved.eps) * bound
    ):
        verdict.faults.append(
            f'The status is "within_eps", but {makespan} is not within eps = {saved.eps} of the '
            f"bound {bound}."
        )


def _check_bound(verdict: Verdict, claimed: Exact, makespan: Exact, recomputed: Exact) -> None:
    formula = "the total work and the longest job"
    if claimed > makespan:
        verdict.faults.append(f"The lower bound {claimed} is above this schedule's makespan.")
    elif claimed <= recomputed:
        verdict.confirmed.append(f"The lower bound {exact_text(claimed)} follows from {formula}.")
    else:
        so = ", and with it that the schedule is optimal" if claimed == makespan else ""
        verdict.unchecked.append(
            f"The lower bound {exact_text(claimed)}{so}. From {formula} follows only "
            f"{rounded_text(recomputed, rounding=ROUND_FLOOR)}; the rest is the solver's word."
        )
