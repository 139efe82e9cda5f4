"""The claims of a saved answer to a program."""

from collections.abc import Mapping

from nfold import solutions
from nfold.checking.verdict import Verdict
from nfold.errors import InputError
from nfold.exact import Exact, shown
from nfold.feasibility import Violation
from nfold.formats import documents
from nfold.formats.linear import LinearModel
from nfold.formats.numbers import exact_text
from nfold.formats.results import SavedResult
from nfold.program import Program


def check_result(problem: Program | LinearModel, saved: SavedResult) -> Verdict:
    """Check the solution, its objective and a ray. A bound is only held against the solution."""
    verdict = Verdict()
    try:
        objective = None if saved.x is None else _objective(problem, saved)
    except (Violation, InputError) as fault:
        verdict.faults.append(f"The solution is not feasible. {_sentence(fault)}")
        return verdict
    if objective is not None:
        verdict.confirmed.append(
            "The solution is whole, and keeps every row and variable in range."
        )
        if saved.objective in (None, objective):
            verdict.confirmed.append(f"Its objective is {exact_text(objective)}.")
        else:
            verdict.faults.append(
                f"The objective is {objective}, but the file says {saved.objective}."
            )
    elif saved.objective is not None or saved.status in ("optimal", "feasible"):
        verdict.faults.append("The file claims a solution, but holds none.")
    _check_status(verdict, problem, saved, objective)
    if saved.bound is not None:
        sign = -1 if problem.maximize else 1
        if objective is not None and sign * saved.bound > sign * objective:
            verdict.faults.append(f"The solution is better than the bound {saved.bound}.")
        else:
            so = ", and with it that the solution is optimal" if saved.bound == objective else ""
            verdict.unchecked.append(
                f"The bound {exact_text(saved.bound)}{so}. It is the solver's word."
            )
    return verdict


def _check_status(
    verdict: Verdict, problem: Program | LinearModel, saved: SavedResult, objective: Exact | None
) -> None:
    if saved.status == "optimal" and objective is not None and saved.bound != objective:
        verdict.faults.append(
            f'The status is "optimal", but the bound is {saved.bound}, not {objective}.'
        )
    elif saved.status == "infeasible" and objective is not None:
        verdict.faults.append('The status is "infeasible", but the file holds a solution.')
    elif saved.status == "infeasible":
        verdict.unchecked.append("That there is no solution. It is the solver's word.")
    elif saved.status == "unbounded" and (objective is None or saved.ray is None):
        verdict.unchecked.append("That the objective is unbounded: it takes a solution and a ray.")
    elif saved.status == "unbounded":
        try:
            _check_ray(problem, saved.ray)
            verdict.confirmed.append("The objective is unbounded along the ray.")
        except (Violation, InputError) as fault:
            verdict.faults.append(f"The ray is not valid. {_sentence(fault)}")


def _objective(problem: Program | LinearModel, saved: SavedResult) -> Exact:
    if isinstance(problem, Program):
        return solutions.check_solution(problem, saved.x, saved.copies)
    x = _by_name(problem, saved.x, "x")
    if fault := problem.fault(x):
        raise Violation(fault)
    return problem.objective(x)


def _check_ray(problem: Program | LinearModel, ray: object) -> None:
    if isinstance(problem, Program):
        solutions.check_ray(problem, ray)
    elif fault := problem.ray_fault(_by_name(problem, ray, "ray")):
        raise Violation(fault)


def _by_name(model: LinearModel, values: object, field: str) -> list[int]:
    """A variable that is not listed is 0."""
    if not isinstance(values, Mapping):
        raise Violation(f"{field} must map the names of the variables to their values.")
    point = dict.fromkeys(model.variables, 0)
    for name, value in values.items():
        if name not in point:
            raise Violation(f"{model.name} has no variable {shown(name)}.")
        number = documents.number(value, f'Variable "{name}"')
        if not isinstance(number, int):
            raise Violation(f'Variable "{name}" is {shown(value)}, which is not whole.')
        point[name] = number
    return list(point.values())


def _sentence(fault: Exception) -> str:
    text = str(fault).removesuffix(".")
    return f"{text if text.startswith(('x', 'ray', 'copies')) else text[:1].upper() + text[1:]}."
