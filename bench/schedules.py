"""The proven gap of a schedule, makespan / bound − 1, after a time limit.

nfold runs once for each eps, from lists to a checked schedule, and stops when it has proven eps.
HiGHS and CP-SAT each get the whole limit. "both" takes the better of their schedules and the better
of their bounds. Every run has a process of its own.
"""

import argparse
import math
import time

import nfold
from bench.families.schedules import FAMILIES
from bench.isolated import hardware, isolated, print_head, print_row
from bench.schedule_rivals import MOST_PAIRS, RIVALS, Claim

Case = tuple[str, int, int]  # family, machines, seed


def make(case: Case) -> dict:
    return FAMILIES[case[0]](*case[1:])


def run_nfold(case: Case, eps: float, limit: float) -> tuple[float, float, bool]:
    """The gap, the seconds, and whether eps was proven."""
    data = make(case)
    nfold.schedule(nfold.Instance("class", 1, [1], [1], [0]))  # loads the code
    began = time.perf_counter()
    plan = nfold.schedule(nfold.Instance(**data), eps=eps, time_limit=limit)
    return plan.gap, time.perf_counter() - began, plan.stopped_by == "goal"


def run_rival(name: str, case: Case, limit: float) -> Claim:
    return RIVALS[name](make(case), limit)


def rival_gaps(case: Case, names: list[str], limit: float) -> list[float]:
    """Each rival's gap, and last that of all together. A model too large to build has none."""
    if len(make(case)["processing"]) * case[1] > MOST_PAIRS:
        return [math.nan] * (len(names) + 1)
    claims = [isolated(limit, run_rival, name, case, limit) or Claim() for name in names]
    makespan = min((claim.makespan for claim in claims if claim.makespan), default=None)
    claims.append(Claim(makespan, max(claim.bound for claim in claims)))
    return [claim.gap for claim in claims]


def percent(gap: float) -> str:
    return "too large" if math.isnan(gap) else "none" if math.isinf(gap) else f"{gap:.2%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--machines", nargs="+", type=int, default=[20, 100, 1000], metavar="M")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--eps", nargs="+", type=float, default=[0.01, 0.001])
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, default=list(RIVALS))
    parser.add_argument("--limit", type=float, default=10.0, help="seconds for each run")
    options = parser.parse_args()
    limit, rivals, width = options.limit, options.rivals, 30
    cases = [(f, m, s) for m in options.machines for f in options.families for s in options.seeds]
    others = [*rivals, "both"] if rivals else []
    ours = [title for eps in options.eps for title in (f"eps={eps:g}", "seconds")]
    print(f"Proven gap within {limit:g} s, on {hardware()}\n")
    print_head("family/machines/seed", *ours, *others, first=width)
    proven = dict.fromkeys([*options.eps, *others], 0)
    for case in cases:
        cells = []
        for eps in options.eps:
            run = isolated(limit, run_nfold, case, eps, limit)
            gap, seconds, reached = run or (math.inf, math.inf, False)
            cells += [percent(gap), f"{seconds:.2f}"]
            proven[eps] += reached
        for name, gap in zip(
            others, rival_gaps(case, rivals, limit) if rivals else [], strict=True
        ):
            cells.append(percent(gap))
            proven[name] += gap <= options.eps[0]
        print_row("/".join(map(str, case)), *cells, first=width)
    counts = [f"nfold proves {eps:g} on {proven[eps]}" for eps in options.eps]
    counts += [f"{name} {options.eps[0]:g} on {proven[name]}" for name in others]
    print(f"\nOf {len(cases)}: {'; '.join(counts)}.")


if __name__ == "__main__":
    main()
