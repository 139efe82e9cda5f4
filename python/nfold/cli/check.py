"""nfold check"""

import shutil
import sys
import textwrap
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import asdict

from nfold.checking.programs import check_result
from nfold.checking.schedules import check_schedule
from nfold.checking.verdict import Verdict
from nfold.cli.console import Exit, printable
from nfold.cli.tables import table_request
from nfold.formats import documents, schedule_writer
from nfold.formats.jobs import Request, read_jobs
from nfold.formats.programs import read_program
from nfold.formats.results import SavedResult, read_result
from nfold.formats.schedule_reader import SavedSchedule, schedule_from_json, schedule_from_table
from nfold.formats.source import Source, read_source


def run(arguments: Namespace) -> Exit:
    saved = read_answer(read_source(arguments.answer))
    if isinstance(saved, SavedResult):
        verdict = check_result(read_program(read_source(arguments.problem)), saved)
    else:
        request = table_request(arguments, arguments.machines, arguments.unit or saved.unit)
        instance, _ = read_jobs(arguments.problem, request, Request(saved.machines, saved.model))
        verdict = check_schedule(instance, saved)
    if arguments.json:
        print(documents.dump_json({"ok": not verdict.faults, **asdict(verdict)}), end="")
    else:
        print(_report(verdict))
    return Exit.FAULT if verdict.faults else Exit.DONE


def read_answer(source: Source) -> SavedSchedule | SavedResult:
    text = "" if source.is_zip else source.text()
    if source.suffix != ".json" and not documents.looks_like_json(text):
        return schedule_from_table(source)
    document = documents.load_json(text, source.name)
    if isinstance(document, Mapping) and (
        "parts" in document or document.get("format") == schedule_writer.FORMAT
    ):
        return schedule_from_json(document, source.name)
    return read_result(document, source.name)


def _report(verdict: Verdict) -> str:
    lists = {
        "confirmed": verdict.confirmed,
        "not checked": verdict.unchecked,
        "FAULT": verdict.faults,
    }
    lines = [
        f"{label:<13}{printable(claim)}" for label, claims in lists.items() for claim in claims
    ]
    if sys.stdout.isatty():
        width = max(shutil.get_terminal_size().columns - 1, 40)
        lines = [textwrap.fill(line, width, subsequent_indent=" " * 13) for line in lines]
    return "\n".join(lines) or "The file claims nothing."
