"""Runs the C++ core on a Program and checks what comes back.

Everything here is in the core's terms: whole costs that are minimised.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nfold import _core
from nfold.errors import InputError
from nfold.program import feasibility
from nfold.program.arrays import Ints, expanded
from nfold.program.feasibility import Copy, Violation
from nfold.program.program import Program
from nfold.program.result import Copies, Points
from nfold.program.storage import Block, Sparse, is_stack
from nfold.support.pacing import poll

_ZERO = np.zeros((1, 1), np.int64)


@dataclass(frozen=True)
class Answer:
    """The core's outcome, and checked views of its solution for each brick."""

    program: Program
    outcome: _core.Outcome
    flat: Ints | None
    listed: list[Copy]

    @cached_property
    def x(self) -> Points | None:
        return None if self.flat is None else Points(self.program._positions, self.flat)

    @cached_property
    def copies(self) -> Copies | None:
        if self.flat is None:
            return None
        counts = [batch.count for batch in self.program._batches]
        return Copies(self.program._positions, self.flat, counts, self.listed)


def run_core(program: Program, control: _core.Control, **options: Any) -> Answer:
    """Solve under `control`. The options are those of `_core.solve`."""
    try:
        # A start must come back whatever the limits are, and needs the whole model for that.
        model = build_model(program, None if "start_x" in options else control)
        outcome = _core.solve(model, control, fine_costs=_fine_costs(program), **options)
    except OverflowError as error:
        raise InputError(str(error)) from None
    flat = outcome.x
    if flat is not None:
        flat.flags.writeable = False
    answer = Answer(program, outcome, flat, outcome.copies)
    try:
        _check(answer)
    except Violation as fault:
        raise RuntimeError(
            f"nfold's answer failed its own check: {fault}. This is a bug; please report it."
        ) from None
    return answer


def build_model(program: Program, control: _core.Control | None = None) -> _core.Model:
    matrices: dict[int, _core.Matrix] = {}

    def handed(block: Block) -> _core.Matrix | Ints:
        if is_stack(block):
            return block
        if id(block) not in matrices:
            matrices[id(block)] = _matrix(block)
        return matrices[id(block)]

    model = _core.Model(program._b1, program._sense1)
    for batch in program._batches:
        poll()
        if batch.n:
            model.add_bricks(
                handed(batch.A1),
                handed(batch.A2),
                batch.sense2,
                expanded(batch.b2, (batch.n, batch.s)),
                batch.full(_short(batch.cost)),
                batch.full(batch.lower),
                batch.full(batch.upper),
                None if batch.quadratic is None else batch.full(_short(batch.quadratic)),
                expanded(batch.count, (batch.n,)),
                control,
            )
    return model


def _short(costs: Ints) -> Ints:
    """Costs past 64 bits reach the core as its fine costs instead."""
    return _ZERO if costs.dtype == object else costs


def _fine_costs(program: Program) -> _core.FineCosts | None:
    batches = program._batches
    tables = [(b.cost, _ZERO if b.quadratic is None else b.quadratic) for b in batches]
    if all(table.dtype != object for pair in tables for table in pair):
        return None
    linear, squares = (
        np.concatenate([b.full(table).ravel() for b, table in zip(batches, own, strict=True)])
        for own in zip(*tables, strict=True)
    )
    return _core.FineCosts(linear, squares if squares.any() else squares[:0])


def _matrix(block: Block) -> _core.Matrix:
    if isinstance(block, Sparse):
        rows, columns, values = block.rows, block.columns, block.values
    else:
        columns, rows = block.T.nonzero()
        values = block[rows, columns]
    starts = columns.searchsorted(np.arange(block.shape[1] + 1))
    return _core.Matrix(block.shape[0], starts, np.ascontiguousarray(rows), values)


def _check(answer: Answer) -> None:
    outcome, status = answer.outcome, answer.outcome.status
    value, bound = None, outcome.bound
    if answer.flat is not None:
        value = feasibility.objective(answer.program, answer.flat, answer.listed)
    if value != outcome.objective:
        raise Violation(f"the objective is {value}, not {outcome.objective}")
    if (value is None) != (status in ("infeasible", "unknown")):
        raise Violation(f"the status is {status} and the objective is {value}")
    if value is not None and bound is not None and bound > value:
        raise Violation(f"the bound {bound} is above the objective {value}")
    if (status == "optimal") != (value is not None and value == bound):
        raise Violation(f"the status is {status}, the objective {value} and the bound {bound}")
    if status == "unbounded":
        if outcome.ray is None or bound is not None:
            raise Violation("an unbounded program needs a ray and has no bound")
        feasibility.check_ray(answer.program, outcome.ray)
