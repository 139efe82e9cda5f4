"""What a second thread gains on public programs that take over a second.

Both runs stop at the same counted work, and so give the same answer.
"""

import argparse
import statistics
import time
from pathlib import Path

import nfold
from bench import literature
from bench.isolated import hardware, print_head, print_row
from nfold import _core
from nfold.solver.engine import run_core


def timed(program: nfold.Program, threads: int, work: float) -> tuple[float, object]:
    began = time.perf_counter()
    outcome = run_core(program, _core.Control(3600, 2**31, threads).limited(work=work)).outcome
    return time.perf_counter() - began, (outcome.objective, outcome.bound)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--work", type=float, default=2e9, help="about a nanosecond each")
    options = parser.parse_args()
    print(f"Seconds, on {hardware()}\n")
    print_head("file", "one thread", "two", "gain", first=36)
    gains = []
    for name, make in literature.files(options.folder).items():
        program = nfold.Program(**make())
        one, answer = timed(program, 1, options.work)
        if one < 1:
            continue
        two, again = timed(program, 2, options.work)
        if again != answer:
            raise SystemExit(f"{name}: {answer} on one thread, but {again} on two")
        gains.append(one / two)
        print_row(name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", first=36)
    mean, least, most = statistics.geometric_mean(gains), min(gains), max(gains)
    print(f"\n{len(gains)} files: geometric mean {mean:.2f}, from {least:.2f} to {most:.2f}")


if __name__ == "__main__":
    main()
