"""Large schedules: the time to a proven 1%, and how well the limits hold.

speed   every family at 10,000 machines, and a million jobs of class_many
stop    how late a run returns after its time limit and after Ctrl-C, at several moments
memory  the memory that a run adds to the process, under several limits

Every run has a process of its own. The clock of `speed` starts at lists of numbers, and the others
once the Instance is made.
"""

import argparse
import os
import resource
import signal
import sys
import threading
import time

import nfold
from bench.families.schedules import FAMILIES
from bench.isolated import hardware, isolated, print_head, print_row

MILLION = ("class_many", 20_000)
# Family, machines and method. The goal of `schedule` is out of reach, so it is always stopped.
STOPPED = [
    ("class_tight", 10_000, "auto"),
    ("splittable_heavy", 10_000, "eptas"),
    ("class_many", 20_000, "eptas"),
    ("preemptive_tight", 400_000, "auto"),
    ("splittable_heavy", 200_000, "decide"),
]
UNREACHABLE = 1e-6
MEGABYTE = 2**20


def make(family: str, machines: int, seed: int = 1) -> nfold.Instance:
    return nfold.Instance(**FAMILIES[family](machines, seed))


def speed(family: str, machines: int, seed: int, limit: float, threads: int) -> tuple[object, ...]:
    data = FAMILIES[family](machines, seed)
    nfold.schedule(nfold.Instance("class", 1, [1], [1], [0]))  # loads the code
    began, cpu = time.perf_counter(), time.process_time()
    plan = nfold.schedule(nfold.Instance(**data), time_limit=limit, threads=threads)
    seconds = (f"{time.perf_counter() - began:.3f}", f"{time.process_time() - cpu:.3f}")
    jobs, megabytes = len(data["processing"]), peak_bytes() // MEGABYTE
    return jobs, f"{plan.gap:.2%}", *seconds, megabytes, plan.stopped_by


def call(instance: nfold.Instance, method: str, T: float, **limits: float) -> str:
    if method == "decide":
        return nfold.decide(instance, T, 0.05, **limits).stopped_by
    return nfold.schedule(instance, eps=UNREACHABLE, method=method, **limits).stopped_by


def lateness(family: str, machines: int, method: str, moments: list[float]) -> list[float]:
    """The time of the first schedule, and the most by which a limit and a Ctrl-C were passed.

    Moments count from the first schedule, which is made whatever the limit. They go to the limit
    and to Ctrl-C in turn.
    """
    instance, began = make(family, machines), time.perf_counter()
    T = nfold.schedule(instance, time_limit=0).lower_bound
    first, late = time.perf_counter() - began, [0.0, 0.0]
    for turn, moment in enumerate(moments):
        timer = threading.Timer(first + moment, os.kill, (os.getpid(), signal.SIGINT))
        began = time.perf_counter()
        try:
            if turn % 2:
                timer.start()
            call(instance, method, T, time_limit=first + moment + 60 * (turn % 2))
        except nfold.Interrupted:
            pass
        finally:
            timer.cancel()
        late[turn % 2] = max(late[turn % 2], time.perf_counter() - began - first - moment)
    return [first, *late]


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def memory(family: str, machines: int, method: str, megabytes: int, limit: float) -> list[object]:
    """What the peak grows by, beyond that of the input and a first schedule."""
    instance = make(family, machines)
    T, before = nfold.schedule(instance, time_limit=0).lower_bound, peak_bytes()
    stopped_by = call(instance, method, T, memory_limit=megabytes * MEGABYTE, time_limit=limit)
    return [(peak_bytes() - before) // MEGABYTE, stopped_by]


def report_speed(options: argparse.Namespace) -> None:
    titles = ("jobs", "gap", "seconds", "CPU", "peak, MB", "stopped by")
    print_head("family/machines/seed", *titles, first=30)
    for case in [*((family, options.machines) for family in options.families), MILLION]:
        for seed in options.seeds:
            given = (*case, seed, options.limit, options.threads)
            cells = isolated(options.limit, speed, *given) or ["no answer"]
            print_row(f"{case[0]}/{case[1]}/{seed}", *cells, first=30)


def report_stop(options: argparse.Namespace) -> None:
    print_head("family/machines/method", "first", "after limit", "Ctrl-C", first=32)
    for case in STOPPED:
        found = isolated(2 * sum(options.moments), lateness, *case, options.moments)
        cells = [f"{seconds:.2f}" for seconds in found] if found else ["no answer"]
        print_row("/".join(map(str, case)), *cells, first=32)


def report_memory(options: argparse.Namespace) -> None:
    print_head("family/machines/method", "limit, MB", "added, MB", "stopped by", first=32)
    for case in STOPPED:
        for megabytes in options.megabytes:
            cells = isolated(options.limit, memory, *case, megabytes, options.limit / 3)
            print_row("/".join(map(str, case)), megabytes, *cells or ["no answer"], first=32)


def main() -> None:
    reports = {"speed": report_speed, "stop": report_stop, "memory": report_memory}
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("report", choices=reports)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--machines", type=int, default=10_000, metavar="M")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--threads", type=int, default=2, help="for speed")
    parser.add_argument("--limit", type=float, default=30.0, help="seconds; memory takes a third")
    parser.add_argument("--moments", nargs="+", type=float, default=[0.2, 0.5, 1, 2, 3, 4, 6, 8])
    parser.add_argument("--megabytes", nargs="+", type=int, default=[50, 250, 1000])
    options = parser.parse_args()
    print(f"On {hardware()}\n")
    reports[options.report](options)


if __name__ == "__main__":
    main()
