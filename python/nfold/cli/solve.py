"""nfold solve"""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple

from nfold.cli.console import Exit, best_answer, check_distinct, run_options, saving
from nfold.cli.solve_summary import result_summary, statistics_table
from nfold.decomposition.dec import read_dec
from nfold.decomposition.detection import find_blocks
from nfold.decomposition.linear_model import LinearModel
from nfold.decomposition.solving import solve_model
from nfold.errors import InputError
from nfold.formats.output import check_destination, write_file
from nfold.formats.programs.files import read_program
from nfold.formats.programs.mps_writer import by_bricks, check_written_size, named_values
from nfold.formats.programs.results import model_result_json, result_json
from nfold.formats.programs.solution_files import solution_text
from nfold.formats.programs.starts import model_start, read_start
from nfold.formats.source import read_source, suffix_of
from nfold.plot.figures import check_picture
from nfold.plot.lines import history
from nfold.program.program import Program
from nfold.program.result import Result
from nfold.solver.driver import SavedStart, solve
from nfold.support.exact import Exact


class _Answer(NamedTuple):
    result: Result
    interrupted: bool
    json: Callable[[], str]
    summary: Callable[[], str]
    values: Callable[[], Iterable[tuple[str, Exact]]]


def run(arguments: Namespace) -> Exit:
    check_distinct(arguments.file, arguments.dec, arguments.output, arguments.plot_history)
    # The output may replace the start: that is how a run is taken up again.
    check_distinct(arguments.file, arguments.dec, arguments.start, arguments.plot_history)
    suffix = arguments.output and check_destination(arguments.output, (".json", ".sol"))
    if arguments.plot_history:
        check_picture(arguments.plot_history)
    problem = read_program(read_source(arguments.file), arguments.exact)
    if isinstance(problem, LinearModel):
        answer = _of_model(problem, arguments)
    else:
        answer = _of_program(problem, arguments)
    result = answer.result
    with saving() as late:
        try:
            if suffix == ".sol":
                values = () if result.x is None else answer.values()
                text = solution_text(result.status, result.objective, values)
                write_file(arguments.output, text.encode())
            elif suffix:
                write_file(arguments.output, answer.json().encode())
            if arguments.plot_history:
                history(result.history, result.seconds, arguments.plot_history)
        finally:  # a full disk must not cost the answer
            print(answer.json() if arguments.json else answer.summary() + "\n", end="")
            if arguments.stats:
                table = statistics_table(result.statistics)
                print(f"\n{table}", file=sys.stderr if arguments.json else sys.stdout)
    return Exit.INTERRUPTED if answer.interrupted or late.is_set() else _status(result)


def _of_model(model: LinearModel, arguments: Namespace) -> _Answer:
    def blocks() -> list[int]:
        if arguments.dec is None:
            return find_blocks(model, "If you know its blocks, give them with --dec.")
        source = read_source(arguments.dec)
        return read_dec(source.text(), source.name, model)

    options = run_options(arguments) | {"gap": arguments.gap}
    if arguments.start:
        source = read_source(arguments.start)
        options["start"] = model_start(model, read_start(source, arguments.exact), source.name)
    solved, interrupted = best_answer(
        lambda: solve_model(model, blocks, "declare it integer", **options)
    )
    result = solved.result
    return _Answer(
        result,
        interrupted,
        partial(model_result_json, result, model, solved.priced),
        partial(result_summary, result, solved.program, model, extra=solved.has_constant),
        lambda: zip(model.variables, result.x.tolist(), strict=True),
    )


def _of_program(program: Program, arguments: Namespace) -> _Answer:
    if arguments.dec:
        raise InputError(f"--dec is for MPS and LP files. {arguments.file} states its own bricks.")
    if arguments.output and suffix_of(arguments.output) == ".sol":
        check_written_size(program)
    options = run_options(arguments) | {"gap": arguments.gap}
    if arguments.start:
        saved = read_start(read_source(arguments.start), arguments.exact)
        given = by_bricks(program, saved.x) if isinstance(saved.x, Mapping) else None
        options["start"] = SavedStart(*given or (saved.x, saved.copies))
    result, interrupted = best_answer(lambda: solve(program, **options))
    return _Answer(
        result,
        interrupted,
        partial(result_json, result, program),
        partial(result_summary, result, program, None),
        partial(named_values, program, result),
    )


def _status(result: Result) -> Exit:
    if result.status in ("infeasible", "unbounded"):
        return Exit.NO_OPTIMUM
    return Exit.DONE if result.status == "optimal" or result.stopped_by == "goal" else Exit.LIMIT
