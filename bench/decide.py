"""How far the paper's constants go: `python -m bench.decide [SECONDS]`.

For each family at 20 machines, and T the makespan of a schedule within 2% of the optimum, ε falls
until `decide` is refused or passes the time limit. The table shows the last ε that was answered,
and the program's global rows without and with containers.
"""

import sys
import time
from fractions import Fraction

import nfold
from bench.families import schedules

DENOMINATORS = {
    "class": (2, 3, 4, 5, 6),
    "splittable": (5, 10, 20, 30, 50),
    "preemptive": (2, 3, 4, 5, 6, 8),
}


def rows(instance, T, epsilon, containers):
    try:
        return nfold.build_mcip(instance, T, epsilon, containers=containers).program().r
    except nfold.InputError:
        return "-"


def last_answered(instance, T, limit):
    last = None
    for epsilon in (Fraction(1, k) for k in DENOMINATORS[instance.model]):
        began = time.process_time()
        try:
            decision = nfold.decide(instance, T, epsilon, time_limit=limit, threads=1)
        except nfold.InputError:
            break
        if decision.status == "unknown":
            break
        last = epsilon, float(decision.guarantee / T), time.process_time() - began
    return last


def main(limit):
    print("| family | ε | factor | CPU seconds | rows | with containers |\n" + "|---" * 6 + "|")
    for name, family in schedules.FAMILIES.items():
        instance = nfold.Instance(**family(20, 1))
        T = nfold.schedule(instance, eps=0.02).makespan
        if (last := last_answered(instance, T, limit)) is None:
            print(f"| {name} | none | | | | |")
            continue
        epsilon, factor, seconds = last
        plain, boxed = (rows(instance, T, epsilon, containers) for containers in (False, True))
        print(
            f"| {name} | {epsilon} | {factor:.2f} | {seconds:.1f} | {plain} | {boxed} |", flush=True
        )


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 10)
