"""The claims of a saved answer to a program."""

from collections.abc import Mapping
from functools import cached_property

from nfold.checking.clock import Clock, TooCostly
from nfold.checking.programs import blocks, models
from nfold.checking.programs.lagrangian import next_objective, price_bound
from nfold.checking.programs.lattice import has_whole_solution
from nfold.checking.programs.pricing import Empty, Endless
from nfold.checking.programs.region import is_empty
from nfold.checking.report import Findings, Report, short_text
from nfold.decomposition.linear_model import LinearModel, Unnamed
from nfold.errors import InputError
from nfold.formats import documents
from nfold.formats.numbers import exact_text
from nfold.formats.programs.mps_writer import by_bricks
from nfold.formats.programs.results import SavedResult
from nfold.program import solutions
from nfold.program.feasibility import Violation
from nfold.program.program import Program
from nfold.support.exact import Exact, shown
from nfold.support.pacing import Stopped

_NOT_WHOLE = "the rows, which no whole numbers can meet"
_EMPTY = "a brick that has no point"


def check_result(problem: Program | LinearModel, saved: SavedResult, clock: Clock) -> Report:
    """Check the solution, its objective and a ray, and the bound as far as prices reach."""
    found = Findings(saved.bound, -1 if problem.maximize else 1)
    try:
        objective = None if saved.x is None else _objective(problem, saved)
    except (Violation, InputError) as fault:
        found.faults.append(f"The solution is not feasible. {_sentence(fault)}")
        return found.report()
    if objective is not None:
        where = "" if isinstance(problem, Program) or all(problem.integer) else " where it must be"
        found.confirmed.append(
            f"The solution is whole{where}, and keeps every row and variable in range."
        )
        if saved.objective in (None, objective) or _is_rounded(saved, objective):
            found.confirmed.append(f"Its objective is {exact_text(objective)}.")
        else:
            found.faults.append(
                f"The objective is {objective}, but the file says {saved.objective}."
            )
    elif saved.objective is not None or saved.status in ("optimal", "feasible"):
        found.faults.append("The file claims a solution, but holds none.")
    _check_status(found, problem, saved, objective)
    proof = _Proof(found, problem, saved, clock)
    try:
        proof.from_prices()
        if saved.status == "infeasible" and objective is None and not proof.infeasible:
            proof.without_prices()
    except TooCostly as why:
        found.unchecked.append(f"What follows from the rows and their prices: {why}.")
    except Violation as fault:
        found.faults.append(str(fault))
    if proof.infeasible:
        found.confirmed.append(f"There is no solution. It follows from {proof.infeasible}.")
    elif saved.status == "infeasible" and objective is None:
        found.unchecked.append("That there is no solution. It rests on the solver's search alone.")
    if saved.bound is not None:
        _check_bound(found, saved.bound, objective)
    return found.report()


class _Proof:
    """What follows with no search over the program as a whole."""

    def __init__(
        self, found: Findings, problem: Program | LinearModel, saved: SavedResult, clock: Clock
    ) -> None:
        self._found, self._problem, self._saved, self._clock = found, problem, saved, clock
        self.infeasible = ""  # the reason, if there is one

    @cached_property
    def _priced(self) -> tuple[blocks.Blocks, list[Exact]]:
        problem, prices = self._problem, self._saved.prices
        if isinstance(problem, Program):
            if isinstance(prices, Mapping) or (prices is not None and len(prices) != problem.r):
                raise Violation(
                    f"The prices must be a list of {problem.r}, one for each global row."
                )
            return blocks.of_program(problem, self._clock), list(prices or [0] * problem.r)
        if not isinstance(prices, Mapping | None):
            raise Violation("The prices must map the names of the global rows to numbers.")
        if len(set(problem.rows)) < len(problem.rows):
            raise TooCostly("some rows have the same name")
        prices = prices or {}
        if unknown := prices.keys() - problem.row_numbers.keys():
            raise Violation(f"{problem.name} has no row {shown(min(unknown))} for its price.")
        rows = [problem.row_numbers[name][0] for name in prices]
        if len(set(rows)) < len(rows):
            raise Violation("A row has two prices, under two of its names.")
        return blocks.of_model(_on_its_grid(problem), rows, self._clock), list(prices.values())

    def from_prices(self) -> None:
        found, saved = self._found, self._saved
        if saved.prices is None or (saved.price_bound is None and saved.bound is None):
            return
        program, prices = self._priced
        if any(map(is_empty, program.rows)):
            self.infeasible = _NOT_WHOLE
            return
        try:
            value = price_bound(program, prices, saved.farkas, self._clock)
        except Empty:
            self.infeasible = _EMPTY
            return
        except Endless:
            if saved.price_bound is None:
                return
            raise Violation(
                "The prices prove nothing: at them, a cost falls without end."
            ) from None
        if not saved.farkas:
            found.recomputed = next_objective(program, value)
        elif value > 0:
            self.infeasible = "the prices"
        else:
            raise Violation(
                f"The prices do not rule out a solution: they give {short_text(value)}."
            )
        sign = 1 if saved.farkas else found.sign
        if saved.price_bound is not None and sign * saved.price_bound > sign * value:
            raise Violation(
                f"The prices give {short_text(value)}, but the file says that they give "
                f"{short_text(saved.price_bound)}."
            )

    def without_prices(self) -> None:
        program, prices = self._priced
        if any(map(is_empty, program.rows)) or not has_whole_solution(program, self._clock):
            self.infeasible = _NOT_WHOLE
            return
        try:
            price_bound(program, [0] * len(prices), True, self._clock)
        except Empty:
            self.infeasible = _EMPTY


def _on_its_grid(model: LinearModel) -> Unnamed:
    try:
        return model.on_its_grid()
    except InputError:
        raise TooCostly("the continuous variables have no grid") from None
    except Stopped:  # it has no limit, so this is Ctrl-C
        raise KeyboardInterrupt from None


def _is_rounded(saved: SavedResult, objective: Exact) -> bool:
    """Whether a solution file states the objective to the digits that solvers write there."""
    assert saved.objective is not None
    return saved.is_rounded and (saved.objective - objective) ** 2 * 10**24 <= objective**2


def _check_bound(found: Findings, claimed: Exact, objective: Exact | None) -> None:
    so = ", and with it that the solution is optimal" if claimed == objective else ""
    claim = f"The bound {short_text(claimed)}{so}"
    if objective is not None and found.sign * claimed > found.sign * objective:
        found.faults.append(f"The solution is better than the bound {claimed}.")
    else:
        found.judge_bound(claim, "the prices")


def _check_status(
    found: Findings, problem: Program | LinearModel, saved: SavedResult, objective: Exact | None
) -> None:
    if saved.status == "optimal" and objective is not None and saved.bound != objective:
        found.faults.append(
            f'The status is "optimal", but the bound is {saved.bound}, not {objective}.'
        )
    elif saved.status == "infeasible" and objective is not None:
        found.faults.append('The status is "infeasible", but the file holds a solution.')
    elif saved.status == "unbounded" and (objective is None or saved.ray is None):
        found.unchecked.append("That the objective is unbounded: it takes a solution and a ray.")
    elif saved.status == "unbounded":
        try:
            _check_ray(problem, saved.ray)
            found.confirmed.append("The objective is unbounded along the ray.")
        except (Violation, InputError) as fault:
            found.faults.append(f"The ray is not valid. {_sentence(fault)}")


def _objective(problem: Program | LinearModel, saved: SavedResult) -> Exact:
    if isinstance(problem, Program):
        is_named = isinstance(saved.x, Mapping)
        given = by_bricks(problem, saved.x) if is_named else (saved.x, saved.copies)
        return solutions.check_solution(problem, *given)
    return models.objective(problem, _by_name(problem, saved.x, "x"))


def _check_ray(problem: Program | LinearModel, ray: object) -> None:
    if isinstance(problem, Program):
        solutions.check_ray(problem, ray)
    else:
        models.check_ray(problem, _by_name(problem, ray, "ray"))


def _by_name(model: LinearModel, values: object, field: str) -> list[Exact]:
    """A variable that is not listed is 0."""
    if not isinstance(values, Mapping):
        raise Violation(f"{field} must map the names of the variables to their values.")
    point: dict[str, Exact] = dict.fromkeys(model.variables, 0)
    for name, value in values.items():
        if name not in point:
            raise Violation(f"{model.name} has no variable {shown(name)}.")
        point[name] = documents.number(value, f'Variable "{name}"')
    return list(point.values())


def _sentence(fault: Exception) -> str:
    text = str(fault).removesuffix(".")
    return f"{text if text.startswith(('x', 'ray', 'copies')) else text[:1].upper() + text[1:]}."
