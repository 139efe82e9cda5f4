"""Whole pieces for the visits of a splittable schedule, as `forest` finds real amounts for them."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from nfold import _core
from nfold.scheduling.heuristics.floats import Floats
from nfold.scheduling.pieces.counts import Pieces
from nfold.scheduling.problem.jobs import renumbered, sum_by, wholes
from nfold.scheduling.problem.layout import Layout
from nfold.support.pacing import paced, poll

Row = tuple[int, int, int, int]  # job, machine, pieces, and on how many machines from there

_HALVINGS = 44


def laid_out(pieces: Pieces, rows: Iterable[Row]) -> Layout:
    """The schedule with these parts. Empty ones are left out."""
    parts = [(j, i, count * pieces.size[j], n) for j, i, count, n in paced(rows) if count and n]
    scale = math.lcm(*{amount.denominator for _, _, amount, _ in parts})
    job, machine, amount, repeat = ([part[k] for part in parts] for k in range(4))
    amounts = wholes([a.numerator * (scale // a.denominator) for a in amount])
    return Layout.stacked(pieces.jobs, job, machine, amounts, repeat, scale)


def fitted(pieces: Pieces, layout: Layout) -> Layout:
    """The shortest schedule in whole pieces on a forest of the layout's visits.

    From the leaves up, a job fills the machines below it and takes the rest home. Doubles only
    choose the counts, which add up whatever their errors.
    """
    jobs, floats = pieces.jobs, Floats(pieces.jobs)
    job, machine, own = _core.forest_of(jobs.core, layout.core)
    used, machine = renumbered(machine)
    split = ((np.bincount(job, minlength=jobs.n) > 1) | (own > 0))[job]
    whole = list(zip(job[~split].tolist(), machine[~split].tolist(), strict=True))
    base = floats.of(sum_by(machine[~split], (jobs.p + jobs.s)[job[~split]], len(used)))
    upwards = _core.bottom_up(_core.Parts(job[split], machine[split]))
    times = {j: (floats.time(pieces.size[j]), floats.time(pieces.setup[j])) for j, _, _ in upwards}

    def fill(T: float) -> tuple[float, list[Row]]:
        load, rows, after = base.tolist(), list[Row](), len(used)
        for j, home, below in upwards:
            (size, setup), rest = times[j], pieces.count[j]
            if size and (most := int((T - setup) / size)) > 0 and own[j]:
                full, part = divmod(min(rest, int(own[j]) * most), most)
                rows += [(j, after, most, full), (j, after + full, part, 1)]
                rest, after = rest - full * most - part, after + full + (part > 0)
            for i in sorted(below, key=load.__getitem__) if size else ():
                count = max(0, min(rest, int((T - load[i] - setup) / size)))
                rows.append((j, i, count, 1))
                rest -= count
            rows.append((j, home, rest, 1))
            load[home] += setup + rest * size if rest else 0
        return max(load, default=0), rows

    low, high = 0.0, max(floats.time(layout.makespan), 1e-300)
    while fill(high)[0] > high:
        low, high = high, 2 * high
    for _ in range(_HALVINGS if upwards else 0):
        poll()
        middle = (low + high) / 2
        low, high = (middle, high) if fill(middle)[0] > middle else (low, middle)
    return laid_out(pieces, [*((j, i, pieces.count[j], 1) for j, i in whole), *fill(high)[1]])
