"""How nfold's time and memory grow with n, and what each of its fast paths gains."""

import argparse
import math
import resource
import statistics
import sys
import time
import timeit
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import nfold
from bench.families import applied
from bench.families.programs import FAMILIES
from bench.isolated import hardware, isolated, print_head, print_row
from bench.programs import STANDARD
from bench.runs import warm_up
from nfold import _core
from nfold.solver.engine import run_core
from nfold.support.control import Run

MEGABYTE = 10**6
# Every size takes a median, since a first run pays for fresh memory that later ones reuse.
LEAST_RUNS = 3
LEAST_SECONDS = 0.5
TURNS = 5
FEW_ROWS = ["coupons", "coupons5", "quantisation"]  # applied families, solved to a gap of 1e-5


@dataclass(frozen=True)
class Measurement:
    seconds: float
    input_bytes: int
    peak_bytes: int  # of the whole process, with Python and the input arrays


def measure(
    family: str, n: int, seed: int, limit: float, options: dict[str, Any]
) -> Measurement | None:
    """The cost of going from arrays to a proven optimum, or None when the limit comes first."""
    data, threads = FAMILIES[family](n, seed), options.pop("threads", None)
    warm_up()
    times: list[float] = []
    peak = 0
    while len(times) < LEAST_RUNS or sum(times) < LEAST_SECONDS:
        began = time.perf_counter()
        control = Run(time_limit=limit, threads=threads).control
        if run_core(nfold.Program(**data), control, **options).outcome.status != "optimal":
            return None
        times.append(time.perf_counter() - began)
        peak = peak or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    size = sum(array.nbytes for array in data.values())
    return Measurement(
        statistics.median(times), size, peak * (1 if sys.platform == "darwin" else 1024)
    )


def run(options: argparse.Namespace, family: str, n: int, **setting: Any) -> Measurement | None:
    limit = options.limit
    return isolated(LEAST_RUNS * limit, measure, family, n, options.seed, limit, setting)


def seconds(measured: Measurement | None, limit: float) -> str:
    return f"{measured.seconds:.4f}" if measured else f">{limit:g}"


def sizes(options: argparse.Namespace) -> None:
    print("\nGrowth with n\n")
    print_head("instance", "seconds", "input MB", "peak MB")
    curves: dict[str, dict[int, float]] = {family: {} for family in options.families}
    for family, curve in curves.items():
        for n in options.sizes:
            measured, memory = run(options, family, n), ["-", "-"]
            if measured:
                curve[n] = measured.seconds
                memory = [
                    f"{b / MEGABYTE:.0f}" for b in (measured.input_bytes, measured.peak_bytes)
                ]
            print_row(f"{family}/{n}/{options.seed}", seconds(measured, options.limit), *memory)
    if options.plot:
        draw(curves, options.plot)


def draw(curves: dict[str, dict[int, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for family, curve in curves.items():
        axes.loglog(list(curve), list(curve.values()), marker="o", label=family)
    axes.set(xlabel="bricks (n)", ylabel="seconds from arrays to a proven optimum")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path)


def in_turns(family: str, n: int, seed: int, limit: float) -> list[float]:
    """Median seconds at n / 10 and at n. The two take turns, as a machine's speed drifts."""
    make = (FAMILIES | applied.FAMILIES)[family]
    instances, gap = [make(size, seed) for size in (n // 10, n)], 1e-5 * (family in FEW_ROWS)

    def once(data: dict[str, Any]) -> float:
        began = time.perf_counter()
        result = nfold.solve(nfold.Program(**data), gap=gap, time_limit=limit)
        return time.perf_counter() - began if result.stopped_by == "goal" else math.inf

    turns = [[once(data) for data in instances] for _ in range(TURNS)]
    return [statistics.median(times) for times in zip(*turns, strict=True)]


def tenfold(options: argparse.Namespace) -> None:
    print("\nSeconds for a tenth of the bricks and for all, in turns\n")
    print_head("instance", "n / 10", "n", "growth")
    n, seed, limit = options.large, options.seed, options.limit
    for family in [*options.families, *FEW_ROWS]:
        small, large = (
            isolated(2 * TURNS * limit, in_turns, family, n, seed, limit) or [math.inf] * 2
        )
        print_row(f"{family}/{n}/{seed}", f"{small:.3f}", f"{large:.3f}", f"{large / small:.1f}")


def ablation(options: argparse.Namespace, title: str, n: int, settings: dict[str, Any]) -> None:
    print(f"\n{title}: seconds, and the gain of the first setting over the last\n")
    print_head("instance", *settings, "gain")
    for family in options.families:
        runs = [run(options, family, n, **setting) for setting in settings.values()]
        first, last = (
            measured.seconds if measured else options.limit for measured in (runs[0], runs[-1])
        )
        gain = f"{'' if runs[-1] else '>'}{last / first:.2f}" if runs[0] else "-"
        print_row(f"{family}/{n}/{options.seed}", *(seconds(r, options.limit) for r in runs), gain)


def pass_and_copy(family: str, n: int, seed: int) -> list[float]:
    """On one thread: a pricing pass's seconds and GB/s, and the GB/s of copying a large array."""
    program = nfold.Program(**FAMILIES[family](n, seed))
    # Each of these reports follows a pass over all bricks, and also some work on the prices.
    times = [s.seconds for s in nfold.solve(program, threads=1).history if s.source == "relaxation"]
    one_pass = min(later - earlier for earlier, later in pairwise(times))
    source, target = np.ones(2**25), np.ones(2**25)
    copy = min(timeit.repeat(lambda: np.copyto(target, source), number=1, repeat=5))
    # A pass reads each brick's record and costs, and reads and writes its point and its margin.
    moved = n * (56 + 8 * program.t + 2 * (8 * program.t + 8))
    return [one_pass, moved / one_pass / 1e9, 2 * source.nbytes / copy / 1e9]


def bandwidth(options: argparse.Namespace) -> None:
    print("\nOne pricing pass on one thread, against the memory's bandwidth\n")
    print_head("instance", "seconds", "pass GB/s", "copy GB/s")
    for family in options.families:
        row = isolated(options.limit, pass_and_copy, family, options.large, options.seed)
        print_row(f"{family}/{options.large}/{options.seed}", *(f"{x:.2f}" for x in row or []))


def main() -> None:
    parts = ["sizes", "tenfold", "kernels", "threads", "bandwidth", "methods"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=STANDARD)
    parser.add_argument("--sizes", nargs="+", type=int, default=[10**k for k in range(2, 7)])
    parser.add_argument(
        "--large", type=int, default=10**6, help="n for tenfold, kernels, threads, bandwidth"
    )
    parser.add_argument("--small", type=int, default=100, help="n for auto against augment")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each run")
    parser.add_argument("--plot", type=Path, help="draw the growth with n into this file")
    options = parser.parse_args()
    print(hardware())
    if "sizes" in options.parts:
        sizes(options)
    if "tenfold" in options.parts:
        tenfold(options)
    if "kernels" in options.parts:
        kernels = {name: {"kernel": name, "threads": 1} for name in _core.kernels()}
        ablation(options, "Pricing kernels on one thread", options.large, kernels)
    if "threads" in options.parts:
        threads = {"2 threads": {"threads": 2}, "1 thread": {"threads": 1}}
        ablation(options, "Threads", options.large, threads)
    if "bandwidth" in options.parts:
        bandwidth(options)
    if "methods" in options.parts:
        methods = {name: {"method": name} for name in ("auto", "augment")}
        ablation(options, "Methods", options.small, methods)


if __name__ == "__main__":
    main()
