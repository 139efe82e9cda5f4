"""Optima of tiny scheduling instances, by methods that share nothing with the package.

An instance is a dict of the arguments of `nfold.Instance`, with whole or Fraction times.
"""

from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product

import numpy as np


def tiny(model, seed, machines=None):
    """A seeded instance whose optimum takes milliseconds, or a fraction of a second."""
    rng = np.random.default_rng(seed)
    m = machines or int(rng.integers(2, 4))
    top = int(rng.choice([6, 30, 200]))
    most_setup = max(2, int(top * rng.choice([0.1, 0.5, 1.5])))
    n = int({"class": rng.integers(2, 9), "splittable": rng.integers(1, 5)}.get(model, m + 1))
    k = int(rng.integers(1, 5)) if model == "class" else n
    data = {
        "model": model,
        "machines": m,
        "processing": rng.integers(top // 2 if model == "preemptive" else 0, top, n).tolist(),
        "setup": rng.integers(0, most_setup, k).tolist(),
    }
    return data | ({"classes": rng.integers(0, k, n).tolist()} if model == "class" else {})


def optimum(data):
    """The least makespan. For preemptive jobs see `preemptive_optimum`."""
    if not len(data["processing"]):
        return Fraction(0)
    find = {"class": class_optimum, "splittable": splittable_optimum}
    return Fraction(find.get(data["model"], preemptive_optimum)(data))


def class_optimum(data):
    """Dynamic program over the sets of jobs. Up to about 11 jobs."""
    p, s, classes = data["processing"], data["setup"], data["classes"]
    load = []
    for subset in range(1 << len(p)):
        jobs = [j for j in range(len(p)) if subset >> j & 1]
        load.append(sum(p[j] for j in jobs) + sum(s[k] for k in {classes[j] for j in jobs}))
    best = load
    for _ in range(min(data["machines"], len(p)) - 1):
        fewer, best = best, best.copy()
        for subset in range(len(load)):
            part = subset
            while part:
                best[subset] = min(best[subset], max(load[part], fewer[subset ^ part]))
                part = (part - 1) & subset
    return best[-1]


def splittable_optimum(data):
    """Tries every choice of jobs for each machine. Up to about 5 jobs on 3 machines.

    For one choice, the least makespan is the highest average load of a set of machines, counting
    their setups and the jobs that visit no other machine (max-flow min-cut).
    """
    p, s, m = data["processing"], data["setup"], data["machines"]
    subsets = range(1 << len(p))
    work, setups = (
        [sum(x for j, x in enumerate(t) if u >> j & 1) for u in subsets] for t in (p, s)
    )
    everything, best = subsets[-1], None

    def average(choice, inside):
        elsewhere = 0
        for i in set(range(m)) - set(inside):
            elsewhere |= choice[i]
        confined = work[everything & ~elsewhere] + sum(setups[choice[i]] for i in inside)
        return Fraction(confined, len(inside))

    groups = [inside for k in range(m, 0, -1) for inside in combinations(range(m), k)]
    for choice in combinations_with_replacement(subsets, m):
        covered = np.bitwise_or.reduce(choice) == everything
        if covered and (best is None or all(average(choice, group) < best for group in groups)):
            best = max(average(choice, group) for group in groups)
    return best


def preemptive_optimum(data, extra=None):
    """The best schedule with at most `extra` parts more than jobs; the default is m.

    The value is always that of an exactly checked schedule, so no valid bound is above it. It is
    the optimum unless further parts help. Up to about 4 jobs on 3 machines.
    """
    p, s, m = data["processing"], data["setup"], data["machines"]
    if len(p) <= m:
        return max(a + b for a, b in zip(p, s, strict=True))
    best = Fraction(class_optimum({**data, "classes": range(len(p))}))
    candidates = []
    for count in range(1, (m if extra is None else extra) + 1):
        for cut in combinations_with_replacement(range(len(p)), count):
            average = Fraction(sum(p) + sum(s) + sum(s[j] for j in cut), m)
            longest = max(p[j] + s[j] * (1 + cut.count(j)) for j in range(len(p)))
            candidates.append((max(average, longest), count, cut))
    for least, _, cut in sorted(candidates):
        if least < best:
            best = _best_with_parts(p, s, m, sorted([*range(len(p)), *cut]), least, best)
    return best


def _best_with_parts(p, s, m, job, least, best):
    """HiGHS chooses machines and an order; the times are then worked out exactly."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    parts, big = range(len(job)), float(best)
    pairs = [(a, b) for a, b in combinations(parts, 2) if job[a] != job[b]]
    names = ["T", *product(("start", "amount"), parts), *product(("on",), parts, range(m))]
    names += [("before", *pair) for a, b in pairs for pair in ((a, b), (b, a))]
    index = {name: k for k, name in enumerate(names)}
    rows = []

    def require(terms, low, high=np.inf):
        row = np.zeros(len(names))
        for name, factor in terms:
            row[index[name]] += factor
        rows.append((row, float(low), float(high)))

    def minus_end(a):
        return [(("start", a), -1), (("amount", a), -1)]

    for j, time in enumerate(p):
        require([(("amount", a), 1) for a in parts if job[a] == j], time, time)
    for a in parts:
        require([(("on", a, i), 1) for i in range(min(m, a + 1))], 1, 1)
        follows = a + 1 in parts and job[a + 1] == job[a]
        require([(("start", a + 1) if follows else "T", 1), *minus_end(a)], s[job[a]])
    for a, b in pairs:
        for x, y in ((a, b), (b, a)):
            require([(("start", y), 1), *minus_end(x), (("before", x, y), -big)], s[job[x]] - big)
        for i in range(m):
            ordered = [(("before", a, b), 1), (("before", b, a), 1)]
            require([*ordered, (("on", a, i), -1), (("on", b, i), -1)], -1)
    binary = np.arange(len(names)) > 2 * len(job)
    found = milp(
        np.eye(len(names))[0],
        constraints=LinearConstraint(*map(np.array, zip(*rows, strict=True))),
        integrality=binary,
        bounds=Bounds(np.eye(len(names))[0] * float(least), np.where(binary, 1, big * (1 - 1e-5))),
        options={"mip_rel_gap": 0},
    )
    if found.x is None:
        return best
    value = dict(zip(names, found.x, strict=True))
    amount = [Fraction(max(0, value["amount", a])).limit_denominator(60) for a in parts]
    for j, time in enumerate(p):
        own = [a for a in parts if job[a] == j]
        amount[max(own, key=amount.__getitem__)] += time - sum(amount[a] for a in own)
    assert min(amount) >= 0
    job_free, machine_free = [0] * len(p), [0] * m
    for a in sorted(parts, key=lambda a: 2 * value["start", a] + s[job[a]] + value["amount", a]):
        i = max(range(min(m, a + 1)), key=lambda i: value["on", a, i])
        end = max(job_free[job[a]], machine_free[i]) + s[job[a]] + amount[a]
        job_free[job[a]] = machine_free[i] = end
    return min(best, max(machine_free))
