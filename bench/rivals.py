"""HiGHS, SCIP and CP-SAT on the flat form of a linear n-fold program with finite bounds.

Each is asked for a proven optimum (no gap) and may use every core. Only its solving is timed, not
the building of its model. Each library is imported where it is used: they clash in one process.
"""

import time
from dataclasses import dataclass

import numpy as np

import nfold


@dataclass(frozen=True)
class Flat:
    """Minimise cost·x over integer lower ≤ x ≤ upper, subject to the rows."""

    cost: list[int]
    lower: list[int]
    upper: list[int]
    rows: list[tuple[list[int], list[int], float, float]]  # columns, values, at least, at most


@dataclass(frozen=True)
class Claim:
    """What a rival says, before any check."""

    status: str  # "optimal", "infeasible" or "stopped"
    x: list[float] | None
    seconds: float


def flatten(program: nfold.Program) -> Flat:
    n, t = program.n, program.t
    A1 = np.broadcast_to(program.A1, (n, program.r, t))
    A2 = np.broadcast_to(program.A2, (n, program.s, t))
    rows = [
        _row(A1[:, k].ravel(), 0, sense, program.b1[k]) for k, sense in enumerate(program.sense1)
    ]
    b2, senses = program.b2, list(enumerate(program.sense2))
    rows += [_row(A2[i, k], i * t, sense, b2[i, k]) for i in range(n) for k, sense in senses]
    cost = -program.cost if program.maximize else program.cost
    return Flat(*(table.ravel().tolist() for table in (cost, program.lower, program.upper)), rows)


def _row(
    values: np.ndarray, offset: int, sense: str, side: int
) -> tuple[list[int], list[int], float, float]:
    used = np.flatnonzero(values)
    low, high = -np.inf if sense == "<=" else int(side), np.inf if sense == ">=" else int(side)
    return (used + offset).tolist(), values[used].tolist(), low, high


def highs(flat: Flat, limit: float) -> Claim:
    import highspy

    model, size = highspy.Highs(), len(flat.cost)
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": limit}.items():
        model.setOptionValue(option, value)
    model.addVars(size, flat.lower, flat.upper)
    model.changeColsCost(size, np.arange(size), flat.cost)
    model.changeColsIntegrality(size, np.arange(size), [highspy.HighsVarType.kInteger] * size)
    for columns, values, low, high in flat.rows:
        model.addRow(low, high, len(columns), columns, values)
    began = time.perf_counter()
    model.run()
    seconds = time.perf_counter() - began
    statuses = highspy.HighsModelStatus
    names = {statuses.kOptimal: "optimal", statuses.kInfeasible: "infeasible"}
    solution = model.getSolution()
    x = solution.col_value if solution.value_valid else None
    return Claim(names.get(model.getModelStatus(), "stopped"), x, seconds)


def scip(flat: Flat, limit: float) -> Claim:
    from pyscipopt import ExprCons, Model, quicksum

    model = Model()
    model.hideOutput()
    model.setParam("limits/time", limit)
    x = [
        model.addVar(vtype="I", lb=low, ub=high, obj=cost)
        for low, high, cost in zip(flat.lower, flat.upper, flat.cost, strict=True)
    ]
    for columns, values, low, high in flat.rows:
        left = quicksum(value * x[column] for column, value in zip(columns, values, strict=True))
        model.addCons(ExprCons(left, *(None if np.isinf(side) else side for side in (low, high))))
    began = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - began
    status = model.getStatus() if model.getStatus() in ("optimal", "infeasible") else "stopped"
    return Claim(status, [model.getVal(v) for v in x] if model.getNSols() else None, seconds)


def cp_sat(flat: Flat, limit: float) -> Claim:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    x = [model.new_int_var(low, high, "") for low, high in zip(flat.lower, flat.upper, strict=True)]
    for columns, values, low, high in flat.rows:
        left = cp_model.LinearExpr.weighted_sum([x[column] for column in columns], values)
        model.add_linear_constraint(left, max(low, cp_model.INT_MIN), min(high, cp_model.INT_MAX))
    model.minimize(cp_model.LinearExpr.weighted_sum(x, flat.cost))
    began = time.perf_counter()
    status = solver.solve(model)
    seconds = time.perf_counter() - began
    names = {cp_model.OPTIMAL: "optimal", cp_model.INFEASIBLE: "infeasible"}
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    point = [solver.value(v) for v in x] if found else None
    return Claim(names.get(status, "stopped"), point, seconds)


RIVALS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}
