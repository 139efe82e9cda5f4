"""What each of nfold's techniques is worth: every case is run once without it.

Runs are measured in counted work, of which a unit is about a nanosecond, so the table is the same
on every machine. A run that does not reach its goal counts as taking the whole limit.
"""

import argparse
import json
import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import nfold
from bench import literature
from bench.families import applied, programs
from bench.isolated import print_head, print_row
from bench.runs import Maker
from nfold import _core
from nfold.solver.engine import run_core

STALLS = Path(__file__).parents[1] / "tests" / "solver" / "stalls"
STEPS = {"rounded rows", "fixing", "cuts", "counting", "pairs"}  # that keep no account
APPLIED_BRICKS = 1000  # and they are solved to a gap of one in as many
FIXED_WORK = 10**6  # about what a call costs outside the searches
CLEAR = 1.5  # a ratio of work that is no mere luck


@dataclass(frozen=True)
class Trial:
    work: float
    objective: float
    is_done: bool
    took_part: set[str]

    def is_behind(self, other: "Trial") -> bool:
        if self.is_done or other.is_done:
            return other.is_done and (not self.is_done or self.work > CLEAR * other.work)
        return self.objective > other.objective


def trial(program: nfold.Program, gap: tuple[int, int], off: list[str], limit: float) -> Trial:
    control = _core.Control(3600, 2**31, 1).limited(work=limit)
    outcome = run_core(program, control, switched_off=off, gap=gap).outcome
    is_done = outcome.stopped_by == "goal"
    return Trial(
        FIXED_WORK + (control.work if is_done else limit),
        float("inf") if outcome.objective is None else outcome.objective,
        is_done,
        {effort[0] for effort in outcome.efforts},
    )


def cases(folder: Path | None) -> dict[str, Maker]:
    makers = literature.classics() | (literature.files(folder) if folder else {})
    for name, family in applied.FAMILIES.items():
        makers[f"applied/{name}"] = partial(family, APPLIED_BRICKS, 1)
    for name, family in programs.FAMILIES.items():
        for n, seed in ((1000, 1), (1000, 4), (100_000, 1)):
            makers[f"{name}/{n}/{seed}"] = partial(family, n, seed)
    for path in sorted(STALLS.glob("*.json")):
        makers[path.stem] = partial(json.loads, path.read_text())
    return makers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of public files, to add")
    parser.add_argument("--limit", type=float, default=6e8, help="work for each run")
    parser.add_argument("--off", nargs="+", choices=_core.techniques(), default=_core.techniques())
    options = parser.parse_args()
    pairs: dict[str, dict[str, tuple[Trial, Trial]]] = {name: {} for name in options.off}
    makers = cases(options.folder)
    for case, make in makers.items():
        program = nfold.Program(**make())
        gap = (1, APPLIED_BRICKS) if case.startswith("applied/") else (0, 1)
        full = trial(program, gap, [], options.limit)
        for name, own in pairs.items():
            matters = name in STEPS or name in full.took_part
            own[case] = full, trial(program, gap, [name], options.limit) if matters else full
    print(f"Of {len(makers)} cases, those that are clearly slower or end worse, and the reverse\n")
    print_head("without", "work, times", "worse", "better", "most slowed", first=16)
    for name, own in pairs.items():
        ratios = {case: without.work / full.work for case, (full, without) in own.items()}
        worst = max(ratios, key=ratios.__getitem__)
        print_row(
            name,
            f"{statistics.geometric_mean(ratios.values()):.2f}",
            sum(without.is_behind(full) for full, without in own.values()),
            sum(full.is_behind(without) for full, without in own.values()),
            f"{worst}, {ratios[worst]:.1f} times",
            first=16,
        )


if __name__ == "__main__":
    main()
