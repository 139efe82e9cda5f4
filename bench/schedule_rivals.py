"""HiGHS and CP-SAT on the usual models of the three scheduling problems, for whole times.

Class and splittable: the assignment model. Preemptive: for CP-SAT, up to three intervals for each
job; for HiGHS the splittable model with a limit on each job's length, which gives only a bound.
CP-SAT has whole amounts, so outside the class model its bound holds only up to their rounding.
Building a model is not timed, and what a rival claims is taken at its word.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

# A model with more pairs of a job and a machine takes longer to build than it is given to solve.
MOST_PAIRS = 600_000
PIECES = 3

Data = dict[str, Any]


@dataclass(frozen=True)
class Claim:
    makespan: float | None = None
    bound: float = 0.0

    @property
    def gap(self) -> float:
        return self.makespan / self.bound - 1 if self.makespan and self.bound else math.inf


def _classes(data: Data) -> list[int]:
    return data.get("classes") or list(range(len(data["processing"])))


def _simple_bound(data: Data) -> float:
    """Both rivals are told what anyone would work out first."""
    p, s, m = data["processing"], data["setup"], data["machines"]
    share = m if data["model"] == "splittable" else 1
    longest = max(time / share + s[k] for time, k in zip(p, _classes(data), strict=True))
    return max(longest, (sum(p) + sum(s)) / m)


def highs(data: Data, limit: float) -> Claim:
    import highspy

    p, s, m, classes = data["processing"], data["setup"], data["machines"], _classes(data)
    # x[j, i]: the part of job j on machine i. y[k, i]: the machine pays setup k. Then T.
    x, y = np.split(np.arange((len(p) + len(s)) * m).reshape(-1, m), [len(p)])
    T = x.size + y.size
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("time_limit", limit)
    model.addVars(T + 1, [0] * T + [_simple_bound(data)], [1] * T + [np.inf])
    model.changeColCost(T, 1)
    whole = np.arange(0 if data["model"] == "class" else x.size, T)
    model.changeColsIntegrality(len(whole), whole, [highspy.HighsVarType.kInteger] * len(whole))

    def at_most_T(columns: list[int], values: list[int], constant: int = 0) -> None:
        model.addRow(-np.inf, -constant, len(columns) + 1, [*columns, T], [*values, -1])

    for j, k in enumerate(classes):
        model.addRow(1, 1, m, x[j], [1] * m)
        for i in range(m):
            model.addRow(-np.inf, 0, 2, [x[j, i], y[k, i]], [1, -1])
        if data["model"] == "preemptive":
            at_most_T(y[j], [s[j]] * m, p[j])
    for i in range(m):
        at_most_T([*x[:, i], *y[:, i]], [*p, *s])
    model.run()
    info = model.getInfo()
    found = math.isfinite(info.objective_function_value) and data["model"] != "preemptive"
    bound = max(info.mip_dual_bound, _simple_bound(data))
    return Claim(info.objective_function_value if found else None, bound)


def cp_sat(data: Data, limit: float) -> Claim:
    from ortools.sat.python import cp_model

    model, least = cp_model.CpModel(), math.ceil(_simple_bound(data))
    T = model.new_int_var(least, 3 * least, "")
    (_intervals if data["model"] == "preemptive" else _assignment)(model, data, T, 3 * least)
    model.minimize(T)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Claim(solver.objective_value if found else None, max(least, solver.best_objective_bound))


def _assignment(model: Any, data: Data, T: Any, horizon: int) -> None:
    p, s, machines = data["processing"], data["setup"], range(data["machines"])
    pays = [[model.new_bool_var("") for _ in machines] for _ in s]
    loads = [[setup * pays[k][i] for k, setup in enumerate(s)] for i in machines]
    for time, k in zip(p, _classes(data), strict=True):
        steps = time if data["model"] == "splittable" and time else 1
        shares = [model.new_int_var(0, min(steps, horizon), "") for _ in machines]
        model.add(sum(shares) == steps)
        for i in machines:
            model.add(shares[i] <= min(steps, horizon) * pays[k][i])
            loads[i].append(time // steps * shares[i])
    for load in loads:
        model.add(sum(load) <= T)


def _intervals(model: Any, data: Data, T: Any, horizon: int) -> None:
    """Intervals fit on m machines exactly when no more than m of them meet."""
    intervals, lengths = [], []
    for time, setup in zip(data["processing"], data["setup"], strict=True):
        amounts, spans = [], []
        for piece in range(PIECES):
            start, length, end, amount = (model.new_int_var(0, horizon, "") for _ in range(4))
            used = model.new_bool_var("") if piece else model.new_constant(1)
            model.add(amount <= time * used)
            model.add(length == amount + setup * used)
            model.add(end <= T)
            intervals.append(model.new_interval_var(start, length, end, ""))
            amounts.append(amount)
            lengths.append(length)
            spans.append((start, end))
        model.add(sum(amounts) == time)
        for (_, end), (start, _) in pairwise(spans):
            model.add(end <= start)
    model.add_cumulative(intervals, [1] * len(intervals), data["machines"])
    model.add(sum(lengths) <= data["machines"] * T)


RIVALS = {"HiGHS": highs, "CP-SAT": cp_sat}
