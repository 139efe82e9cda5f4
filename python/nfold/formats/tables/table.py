"""Rows and columns, with the place of every cell."""

import functools
import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from nfold.errors import InputError
from nfold.formats.tables.cells import Marked, bare
from nfold.support.exact import shown
from nfold.support.lengths import check_length, listed
from nfold.support.limits import MAX_BLANK_ROWS, MAX_TABLE_CELLS

Row: TypeAlias = tuple[int, Sequence[Any]]  # its number in the file, and its cells
HeaderScore: TypeAlias = Callable[[Sequence[Any]], int]  # how many wanted columns a row names

HEADER_WITHIN = 50  # filled rows; more would only let a data row pass for the header
_SCORED_CELLS = 3 * 10**4  # filled ones in those rows; each takes microseconds to read as a title
_is_set = functools.partial(operator.is_not, None)  # a sheet's row may be thousands of Nones
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"


@dataclass(frozen=True)
class Sheet:
    """The filled rows of a sheet or a text file, before any is known to be the header."""

    title: str
    rows: list[Row]
    visible: bool = True
    hidden: frozenset[int] = frozenset()  # rows
    spans: Mapping[tuple[int, int], int] = field(default_factory=dict)  # merged cells' widths
    delimiter: str = ""


@dataclass(frozen=True)
class Table:
    """A header and the rows below it. Every row is as long as the header, and none is blank."""

    name: str
    header: list[str]
    rows: list[Row]
    row_word: str  # "line", "row" or "record"
    above: Sequence[Row] = ()  # the filled rows above the header
    delimiter: str = ""
    _cells: dict[int, list[Any]] = field(default_factory=dict, init=False, compare=False)
    _texts: dict[int, list[str]] = field(default_factory=dict, init=False, compare=False)

    def place(self, number: int, column: int) -> str:
        return f'{self.name}, {self.row_word} {number}, column "{self.header[column]}"'

    def cells(self, column: int) -> Sequence[Any]:
        """They are kept, since a long table is asked for the same column many times."""
        if column not in self._cells:
            self._cells[column] = [cells[column] for _, cells in self.rows]
        return self._cells[column]

    def texts(self, column: int) -> Sequence[str]:
        if column not in self._texts:
            self._texts[column] = list(map(cell_text, self.cells(column)))
        return self._texts[column]


def cell_text(cell: object) -> str:
    """A cell as a name or label: trimmed, and 17 rather than 17.0."""
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else cell.strip().strip(_INVISIBLE).strip()
    if isinstance(cell, Marked):
        return cell_text(bare(cell))
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if isinstance(cell, int) and cell.bit_length() > 1000:
        return shown(cell)
    try:
        return "" if cell is None else str(cell)
    except (ValueError, RecursionError):  # it holds a huge int, or is nested too deeply to print
        return shown(cell)


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell_text(cell))


def check_cells(name: str, count: int) -> None:
    if count > MAX_TABLE_CELLS:
        raise InputError(f"{name} has more than the limit of {MAX_TABLE_CELLS:,} cells.")


def filled_rows(rows: Iterable[Row], name: str) -> Iterator[Row]:
    """The rows that are not blank."""
    seen = blank = 0
    for row in rows:
        cells = row[1]
        if (seen := seen + len(cells) + 1) > MAX_TABLE_CELLS:
            check_cells(name, seen)
        begins_with_a_word = cells and isinstance(cells[0], str) and cells[0][:1].isalnum()
        if begins_with_a_word or not all(map(is_blank, filter(_is_set, cells))):
            yield row
        elif (blank := blank + 1) > MAX_BLANK_ROWS:
            raise InputError(f"{name} has more than the limit of {MAX_BLANK_ROWS:,} blank rows.")


def find_header(rows: Iterable[Row], score: HeaderScore) -> tuple[int, int]:
    """The best score among the first rows, and the index of the first row that has it."""
    scores, seen = [], 0
    for _, cells in itertools.islice(rows, HEADER_WITHIN):
        scores.append(score(cells))
        if (seen := seen + len(cells) - sum(map(is_blank, cells))) > _SCORED_CELLS:
            break
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def from_rows(name: str, rows: list[Row], score: HeaderScore, row_word: str) -> Table:
    """Find the header among filled rows; what stands above it is a title."""
    if not rows:
        raise InputError(f"{name} is empty.")
    return table_at(name, rows, find_header(rows, score)[1], row_word)


def table_at(name: str, rows: list[Row], at: int, row_word: str) -> Table:
    """The table whose header is rows[at]."""
    header = [" ".join(cell_text(cell).split()) for cell in rows[at][1]]
    body, width = rows[at + 1 :], len(header)
    check_cells(name, width * len(body))
    fitted = [
        row
        if len(row[1]) == width
        else (row[0], [*row[1][:width], *[None] * (width - len(row[1]))])
        for row in body
    ]
    return Table(name, header, fitted, row_word, rows[:at])


def from_records(name: str, records: Iterable[Any], score: HeaderScore) -> Table:
    """Mappings or named tuples, one for each row; or lists, of which one is the header."""
    items = listed(records, name, MAX_TABLE_CELLS)
    items = [item._asdict() if hasattr(item, "_asdict") else item for item in items]
    if all(isinstance(item, list | tuple) for item in items):
        return from_rows(name, list(filled_rows(enumerate(items, 1), name)), score, "row")
    for number, item in enumerate(items, 1):
        if not isinstance(item, Mapping):
            raise InputError(
                f"{name}, record {number} is {shown(item)}. It must map column names to values."
            )
    keys = list(dict.fromkeys(key for item in items for key in item))
    check_cells(name, len(keys) * len(items))
    rows = (
        (number, [_known(item.get(key)) for key in keys]) for number, item in enumerate(items, 1)
    )
    return Table(name, [cell_text(key) for key in keys], list(filled_rows(rows, name)), "record")


def from_columns(name: str, columns: Iterable[tuple[object, Any]]) -> Table:
    """(title, values) for each column. The values may be a mapping from row labels."""
    pairs = [(cell_text(title), values) for title, values in columns]
    if pairs and all(isinstance(values, Mapping) for _, values in pairs):
        labels = dict.fromkeys(label for _, values in pairs for label in values)
        check_cells(name, len(labels) * len(pairs))
        pairs = [(title, [values.get(label) for label in labels]) for title, values in pairs]
    for title, values in pairs:
        if isinstance(values, str | Mapping) or not hasattr(values, "__len__"):
            raise InputError(f"{name}: {shown(title)} is {shown(values)}. It must be a list.")
        check_length(values, f"{name}: {shown(title)}", MAX_TABLE_CELLS)
        check_cells(name, len(values) * len(pairs))
        if len(values) != len(pairs[0][1]):
            raise InputError(
                f"{name}: {shown(title)} has {len(values)} entries, "
                f"but {shown(pairs[0][0])} has {len(pairs[0][1])}."
            )
    cells = zip(*(map(_known, values) for _, values in pairs), strict=True)
    rows = list(filled_rows(enumerate(cells, 1), name))
    return Table(name, [title for title, _ in pairs], rows, "record")


def _known(cell: Any) -> Any:
    """None for the ways in which pandas and NumPy say "missing"."""
    missing = type(cell).__name__ in ("NAType", "NaTType")
    return None if missing or (isinstance(cell, float | np.floating) and cell != cell) else cell
