"""From the core's outcome, with its whole costs that are minimised, to the user's terms."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from nfold.program.result import Effort, Result
from nfold.solver.engine import Answer
from nfold.support.exact import Exact, ratio
from nfold.support.notes import note

_NEAR_ENOUGH = Fraction(1, 10**12)  # as a relative gap, and near 0 as an absolute one
_COUNTS = ("steps", "nodes", "relaxations")
_NOTHING: dict[str, Any] = {
    **dict.fromkeys(("x", "copies", "objective", "bound", "ray", "prices", "price_bound")),
    **dict.fromkeys(_COUNTS, 0),
    **{"proof": "", "farkas": False, "seconds": 0.0, "history": ()},
}
OUT_OF_MEMORY = Result(status="unknown", stopped_by="memory_limit", **_NOTHING)


def result_of(answer: Answer) -> Result:
    """Without the time and the history."""
    program, outcome = answer.program, answer.outcome
    fields = {key: getattr(outcome, key) for key in ("status", "stopped_by", "proof", *_COUNTS)}
    for key, flat in (("x", answer.flat), ("ray", outcome.ray)):
        if flat is not None:
            flat.flags.writeable = False
            fields[key] = program._shaped(flat)
    fields |= {key: program._value(getattr(outcome, key)) for key in ("objective", "bound")}
    if outcome.price_bound is not None:
        # Prices that prove infeasibility have nothing to do with the costs.
        denominator = outcome.denominator * (1 if outcome.farkas else program._scale)
        pairs = zip(outcome.prices, program._factors1 or [1] * program.r, strict=True)
        fields["prices"] = tuple(ratio(price * factor, denominator) for price, factor in pairs)
        fields |= {"price_bound": ratio(outcome.price_bound, denominator), "farkas": outcome.farkas}
    fields |= {"copies": answer.copies, "statistics": tuple(map(Effort._make, outcome.efforts))}
    return Result(**_NOTHING | fields)


def is_within(result: Result, gap: Fraction, slack: Exact = 0) -> bool:
    """Whether at most that gap is left. None is once it is proven that there is no optimum."""
    if result.objective is None or result.bound is None:
        return result.status in ("infeasible", "unbounded")
    return abs(Fraction(result.objective - result.bound)) <= max(abs(gap * result.objective), slack)


def judged(result: Result, gap: Fraction) -> Result:
    """A run that no limit has ended is at its goal only if its proven gap says so."""
    if result.stopped_by not in ("goal", "work_limit"):
        return result
    if is_within(result, max(gap, _NEAR_ENOUGH), _NEAR_ENOUGH):
        return replace(result, stopped_by="goal")
    left = "no proven bound" if result.gap is None else f"a relative gap of {result.gap:.1e}"
    note(f"The answer may not be optimal: numbers with too many digits leave {left}.")
    return replace(result, stopped_by="precision")


def added_up(results: Sequence[Result]) -> dict[str, Any]:
    """The fields that count the work, for several searches together."""
    rows: dict[tuple[str, Any], list[tuple[int, ...]]] = {}
    for effort in (effort for result in results for effort in result.statistics):
        rows.setdefault(effort[:2], []).append(effort[2:])
    efforts = tuple(Effort(*key, *map(sum, zip(*own, strict=True))) for key, own in rows.items())
    counts = {key: sum(getattr(result, key) for result in results) for key in _COUNTS}
    return {**counts, "statistics": efforts}
