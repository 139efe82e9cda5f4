"""nfold, HiGHS, SCIP, CP-SAT and GCG on public programs with block structure.

FOLDER has a folder for each kind of file that bench/families/blocks.py reads. Without it, seeded
programs of other classic kinds are run. GCG is given the bricks as its decomposition. A missing
proof counts as taking the whole limit.
"""

import argparse
import re
import statistics
from functools import partial
from pathlib import Path

from bench import rivals, runs
from bench.families import blocks
from bench.families.classics import SIZES
from bench.isolated import hardware, print_head, print_row
from bench.runs import Maker, Run

Table = dict[str, dict[str, Run]]  # by file and solver


def files(folder: Path) -> dict[str, Maker]:
    paths = {f"{path.parent.name}/{path.name}": path for path in sorted(folder.glob("*/*"))}
    return {
        name: partial(blocks.read, path)
        for name, path in paths.items()
        if path.parent.name in blocks.READERS and path.suffix != ".csv"
    }


def classics(seed: int = 1) -> dict[str, Maker]:
    return {
        f"{family.__name__}/{n}": partial(family, n, seed)
        for family, sizes in SIZES.items()
        for n in sizes
    }


def cells(run: Run, limit: float) -> tuple[str, object]:
    seconds = f">{limit:g}" if run.status == "stopped" else run.status
    none = "infeasible" if run.status == "infeasible" else "none"
    objective = none if run.objective is None else run.objective
    return f"{run.seconds:.3f}" if run.proven else seconds, objective


def mean_seconds(table: Table, solver: str, limit: float) -> float:
    return statistics.geometric_mean(row[solver].seconds_to_proof(limit) for row in table.values())


def worse_than(table: Table, solver: str, others: list[str]) -> list[str]:
    return [
        name
        for name, row in table.items()
        if row[solver].is_worse_than(runs.best_objective([row[other] for other in others]))
    ]


def print_losses(table: Table, others: list[str], limit: float) -> None:
    """Name the files on which some rival has a better solution, or an earlier proof."""
    worse, slower = [], []
    for name, row in table.items():
        ours = row["nfold"]
        if better := [other for other in others if ours.is_worse_than(row[other].objective)]:
            worse.append(f"{name} ({', '.join(better)})")
        seconds = ours.seconds_to_proof(limit)
        if sooner := [other for other in others if row[other].seconds_to_proof(limit) < seconds]:
            slower.append(f"{name} ({', '.join(sooner)})")
    for title, names in (("has a worse solution", worse), ("is slower", slower)):
        print(f"\nnfold {title} than some rival on {len(names)} of {len(table)}")
        print("".join(f"- {name}\n" for name in names), end="")


def summarise(table: Table, solvers: list[str], limit: float) -> None:
    others = [solver for solver in solvers if solver != "nfold"]
    print(f"\nOver {len(table)} files, with geometric means\n")
    print_head("solver", "proofs", "seconds", "nfold gains", "nfold worse")
    for solver in solvers:
        seconds, against = mean_seconds(table, solver, limit), ["", ""]
        if solver in others and "nfold" in solvers:
            gain = seconds / mean_seconds(table, "nfold", limit)
            against = [f"{gain:.2f}", len(worse_than(table, "nfold", [solver]))]
        proofs = sum(row[solver].proven for row in table.values())
        print_row(solver, proofs, f"{seconds:.4f}", *against)
    if others:
        together = sum(any(row[other].proven for other in others) for row in table.values())
        print(f"\nThe rivals together prove {together}.")
        if "nfold" in solvers:
            print_losses(table, others, limit)


def compare(makers: dict[str, Maker], contest: runs.Contest) -> Table:
    table, limit, width = {}, contest.rules.limit, max(map(len, makers))
    titles = [title for solver in contest.solvers for title in (f"{solver}, s", "objective")]
    print_head("file", *titles, first=width)
    for name, make in makers.items():
        table[name] = row = contest.runs(name, make)
        print_row(name, *(cell for run in row.values() for cell in cells(run, limit)), first=width)
    summarise(table, contest.solvers, limit)
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", metavar="FOLDER")
    parser.add_argument("--seed", type=int, default=1, help="of the classic kinds")
    parser.add_argument("--only", default="", metavar="REGEX", help="to find in kind/file")
    runs.add_options(parser, ["nfold", *rivals.RIVALS], limit=5)
    options = parser.parse_args()
    makers = files(options.folder) if options.folder else classics(options.seed)
    makers = {name: make for name, make in makers.items() if re.search(options.only, name)}
    if not makers:
        parser.error(f"found no such case; FOLDER should hold {', '.join(blocks.READERS)}")
    contest = runs.contest_of(options)
    print(f"Seconds to a proof, with {runs.conditions(contest.rules)}, on {hardware()}\n")
    runs.insist_on_truth(compare(makers, contest))


if __name__ == "__main__":
    main()
