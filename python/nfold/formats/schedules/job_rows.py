"""The names, classes and times in the rows of a job table."""

import datetime
import itertools
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

from nfold.errors import InputError
from nfold.formats.numbers import rounded_text
from nfold.formats.orders import reports
from nfold.formats.orders.account import Account, note, rows_text
from nfold.formats.orders.amounts import Amounts, common_unit, with_unit_columns
from nfold.formats.orders.durations import SECONDS_IN, Notation, read_duration, unmarked
from nfold.formats.orders.headers import WORK, Column, quoted
from nfold.formats.orders.roles import Columns, report_unused
from nfold.formats.orders.setup_tables import SetupTable, labels_in
from nfold.formats.orders.signs import Signs
from nfold.formats.orders.titles import Title
from nfold.formats.orders.totals import RowSorter
from nfold.formats.orders.work import work_of
from nfold.formats.tables.cells import Unsaved, bare
from nfold.formats.tables.table import Row, Table, cell_text, is_blank
from nfold.support.exact import Exact, shown, tidy, whole
from nfold.support.limits import MAX_WHOLE

ESTIMATE = "estimate"  # as the value of --setup

_NUMERIC = (*WORK, "quantity", "setup")
_FIXTURES = Fraction(1, 20)  # of all time; so much in first tests is worth a note


@dataclass(frozen=True)
class TimeOptions:
    """The arguments of read_instance that concern times."""

    setup: object = None
    unit: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class JobRows:
    """One entry for each job. All times are in `unit`, which is None if nothing states one."""

    names: list[str] | None
    classes: list[str] | None
    processing: list[Exact]
    setup: list[Exact]
    unit: str | None
    pieces: list[int] | None
    others: list[tuple[str, list[str]]]  # the remaining columns, as text


class RowReader:
    """Reads every row as a job, leaves it out and says so, or refuses the table."""

    def __init__(
        self, table: Table, columns: Columns, options: TimeOptions, account: Account
    ) -> None:
        if not table.rows:
            raise InputError(f"{table.name} has a header, but no jobs.")
        self.table, self._unit_columns = with_unit_columns(table, columns)
        self.columns, self._options, self._account = dict(columns), options, account
        numeric = {role: columns[role] for role in _NUMERIC if role in columns}
        self._notation = self._notation_of(table, [c.index for c in numeric.values()])
        self._read = {r: Amounts.read(self.table, r, c, self._notation) for r, c in numeric.items()}
        self._check_title()

    def _notation_of(self, table: Table, indices: list[int]) -> Notation:
        if self._options.decimal is not None:
            return Notation.stated(self._options.decimal)
        cells = itertools.chain.from_iterable(map(table.cells, indices))
        return Notation.shown_by(cells, table.delimiter)

    def _check_title(self) -> None:
        """What stands above the header is skipped, so it must not be a job."""
        table, width = self.table, max(column.index for column in self.columns.values())
        rows = [row for row in table.above if len(row[1]) > width]
        rows = [r for r in rows if not any(is_blank(r[1][c.index]) for c in self.columns.values())]
        above = replace(table, rows=rows)
        read = [Amounts.read(above, r, own.column, self._notation) for r, own in self._read.items()]
        for k, (number, cells) in enumerate(rows):
            is_fact = any(cell_text(cell).endswith(":") for cell in cells)
            if not is_fact and all(isinstance(own.cells[k], tuple) for own in read):
                raise InputError(
                    f"{table.name}, {table.row_word} {number} looks like a job, but stands above "
                    "the header. Move it below the header, or delete it."
                )
        if table.above:
            numbers = [number for number, _ in table.above]
            self._account.left_out.append(f"{rows_text(table, numbers)}: above the header")

    def drop_other_rows(self, banners: frozenset[int]) -> None:
        table, work = self.table, self._read.get("processing") or self._read["quantity"]
        setup = self._read.get("setup")
        unit = self._options.unit if self._options.unit in SECONDS_IN else None
        setups = setup.rough(unit) if setup else [None] * len(table.rows)
        reasons = RowSorter(
            Signs(table, self.columns, work.rough(unit), setups), banners
        ).left_out()
        numbers = defaultdict(list)
        for k, reason in reasons.items():
            numbers[reason].append(table.rows[k][0])
        if len(reasons) == len(table.rows):
            raise InputError(f"{table.name} has a header, but no jobs.")
        for reason, own in numbers.items():
            self._account.leave_out(table, own, reason)
        if reasons:
            kept = [k for k in range(len(table.rows)) if k not in reasons]
            self.table = replace(table, rows=[table.rows[k] for k in kept])
            self._read = {role: own.only(self.table, kept) for role, own in self._read.items()}

    def look_up_setups(self, setups: SetupTable, link: Column) -> None:
        """Give each job the setup that the table lists for its cell in the column `link`."""
        notation = self._notation_of(setups.table, [setups.times.index])
        times = Amounts.read(setups.table, "setup", setups.times, notation)
        row_of: dict[str, int] = {}
        labels = self._labels(link)
        for row, label in enumerate(setups.labels):
            first = row_of.setdefault(label, row)
            if label and times.cells[first] != times.cells[row]:
                _refuse_two_setups(times, label, row, first)
        # As in a spreadsheet's own lookups, case does not matter where it leaves no doubt.
        alike = Counter(map(_essence, row_of))
        loose = {
            _essence(label): row for label, row in row_of.items() if alike[_essence(label)] == 1
        }
        row_of |= {k: loose[_essence(k)] for k in {*labels} - row_of.keys() if _essence(k) in loose}
        for row, label in enumerate(labels):
            if label not in row_of:
                place = self.table.place(self.table.rows[row][0], link.index)
                raise InputError(
                    f"{place} is {shown(label)}, which has no setup in {setups.table.name}."
                )
        kept = [row_of[label] for label in labels]
        rows = [setups.table.rows[row] for row in kept]
        self._read["setup"] = times.only(replace(setups.table, rows=rows), kept)
        self.columns.setdefault("link", link)

    def jobs(self, *, one_setup_a_class: bool, pieces: bool) -> JobRows:
        table, roles, given = self.table, self._account.roles, self._options.setup
        names = self._names()
        classes = self._labels(self.columns["class"]) if "class" in self.columns else None
        roles["job"] = self._title("job") if names else "numbered from 1"
        if classes is not None:
            _note_alike(table, self.columns["class"], classes)
            roles["class"] = self._title("class")
        estimated = isinstance(given, str) and given.lower() == ESTIMATE
        if given is not None and not estimated:
            self._read["setup"] = self._one_setup(given)
        first = self._read[next(role for role in WORK if role in self._read)]
        first.numbers("Every job needs its duration.")
        unit = common_unit(first, self._read.get("setup"), self._options.unit)
        setups, said = self._setups(classes, unit, one_setup_a_class)
        work = work_of(self._read, unit, setups)
        roles |= {"duration": work.said, "setup": said}
        if estimated:
            self._estimate(classes, work.times, setups)
        elif isinstance(table, reports.Listing) and classes:
            self._offer_estimate(classes, work.times, setups, unit)
        counts = self._pieces(work.times) if pieces else None
        unused = {*WORK, *(() if pieces else ["quantity"])} - {*work.roles}
        self.columns = {role: own for role, own in self.columns.items() if role not in unused}
        others = self._others(one_setup_a_class)
        return JobRows(names, classes, work.times, setups, unit, counts, others)

    def _title(self, role: str) -> str:
        return quoted(self.table, self.columns[role])

    def _names(self) -> list[str] | None:
        if (column := self.columns.get("job")) is None:
            return None
        self._require_saved(column)
        word, texts = self.table.row_word, self.table.texts(column.index)
        return [
            text or f"{word} {row[0]}" for text, row in zip(texts, self.table.rows, strict=True)
        ]

    def _require_saved(self, column: Column) -> None:
        for row, cell in enumerate(self.table.cells(column.index)):
            if isinstance(cell, Unsaved):
                unmarked(cell, self.table.place(self.table.rows[row][0], column.index))

    def _labels(self, column: Column) -> list[str]:
        self._require_saved(column)
        labels = labels_in(self.table, column.index)
        if "" in labels:
            place = self.table.place(self.table.rows[labels.index("")][0], column.index)
            raise InputError(f"{place} is empty. Every job needs a class.")
        return labels

    def _one_setup(self, given: object) -> Amounts:
        """A bare number is in the unit of the durations. Beside a time per piece that is unsure."""
        value = read_duration(given, "--setup", self._notation, None)
        rows: list[Row] = [(number, [given]) for number, _ in self.table.rows]
        table = Table(self.table.name, ["--setup"], rows, self.table.row_word)
        work = self._read.get("processing") or self._read.get("cycle") or self._read["rate"]
        unit = work.column.title.unit
        if unit and "processing" not in self._read and value[0] and not value[1]:
            if self._options.unit is None:
                raise InputError(
                    f"--setup is {shown(given)} in no known unit. Add one, as in 15min."
                )
            unit = None
        return Amounts(table, Column(0, Title(unit=unit)), [value] * len(rows))

    def _setups(
        self, classes: list[str] | None, unit: str | None, only_one: bool
    ) -> tuple[list[Exact], str]:
        """The jobs' setups, and where they came from."""
        if (own := self._read.get("setup")) is None:
            return [0] * len(self.table.rows), "none"
        if own.column.title.pieces and own.column.rank >= 0:
            raise InputError(
                f"{own.table.name}: {own.title} could be a setup, or a time "
                "per piece. If it is paid once for a batch, name it with --column setup=HEADER."
            )
        times = own.converted(unit)
        if classes is not None:
            _share_setups(own, classes, times, only_one)
        setups = own.filled(times, "Write 0 for a job that needs no setup.")
        said = own.described(unit)
        if self._options.setup is not None:
            said = f"{rounded_text(setups[0])} {unit or ''}".strip() + " for all, from --setup"
        elif "link" in self.columns:
            where = own.table.name if own.table.name != self.table.name else "a table of its own"
            said += f", looked up by {self._title('link')} in {where}"
        return setups, said

    def _estimate(self, classes: list[str] | None, times: list[Exact], setups: list[Exact]) -> None:
        if classes is None:
            raise InputError(f"{self.table.name} has no classes, whose setups could be estimated.")
        by_class = {}
        for row, fixture in reports.fixtures(times, classes).items():
            times[row], by_class[classes[row]] = tidy(times[row] - fixture), fixture
        setups[:] = map(by_class.__getitem__, classes)
        self._account.roles["setup"] = (
            "estimated: what the first job of a class takes beyond the median of its others, "
            "which is taken off that job"
        )

    def _offer_estimate(
        self, classes: list[str], times: list[Exact], setups: list[Exact], unit: str | None
    ) -> None:
        fixtures = sum(reports.fixtures(times, classes).values())
        if fixtures > (0 if any(setups) else _FIXTURES * sum(times)):
            twice = ", so --setup counts them twice" if any(setups) else ""
            note(
                f"{self.table.name}: the first tests of the classes take "
                f"{rounded_text(fixtures, 4)} {unit} more than the median of the others. That may "
                f"be their fixtures{twice}. --setup {ESTIMATE} makes it each class's setup."
            )

    def _pieces(self, processing: list[Exact]) -> list[int]:
        own = self._read["quantity"]
        counts = own.numbers("Every job needs its quantity.")
        self._account.roles["pieces"] = self._title("quantity")
        return [
            whole(count if time else count or 1, own.place(row), 1, MAX_WHOLE)
            for row, (count, time) in enumerate(zip(counts, processing, strict=True))
        ]

    def _others(self, has_class: bool) -> list[tuple[str, list[str]]]:
        """What a saved plan would lose: all but the name, the class and the two times."""
        table, columns = self.table, self.columns
        used = columns | {f"unit {k}": column for k, column in enumerate(self._unit_columns)}
        unused = report_unused(table, used, self._account)
        again = {"job", "processing", "setup", *(["class"] if has_class else [])}
        kept = {*unused, *(c.index for c in columns.values())}
        kept -= {column.index for role, column in columns.items() if role in again}
        return [
            (table.header[k] or f"column {k + 1}", list(map(_text, table.cells(k))))
            for k in sorted(kept)
        ]


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell_text(cell)
    value = bare(cell)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if isinstance(cell, Unsaved) else cell_text(value)


def _essence(label: str) -> str:
    return "".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".,;:")


def _note_alike(table: Table, column: Column, labels: list[str]) -> None:
    spelling: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        if (first := spelling.setdefault(_essence(label), label)) != label:
            place = table.place(table.rows[labels.index(label)][0], column.index)
            note(f"{place}: {shown(label)} and {shown(first)} are taken as two classes.")
            break


def _refuse_two_setups(own: Amounts, label: str, row: int, first: int) -> None:
    raise InputError(
        f'{own.place(row)}: class "{label}" has setup {own.text(row)} here but {own.text(first)} '
        f"on {own.table.row_word} {own.table.rows[first][0]}. A class has one setup time."
    )


def _share_setups(
    own: Amounts, classes: list[str], setup: list[Exact | None], only_one: bool
) -> None:
    """Fill each empty setup with that of its class."""
    given: dict[str, int] = {}
    open_classes = {label for label, time in zip(classes, setup, strict=True) if time is None}
    for row, label in enumerate(classes):
        if setup[row] is None or setup[first := given.setdefault(label, row)] == setup[row]:
            continue
        if only_one or label in open_classes:
            _refuse_two_setups(own, label, row, first)
    for row, label in enumerate(classes):
        if label not in given:
            raise InputError(
                f"{own.place(row)} is empty, and no other row gives the setup time of "
                f'class "{label}".'
            )
        if setup[row] is None:
            setup[row] = setup[given[label]]
