"""The share of the MCIP's master LP in a schedule's time, and HiGHS on the same LPs.

Each instance is scheduled twice with method="eptas", on one thread: once for the time, and once to
watch the master. HiGHS keeps one model for each relaxation, gets the new columns and costs of each
round, and starts from its last basis. Only its `run` is timed, and it must reach the same optimum.
"""

import argparse
import time
from dataclasses import dataclass
from unittest import mock

import highspy
import numpy as np

import nfold
from bench.families.schedules import FAMILIES
from bench.isolated import hardware, isolated, print_head, print_row
from nfold import _core

# The families in which the MCIP has work to do.
HARD = [name for name in FAMILIES if name.endswith(("heavy", "tight"))]
STRATEGIES = {"dual": 1, "primal": 4}  # of HiGHS's simplex


@dataclass
class Totals:
    lps: int = 0
    seconds: float = 0  # of the whole run
    core: float = 0
    master: float = 0
    highs: float = 0
    disagreements: int = 0


class Follower:
    """Solves each LP of one call of the core again."""

    def __init__(self, totals: Totals, strategy: str) -> None:
        self.totals, self.strategy = totals, strategy
        self.highs, self.shape = highspy.Highs(), None

    def __call__(self, lp: _core.MasterLp) -> None:
        sides, cost = np.array(lp.rhs + lp.counts), np.array(lp.cost)
        known = self.highs.getNumCol()
        if self.shape is None or len(cost) < known or not self.continues(sides):
            self.begin(sides)
        self.add_columns(lp)
        every = np.arange(len(cost), dtype=np.int32)
        self.highs.changeColsCost(len(cost), every, cost)
        self.highs.changeColsBounds(len(cost), every, 0 * cost, np.where(lp.is_open, np.inf, 0))
        began = time.perf_counter()
        self.highs.run()
        totals = self.totals
        totals.highs += time.perf_counter() - began
        totals.master += lp.seconds
        totals.lps += 1
        # The objective counts machines, less those of the first prices.
        error = abs(self.highs.getInfo().objective_function_value - lp.objective)
        totals.disagreements += error > 1e-3 * max(1, abs(lp.objective))

    def continues(self, sides: np.ndarray) -> bool:
        return self.shape.shape == sides.shape and np.allclose(self.shape, sides, atol=1e-5)

    def begin(self, sides: np.ndarray) -> None:
        self.highs, self.shape = highspy.Highs(), sides
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("solver", "simplex")
        self.highs.setOptionValue("simplex_strategy", STRATEGIES[self.strategy])
        self.highs.addRows(len(sides), sides, sides, 0, [], [], [])

    def add_columns(self, lp: _core.MasterLp) -> None:
        first = self.highs.getNumCol()
        starts, brick = np.array(lp.starts[first:]), np.array(lp.brick[first:], int)
        ends, counted = starts[1:][brick >= 0] - starts[0], brick[brick >= 0]
        rows = np.insert(np.array(lp.rows[starts[0] :], int), ends, len(lp.rhs) + counted)
        values = np.insert(np.array(lp.values[starts[0] :], float), ends, 1)
        starts = starts[:-1] - starts[0] + np.cumsum(brick >= 0) - (brick >= 0)
        zeros = np.zeros(len(brick))
        self.highs.addCols(len(brick), zeros, zeros, zeros, len(rows), starts, rows, values)


def measure(family: str, machines: int, eps: float, strategy: str) -> Totals:
    instance, totals, solve = nfold.Instance(**FAMILIES[family](machines, 1)), Totals(), _core.solve

    def timed(*arguments, **options):
        began = time.perf_counter()
        outcome = solve(*arguments, **options)
        totals.core += time.perf_counter() - began
        return outcome

    def watched(*arguments, **options):
        return solve(*arguments, **options, on_master=Follower(totals, strategy))

    for replacement in (watched, timed):
        with mock.patch.object(_core, "solve", replacement):
            totals.seconds = nfold.schedule(instance, eps=eps, method="eptas", threads=1).seconds
    return totals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=HARD)
    parser.add_argument("--machines", nargs="+", type=int, default=[100, 1000], metavar="M")
    parser.add_argument("--eps", type=float, default=0.02)
    parser.add_argument("--simplex", choices=STRATEGIES, default="primal", help="of HiGHS")
    parser.add_argument("--limit", type=float, default=120.0, help="seconds for each row")
    options = parser.parse_args()
    print(f"Seconds to a proven gap of {options.eps:g}, on {hardware()}\n")
    titles = ("in all", "in the core", "master", "share", "LPs", "HiGHS", "ratio", "other value")
    print_head("family/machines", *titles)
    for machines in options.machines:
        for family in options.families:
            name = f"{family}/{machines}"
            run = isolated(options.limit, measure, family, machines, options.eps, options.simplex)
            if run is None or not run.lps:
                print_row(name, "too slow" if run is None else "no LP")
                continue
            seconds = (f"{value:.3f}" for value in (run.seconds, run.core, run.master))
            share, ratio = f"{run.master / run.seconds:.0%}", f"{run.highs / run.master:.1f}"
            print_row(name, *seconds, share, run.lps, f"{run.highs:.3f}", ratio, run.disagreements)


if __name__ == "__main__":
    main()
