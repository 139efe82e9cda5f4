"""How much of the bounds `nfold.check` confirms, and in what CPU time.

python -m bench.checks schedules 5 20 100
python -m bench.checks programs 100 1000 --seeds 1
"""

import argparse
import time
from collections import Counter

import nfold
from bench.families import programs, schedules


def _checked(kind: str, family: str, size: int, seed: int) -> tuple[nfold.Report, bool, float]:
    """The report, whether all that is not from a search was confirmed, and the check's time."""
    problem: nfold.Instance | nfold.Program
    answer: nfold.Schedule | nfold.Result
    if kind == "schedules":
        problem = nfold.Instance(**schedules.FAMILIES[family](size, seed))
        answer = nfold.schedule(problem, time_limit=60)
    else:
        problem = nfold.Program(**programs.FAMILIES[family](size, seed))
        answer = nfold.solve(problem, time_limit=60)
    start = time.process_time()
    report = nfold.check(problem, answer)
    finished = all("search alone" in claim for claim in report.unchecked)
    return report, finished and report.recomputed_bound is not None, time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=("schedules", "programs"))
    parser.add_argument("sizes", type=int, nargs="+", help="machines or bricks")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    families = (schedules if arguments.kind == "schedules" else programs).FAMILIES
    for size in arguments.sizes:
        tally, widest, seconds = Counter[str](), 0.0, []
        for family in families:
            for seed in range(1, arguments.seeds + 1):
                report, recomputed, spent = _checked(arguments.kind, family, size, seed)
                tally.update(answers=1, faults=int(not report), recomputed=int(recomputed))
                tally.update(confirmed=int(report.search_part == 0))
                if report.search_part and report.claimed_bound:
                    widest = max(widest, abs(float(report.search_part / report.claimed_bound)))
                seconds.append((round(spent, 2), family))
        print(size, dict(tally), f"largest search part {widest:.4%}", "slowest", max(seconds))


if __name__ == "__main__":
    main()
