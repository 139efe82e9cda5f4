"""The answer to a program, as JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nfold.errors import InputError
from nfold.exact import Exact, shown
from nfold.formats import documents
from nfold.formats.linear import LinearModel
from nfold.program import Program
from nfold.result import Result

FORMAT, _VERSION = "nfold-result", 1
_STATUSES = ("optimal", "feasible", "infeasible", "unbounded", "unknown")
_AS_THEY_ARE = ("proof", "prices", "price_bound", "farkas", "steps", "nodes", "relaxations")


@dataclass(frozen=True)
class SavedResult:
    """What a file claims. Nothing has been checked."""

    status: str | None
    objective: Exact | None
    bound: Exact | None
    x: Any
    copies: Any
    ray: Any


def result_json(result: Result, problem: Program | LinearModel) -> str:
    """The fields of the result. For a model, `x` and `ray` map its names to values."""
    x, ray, copies = result.x, result.ray, None
    if isinstance(problem, LinearModel):
        x, ray = (
            None if values is None else dict(zip(problem.variables, values.tolist(), strict=True))
            for values in (x, ray)
        )
    elif result.copies is not None:
        counted = np.flatnonzero(problem.count > 1).tolist()
        copies = {brick: result.copies[brick] for brick in counted}
    return documents.dump_json(
        {
            "format": FORMAT,
            "version": _VERSION,
            "status": result.status,
            "stopped_by": result.stopped_by,
            "objective": result.objective,
            "bound": result.bound,
            "gap": None if result.gap == math.inf else result.gap,
            **{field: getattr(result, field) for field in _AS_THEY_ARE},
            "seconds": round(result.seconds, 6),
            "certificate": None,
            "x": x,
            "copies": copies,
            "ray": ray,
        }
    )


def read_result(document: object, name: str) -> SavedResult:
    """Keys that are not known are passed over, so that a later release can add some."""
    if not isinstance(document, Mapping) or not {"x", "status"} & document.keys():
        raise InputError(f'{name} is not the answer to a program: it has no "x" and no "status".')
    documents.check_version(document, name, FORMAT, _VERSION)
    copies = document.get("copies")
    if isinstance(copies, Mapping):
        for key in copies:
            if not (key.isascii() and key.isdigit() and len(key) <= 10):
                raise InputError(f"{name}: copies has the key {shown(key)}, which is no brick.")
        copies = {int(key): value for key, value in copies.items()}
    return SavedResult(
        documents.choice(document.get("status"), f"{name}: status", _STATUSES),
        documents.optional_number(document, "objective", name),
        documents.optional_number(document, "bound", name),
        document.get("x"),
        copies,
        document.get("ray"),
    )
