"""Job tables, from a file or from Python, as instances."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from nfold.errors import InputError
from nfold.formats import documents
from nfold.formats.orders import setup_tables
from nfold.formats.orders.account import Account, listing, note, rows_text
from nfold.formats.orders.headers import Headers, quoted, titles_of
from nfold.formats.orders.reports import Listing
from nfold.formats.orders.roles import Columns, check_no_setups, choose_columns
from nfold.formats.orders.setup_tables import SetupTable
from nfold.formats.orders.sources import Opened, open_jobs, open_setups
from nfold.formats.orders.titles import read_title
from nfold.formats.schedules.job_rows import JobRows, RowReader, TimeOptions
from nfold.scheduling.problem.instance import Instance
from nfold.support.exact import shown, whole
from nfold.support.limits import MAX_MACHINES
from nfold.support.pacing import without_full_collections

MODELS = ("class", "splittable", "preemptive")

_CHOOSE_A_MODEL = """\
{name} has setups but no class column, so say with --model how its jobs run:
  --model class        each job stays whole, and pays its own setup
  --model splittable   in parts that each pay its setup, and may run at the same time
  --model preemptive   in parts that each pay its setup, and run one after another
If some jobs share a setup, name the column that tells which with --column class=HEADER."""


@dataclass(frozen=True)
class Request:
    """What the user said about a job table; None leaves it to the table."""

    machines: int | None = None
    model: str | None = None
    columns: Mapping[str, str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    times: TimeOptions = TimeOptions()  # noqa: RUF009 (it is immutable)
    setups: Any = None
    whole_pieces: bool = False
    all_rows: bool = False


@dataclass(frozen=True)
class Reading:
    """An instance, the unit of its times, and how it came out of its table."""

    instance: Instance
    unit: str | None
    place: str
    account: Account


def read_instance(
    source: Any,
    *,
    machines: int | None = None,
    model: str | None = None,
    columns: Mapping[str, str] | None = None,
    setup: Any = None,
    setups: Any = None,
    whole_pieces: bool = False,
    all_rows: bool = False,
    unit: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read a list of orders or a test report. What is assumed or left out gives a UserWarning.

    Args:
        source: The path of a CSV, TSV, JSON, JUnit XML, xlsx, xls or ods file, "-" for standard
            input, an open file, a DataFrame, a list of records or a dict of columns.
        machines: How many machines there are. Only a JSON file can say so itself.
        model: "class", "splittable" or "preemptive". A table that has a class column, or no
            setups, selects "class". There, without a class column, each row is its own class.
        columns: Headers that are not found by their usual names: {"processing": "Spindle"}.
        setup: One setup time for all jobs, for a table without a setup column. Or "estimate",
            for a test report in which the first test of each class has paid for the fixture.
        setups: A table with a setup time for each class, in any form of `source`; or a dict.
        whole_pieces: Cut a splittable job only between the pieces that its quantity counts.
        all_rows: Read every row as a job, even one that looks like a total or a footer.
        unit: "ms", "s", "min", "h" or "d": the unit of the instance, and of columns that state
            none. The default is the smallest unit that a header states, or seconds for 1:30:00.
        decimal: "." or ",", where the table leaves a number such as 1,234 in doubt.
        sheet: The sheet of a workbook that has several tables.
        encoding: For text that is not in UTF-8, UTF-16 or Windows-1252.

    Raises:
        InputError: Something is wrong or ambiguous. The message names the line, column and value.

    >>> read_instance([{"Order": "A", "Time (h)": 1.5, "Setup (min)": 10, "Family": "red"}],
    ...               machines=2).processing
    (90,)
    """
    times = TimeOptions(setup, unit, decimal)
    request = Request(
        machines, model, columns, sheet, encoding, times, setups, whole_pieces, all_rows
    )
    return read_table(source, request).instance


def read_table(source: Any, request: Request, fallback: Request | None = None) -> Reading:
    """`fallback` gives the machines and the model where neither the request nor the table does."""
    with without_full_collections():  # each would go through all rows so far
        return _read_table(source, request, fallback or Request())


def _read_table(source: Any, request: Request, fallback: Request) -> Reading:
    headers, account = Headers(request.columns or {}), Account()
    opened = open_jobs(source, headers, request.sheet, request.encoding, request.times.decimal)
    request, table = _completed(request, opened, fallback), opened.table
    model = request.model
    columns = choose_columns(
        table, headers, classes=model in (None, "class"), pieces=request.whole_pieces
    )
    setups = _setup_table(opened, columns, request, account)
    link = None if setups is None else setup_tables.linked_column(table, columns, setups)
    if link and ("job" not in columns or link.index != columns["job"].index):
        columns = columns if "class" in headers.named else {"class": link, **columns}
    reader = RowReader(table, columns, request.times, account)
    if not request.all_rows and not (isinstance(table, Listing) and "class" in columns):
        reader.drop_other_rows(opened.banners)
    if setups is not None:
        if link is None:
            raise InputError(
                f"{table.name} has no column with the classes of {setups.table.name}, such as "
                f"{shown(setups.labels[0])}. {titles_of(table)}"
            )
        reader.look_up_setups(setups, link)
    one_a_class = model == "class" or (model is None and "class" in columns)
    rows = reader.jobs(one_setup_a_class=one_a_class, pieces=request.whole_pieces)
    if hidden := [number for number, _ in reader.table.rows if number in opened.hidden]:
        account.roles["hidden"] = f"{rows_text(table, hidden)}, read like the others"
        note(f"{table.name}: hidden rows are read as jobs too: {rows_text(table, hidden)}.")
    if model is None and not one_a_class and any(rows.setup) and not isinstance(table, Listing):
        raise InputError(_CHOOSE_A_MODEL.format(name=opened.name))
    if any(rows.setup) and rows.classes is None and model in (None, "class"):
        account.roles["class"] = "each row is its own"
    instance = _instance(opened.name, rows, model or "class", request.machines)
    place = f"{table.name}, {table.kind}" if isinstance(table, Listing) else table.name
    return Reading(instance, rows.unit, place, account)


def _completed(request: Request, opened: Opened, fallback: Request) -> Request:
    machines, place = request.machines, f"{opened.name}: machines"
    if machines is None and opened.stated.get("machines") is not None:
        machines = whole(documents.number(opened.stated["machines"], place), place, 1, MAX_MACHINES)
    model = request.model or opened.stated.get("model") or fallback.model
    if model is not None and model not in MODELS:
        raise InputError(f"The model is {shown(model)}. Use one of {', '.join(MODELS)}.")
    pieces = request.whole_pieces or (fallback.whole_pieces and model == "splittable")
    if pieces and model not in (None, "splittable"):
        raise InputError(f"--whole-pieces is for the splittable model, not the {model} model.")
    machines = fallback.machines if machines is None else machines
    return replace(
        request, machines=machines, model="splittable" if pieces else model, whole_pieces=pieces
    )


def _setup_table(
    opened: Opened, columns: Columns, request: Request, account: Account
) -> SetupTable | None:
    """Setups come from one place: a column, an option, or a table in the same file."""
    table, found = opened.table, opened.setups
    given = [
        o
        for o, v in (("--setup", request.times.setup), ("--setups", request.setups))
        if v is not None
    ]
    if len(given) > 1:
        raise InputError("--setup and --setups are both given. Give one of them.")
    if "setup" in columns and given:
        raise InputError(
            f"{table.name} has the setup column {quoted(table, columns['setup'])}, and {given[0]} "
            "is given too. To leave the column out, add --column setup="
        )
    wanted = not given and "setup" not in columns and "setup" not in (request.columns or {})
    if wanted and not found:
        found = [
            t for place, sheet in opened.other_sheets for t in setup_tables.on_sheet(place, sheet)
        ]
    if len(found) > 1 and wanted:
        places = [
            f"{t.table.name}, {rows_text(t.table, [k for k, _ in t.table.rows])}" for t in found
        ]
        raise InputError(f"The setups could be those of {places[0]}, or of {places[1]}. Keep one.")
    chosen = found[0] if found and wanted else None
    unread = [s for place, s in opened.other_sheets if chosen is None or place != chosen.table.name]
    if unread:
        account.left_out.append(
            f"sheet{'s' * (len(unread) > 1)} {listing([shown(s.title) for s in unread])}"
        )
    for other in () if wanted else opened.setups:
        account.leave_out(
            other.table, [k for k, _ in other.table.rows], "a further table of setups"
        )
    if wanted and chosen is None and not isinstance(table, Listing):
        _check_none_needed(opened, columns)
    return chosen if request.setups is None else open_setups(request.setups, request.encoding)


def _check_none_needed(opened: Opened, columns: Columns) -> None:
    """Classes are there to share setups, so a table that has classes must say what those are."""
    table = opened.table
    check_no_setups(table, columns)
    sheets = [place for place, s in opened.other_sheets if "setup" in read_title(s.title).meanings]
    if sheets or ("class" in columns and columns["class"].rank >= 0):
        seen = f" {sheets[0]} is no table with one setup for each class." if sheets else ""
        raise InputError(
            f'{table.name} has no column "setup" or "changeover".{seen} {titles_of(table)} Name it '
            "with --column setup=HEADER, give a table of them with --setups FILE, or give all jobs "
            "the same setup time, as in --setup 0."
        )


def _instance(name: str, rows: JobRows, model: str, machines: int | None) -> Instance:
    if machines is None:
        raise InputError(
            f"{name} does not say how many machines there are. Give --machines, or --deadline."
        )
    setup: Any = rows.setup
    classes: Any = None
    if model == "class":
        classes = rows.classes or range(len(setup))
        setup = dict(zip(classes, setup, strict=True)) if rows.classes else setup
    instance = Instance(
        model, machines, rows.processing, setup, classes, rows.names, pieces=rows.pieces
    )
    return instance._with(_columns=tuple((title, tuple(cells)) for title, cells in rows.others))
