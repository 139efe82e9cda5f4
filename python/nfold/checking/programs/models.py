"""The check of a solution or a ray against a model as its file states it, in Python's numbers."""

from collections.abc import Sequence
from itertools import pairwise

from nfold.decomposition.linear_model import LinearModel
from nfold.program.feasibility import Violation
from nfold.support.decimals import brief
from nfold.support.exact import Exact, tidy


def objective(model: LinearModel, x: Sequence[Exact]) -> Exact:
    """The value of a solution, or a Violation."""
    _check_ranges(model, x, is_ray=False)
    squares = _dot(model.quadratic, [value * value for value in x])
    return tidy(model.offset + _dot(model.cost, x) + squares)


def check_ray(model: LinearModel, ray: Sequence[Exact]) -> None:
    """Raise a Violation unless a solution can follow this direction for ever, and gain."""
    slope = _dot(model.cost, ray) * (-1 if model.maximize else 1)
    if slope >= 0 or any(a and step for a, step in zip(model.quadratic, ray, strict=False)):
        raise Violation("The objective does not improve for ever along it.")
    _check_ranges(model, ray, is_ray=True)


def _dot(factors: Sequence[Exact], values: Sequence[Exact]) -> Exact:
    return sum(a * value for a, value in zip(factors, values, strict=False) if value)


def _check_ranges(model: LinearModel, x: Sequence[Exact], is_ray: bool) -> None:
    for name, value, is_integer in zip(model.variables, x, model.integer, strict=True):
        if is_integer and value.denominator != 1:
            raise Violation(f'Variable "{name}" is {brief(value)}, which is not whole.')
    starts, columns, entries = model.entries
    left = [_dot(entries[a:b], [x[j] for j in columns[a:b]]) for a, b in pairwise(starts)]
    for kind, names, values, ends in (
        ("Variable", model.variables, x, model.bounds),
        ("Row", model.rows, left, model.sides),
    ):
        for name, value, low, high in zip(names, values, *ends, strict=True):
            if low is not None and value < (end := 0 if is_ray else low):
                rule = f"at least {brief(end)}"
            elif high is not None and value > (end := 0 if is_ray else high):
                rule = f"at most {brief(end)}"
            else:
                continue
            raise Violation(f'{kind} "{name}" is {brief(value)}, but must be {rule}.')
