"""Divide tests among CI runners, given the .test_durations file that pytest-split stores.

    python examples/split_tests.py .test_durations --runners 4 --setup 2.5 --into lists
    pytest @lists/runner-1.txt

A runner pays the setup once for each test file that it touches: imports and module fixtures.
So a file is a class, and its tests are the jobs. Arguments from a file need pytest 8.2.
A test that has no stored duration is on no list, so store them again when tests are added.
"""

import argparse
import json
from pathlib import Path

import nfold


def split(durations: dict[str, float], runners: int, setup: float) -> nfold.Schedule:
    files = [test.partition("::")[0] for test in durations]
    instance = nfold.Instance(
        model="class",
        machines=runners,
        processing=list(durations.values()),
        setup=dict.fromkeys(files, setup),
        classes=files,
        names=list(durations),
    )
    return nfold.schedule(instance, time_limit=10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("durations", type=Path)
    parser.add_argument("--runners", type=int, required=True)
    parser.add_argument("--setup", type=float, default=1.0, help="seconds for each test file")
    parser.add_argument("--into", type=Path, default=Path(), help="the folder for the lists")
    arguments = parser.parse_args()

    # Early versions of pytest-split store a list of pairs, which dict() takes too.
    durations = dict(json.loads(arguments.durations.read_bytes()))
    plan = split(durations, arguments.runners, arguments.setup)
    lists = [[] for _ in range(arguments.runners)]
    for part in plan.parts:
        lists[part.machine].append(plan.instance.names[part.job])
    arguments.into.mkdir(parents=True, exist_ok=True)
    for runner, tests in enumerate(lists):
        path = arguments.into / f"runner-{runner + 1}.txt"
        path.write_text("".join(f"{test}\n" for test in tests), encoding="utf-8")
        idle = "" if tests else " (skip this runner: given no tests, pytest runs them all)"
        print(f"{path}: {len(tests)} tests, {float(plan.loads[runner]):.1f} s{idle}")
    print(f"The slowest runner is within {plan.gap:.2%} of the best possible.")


if __name__ == "__main__":
    main()
