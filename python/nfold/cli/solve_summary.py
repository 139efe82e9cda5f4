"""The result of a program as a few lines for people to read."""

from collections.abc import Sequence

from nfold.cli.console import STOPS, aligned, printable
from nfold.decomposition.linear_model import LinearModel
from nfold.formats.numbers import counted, exact_text, percent, rounded_text
from nfold.program.program import Program
from nfold.program.result import Effort, Result
from nfold.support.exact import Exact

_MOST_CHARACTERS = 24  # of a number that is shown exactly
_ROWS = 20  # of bricks or variables; the saved answer has them all


def result_summary(
    result: Result,
    program: Program | None,
    model: LinearModel | None,
    *,
    with_solution: bool = True,
    extra: int = 0,
) -> str:
    """For a model, `result.x` is in its order, and `extra` bricks are not among its blocks."""
    title = f"{_size(program, model, extra)}, {result.seconds:.2f} s"
    stop = f", stopped by {STOPS[result.stopped_by]}" if result.stopped_by in STOPS else ""
    facts = [["status", result.status + stop]]
    if result.objective is not None:
        sense = (
            "maximised" if any(own and own.maximize for own in (model, program)) else "minimised"
        )
        facts.append(["objective", f"{_value(result.objective)} ({sense})"])
    if result.bound is not None:
        facts.append(["bound", _value(result.bound)])
    if result.gap:
        facts.append(["gap", percent(result.gap) if result.gap > 1e-9 else f"{result.gap:.0e}"])
    solution = [_solution(result, model)] if with_solution and result.x is not None else []
    return "\n\n".join([title, aligned(facts, "<<"), *solution])


def _size(program: Program | None, model: LinearModel | None, extra: int) -> str:
    size = "" if model is None else counted(len(model.variables), "variable")
    if program is None:
        return size
    if model is None:
        size = f"{counted(program.n, 'brick')} of up to {counted(program.t, 'variable')}"
    else:
        blocks, kinds = sum(program.count.tolist()) - extra, program.n - extra
        size += f" in {counted(blocks, 'block')}"
        size += f" ({kinds:,} distinct)" if kinds < blocks else ""
    return f"{size}, {counted(program.r, 'global row')}"


def _solution(result: Result, model: LinearModel | None) -> str:
    if model is None:
        head, total, what = ["brick", "x"], len(result.x), "more brick"
        rows = [[str(i), _point(point.tolist())] for i, point in enumerate(result.x[:_ROWS])]
    else:
        nonzero = result.x.nonzero()[0]
        if not len(nonzero):
            return "Every variable is 0."
        head, total, what = ["variable", "value"], len(nonzero), "more nonzero value"
        rows = [[printable(model.variables[j]), _value(result.x.item(j))] for j in nonzero[:_ROWS]]
    table = aligned([head, *rows], "><" if model is None else "<>")
    more = f"\n... and {counted(total - _ROWS, what)}; --output saves them all"
    return table + more if total > _ROWS else table


def _point(values: list[int]) -> str:
    return " ".join(map(str, values[:_ROWS])) + (" ..." if len(values) > _ROWS else "")


def _value(number: Exact) -> str:
    text = exact_text(number)
    is_short = number.denominator == 1 or len(text) <= _MOST_CHARACTERS
    return text if is_short else f"about {rounded_text(number, 17)}"


def statistics_table(statistics: Sequence[Effort]) -> str:
    """What each search and each kind of oracle did."""
    rows = [[own.name, own.kind, *(f"{count:,}" for count in own[2:])] for own in statistics]
    return aligned([list(Effort._fields), *rows], "<<>>>>")
