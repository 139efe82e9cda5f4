"""A small table with a setup time for each class: beside the orders, or on a sheet or in a file."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

from nfold.errors import InputError
from nfold.formats.orders.durations import is_number
from nfold.formats.orders.headers import WORK, Column, Headers, sample, title_of, titles_of
from nfold.formats.orders.titles import read_title, squashed
from nfold.formats.orders.vocabulary import UNIT_NAMED
from nfold.formats.tables.table import Row, Sheet, Table, cell_text, find_header, is_blank
from nfold.support.exact import shown

_WIDEST = 6  # columns of such a table
_MOST_TITLES = 200  # rows of text alone that are looked at


@dataclass(frozen=True)
class SetupTable:
    """The labels are in the column `key` of `table`."""

    table: Table
    key: int
    times: Column

    @property
    def labels(self) -> list[str]:
        return labels_in(self.table, self.key)


def label_text(cell: object) -> str:
    return unicodedata.normalize("NFC", cell_text(cell))


def labels_in(table: Table, column: int) -> list[str]:
    texts = table.texts(column)
    labels = {text: label_text(text) for text in set(texts)}
    return list(map(labels.__getitem__, texts))


def carve(name: str, sheet: Sheet, headers: Headers) -> tuple[Sheet, list[SetupTable]]:
    """The sheet without the tables of setups that stand beside, above or below its orders."""
    rows, found = sheet.rows, []
    main = find_header(rows, headers.score)[1]
    for at, span, column in list(_titles(rows)):
        if at == main:
            span = _beside(name, sheet, at, span, column)
        elif any(read_title(cell_text(cell)).role in WORK for cell in _cut(rows[at], span)):
            continue
        setups = _table(name, sheet, at, span, column) if 1 < len(span) <= _WIDEST else None
        if setups is not None:
            found.append(setups)
            end = bisect_right(rows, setups.table.rows[-1][0], key=itemgetter(0))
            rows = [*rows[:at], *(_without(row, span) for row in rows[at:end]), *rows[end:]]
    if found:
        rows = [row for row in rows if not all(map(is_blank, row[1]))]
    return replace(sheet, rows=rows), found


def on_sheet(name: str, sheet: Sheet) -> list[SetupTable]:
    """Those on a sheet that has no orders."""
    tables = (
        _table(name, sheet, at, span, column)
        for at, span, column in _titles(sheet.rows)
        if not any(read_title(cell_text(c)).role == "job" for c in _cut(sheet.rows[at], span))
        or len(span) == 2
    )
    found = list(filter(None, tables))
    if not found and "setup" in read_title(sheet.title).meanings and sheet.rows:
        table = Headers({}).table(name, sheet)
        if sum(map(bool, table.header)) == 2 and not is_number(table.header[-1]):
            return [from_table(table)]
    return found


def from_table(table: Table) -> SetupTable:
    """A table that is known to hold setups. Of two columns, the second may have any title."""
    filled = [k for k, text in enumerate(table.header) if text]
    roles = {k: title_of(table, k).role for k in filled}
    times = [k for k in filled if roles[k] == "setup"] or (filled[1:] if len(filled) == 2 else [])
    times = times or [k for k in filled if roles[k] == "processing"]
    is_matrix = not table.header[0] and sample(table, 0) and "setup" not in roles.values()
    if len(times) != 1 or len(filled) < 2 or not table.rows or is_matrix:
        raise InputError(
            f'{table.name} must have a column of classes and one column "setup", with a row for '
            f"each class. {titles_of(table)} A setup cannot depend on the class before it."
        )
    keys = [k for k in filled if k != times[0]]
    if _is_from_and_to([table.header[k] for k in keys]):
        raise InputError(
            f"{table.name} gives setups from one class to another. nfold needs one setup time for "
            "each class, whatever ran before it."
        )
    key = min(keys, key=lambda k: (roles[k] != "class", roles[k] != "job"))
    return SetupTable(table, key, Column(times[0], title_of(table, times[0])))


def _is_from_and_to(titles: list[str]) -> bool:
    firsts = {title.casefold().replace("_", " ").partition(" ")[0] for title in titles}
    return any({a, b} <= firsts for a, b in (("from", "to"), ("von", "nach"), ("de", "vers")))


def _titles(rows: Sequence[Row]) -> Iterator[tuple[int, range, int]]:
    """Each title of setups: its row, the run of titles that it stands in, and its column."""
    looked = 0
    for at, (_, cells) in enumerate(rows[:-1]):
        if at >= _MOST_TITLES and is_number(cells[-1]):
            continue
        if (looked := looked + 1) > 2 * _MOST_TITLES:
            return
        for column, cell in enumerate(cells[:256]):
            if isinstance(cell, str) and read_title(cell).role == "setup":
                left, right = column, column + 1
                while left and not is_blank(cells[left - 1]):
                    left -= 1
                while right < len(cells) and not is_blank(cells[right]):
                    right += 1
                if not any(map(is_number, cells[left:right])):
                    yield at, range(left, right), column


def _cut(row: Row, span: range) -> list[Any]:
    return [*row[1][span.start : span.stop], *[None] * len(span)][: len(span)]


def _without(row: Row, span: range) -> Row:
    return row[0], ["" if k in span else cell for k, cell in enumerate(row[1])]


def _table(name: str, sheet: Sheet, at: int, span: range, column: int) -> SetupTable | None:
    """The rows below the titles, up to the first that has no time and no label."""
    header, body, last = (
        list(map(cell_text, _cut(sheet.rows[at], span))),
        list[Row](),
        sheet.rows[at][0],
    )
    own = column - span.start
    for row in sheet.rows[at + 1 :]:
        cells = _cut(row, span)
        time = cell_text(cells[own])
        if not body and squashed(time) in UNIT_NAMED:
            header[own] += f" ({time.strip('()[]')})"
        elif body or not all(map(is_blank, cells)) or row[0] > sheet.rows[at][0] + 1:
            ended = body and row[0] > last + 1 and not is_number(time)
            if ended or all(map(is_blank, cells)) or read_title(time).role:
                break
            body.append((last := row[0], cells))
    if len(span) < 2 or not any(is_number(cells[own]) for _, cells in body):
        return None
    word = "line" if sheet.delimiter else "row"
    if sum(read_title(text).role == "setup" for text in header) > 1:
        return None
    return from_table(Table(name, header, body, word, (), sheet.delimiter))


def _beside(name: str, sheet: Sheet, at: int, span: range, column: int) -> range:
    """Of titles in the orders' own header, those that head another table; or none."""
    header, body = [cell_text(cell) for cell in sheet.rows[at][1]], sheet.rows[at + 1 :]
    apart = not any(read_title(header[k]).role in (*WORK, "quantity") for k in span)
    span = span if apart else range(max(column - 1, 0), column + 1)
    keys = [
        k for k in span if k != column and read_title(header[k]).role not in (*WORK, "quantity")
    ]
    rivals = sum(read_title(text).role == "setup" for text in header) > 1
    if not keys or (rivals and not apart):
        return range(0)

    def labels(k: int) -> list[str]:
        return [label_text(cells[k]) if k < len(cells) else "" for _, cells in body]

    own, times = labels(keys[0]), labels(column)
    listed = [label for label, time in zip(own, times, strict=True) if label and is_number(time)]
    if len(set(listed)) < len(listed) or not listed:
        return range(0)
    for k in filter(lambda k: k not in span and header[k], range(len(header))):
        theirs, role = labels(k), read_title(header[k]).role
        same_title = squashed(header[k]) == squashed(header[keys[0]])
        shared = role == "class" or (apart and not all(map(is_number, listed)))
        differs = any(a and a != b for a, b in zip(own, theirs, strict=True))
        # Without an empty column between them, only a list of all the classes is a sure sign.
        matches = (
            {*listed} & {*theirs} if apart else differs and {""} < {*theirs, ""} <= {*listed, ""}
        )
        if same_title or (shared and matches):
            return span
    short = len(listed) < len(body) - 1 and not any(own[len(listed) + 1 :])
    if apart and short and read_title(header[keys[0]]).role not in ("job", "class"):
        raise InputError(
            f"{name}: {shown(header[keys[0]])} and {shown(header[column])} could belong to the "
            "orders in their rows, or be a table of their own, whose labels no order has. Remove "
            "the empty column before them, or give the orders a column with those labels."
        )
    return range(0)


def linked_column(table: Table, columns: dict[str, Column], setups: SetupTable) -> Column | None:
    """The column of the orders whose values the table of setups lists."""
    labels, title = set(setups.labels), squashed(setups.table.header[setups.key])
    free = {k for k, text in enumerate(table.header) if text}
    free -= {column.index for role, column in columns.items() if role not in ("job", "class")}

    def merit(k: int) -> tuple[bool, bool, float]:
        values = labels_in(table, k)
        share = sum(value in labels for value in values) / max(1, len(values))
        is_class = "class" in columns and columns["class"].index == k
        return share > 0 and squashed(table.header[k]) == title, share > 0 and is_class, share

    merits = {k: merit(k) for k in sorted(free)}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or not merits[best][2]:
        return columns.get("class")
    return Column(best, read_title(table.header[best]))
