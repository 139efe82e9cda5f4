"""The times and quantities in the columns of a job table, and their units."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from nfold.errors import InputError
from nfold.formats.orders.account import note
from nfold.formats.orders.durations import (
    SECONDS_IN,
    Notation,
    read_duration,
    read_quantity,
    unit_of,
)
from nfold.formats.orders.headers import Column, quoted, sample
from nfold.formats.orders.titles import read_title
from nfold.formats.orders.vocabulary import UNIT_NAMED, folded, words_of
from nfold.formats.tables.cells import Labelled, Marked, Merged
from nfold.formats.tables.table import Row, Table, cell_text, is_blank
from nfold.support.exact import Exact, shown, tidy

_IN = ("in", "en", "em")
Cell = tuple[Exact, bool] | InputError | None  # as read_duration gives it, or refuses it; or empty


@dataclass(frozen=True)
class Amounts:
    """A column as read. A fault is raised only once its row is known to be a job."""

    table: Table
    column: Column
    cells: list[Cell]

    @classmethod
    def read(cls, table: Table, role: str, column: Column, notation: Notation) -> "Amounts":
        seen: dict[str, Cell] = {}
        cells: list[Cell] = []
        for row, cell in enumerate(table.cells(column.index)):
            value = seen.get(cell) if isinstance(cell, str) else None
            if value is None and not is_blank(cell):
                try:
                    place = table.place(table.rows[row][0], column.index)
                    value = _read(cell, place, role, column, notation)
                    if isinstance(cell, str):
                        seen[cell] = value
                except InputError as fault:
                    value = fault.with_traceback(None)
            cells.append(value)
        return cls(table, column, cells)

    def rough(self, unit: str | None) -> list[float | None]:
        """The values for comparing sums, in the column's unit or else in `unit`."""
        size = float(SECONDS_IN[self.column.title.unit or unit or "s"])
        return [
            float(c[0]) / (size if c[1] else 1) if isinstance(c, tuple) else None
            for c in self.cells
        ]

    def only(self, table: Table, kept: Sequence[int]) -> "Amounts":
        return replace(self, table=table, cells=[self.cells[k] for k in kept])

    def checked(self) -> list[tuple[Exact, bool] | None]:
        if self._fault is not None:
            raise self._fault
        return self.cells  # type: ignore[return-value]

    @cached_property
    def _fault(self) -> InputError | None:
        return next((cell for cell in self.cells if isinstance(cell, InputError)), None)

    def first(self, *, timed: bool) -> int | None:
        """The first row with, or without, a unit of its own. Zero needs none."""
        cells = enumerate(self.checked())
        return next((k for k, cell in cells if cell and cell[0] and cell[1] == timed), None)

    def converted(self, unit: str | None) -> list[Exact | None]:
        """The times in `unit`, which is also that of plain numbers under a header without one."""
        size = SECONDS_IN[unit or "s"]
        plain = tidy(Fraction(SECONDS_IN[self.column.title.unit or unit or "s"], size))
        timed = tidy(Fraction(1, size))
        return [
            cell and (cell[0] if (by := timed if cell[1] else plain) == 1 else tidy(cell[0] * by))
            for cell in self.checked()
        ]

    def filled(self, values: Sequence[Exact | None], advice: str) -> list[Exact]:
        filled = [value for value in values if value is not None]
        if len(filled) < len(values):
            raise InputError(f"{self.place(list(values).index(None))} is empty. {advice}")
        return filled

    def numbers(self, advice: str) -> list[Exact]:
        return self.filled([cell and cell[0] for cell in self.checked()], advice)

    @property
    def title(self) -> str:
        return quoted(self.table, self.column)

    def described(self, unit: str | None) -> str:
        """The title, and the unit that its numbers were taken in."""
        stated = self.stated_units
        if unit and not stated and self.first(timed=False) is not None:
            stated = {unit}
        how = f"in {' and '.join(sorted(stated))}" if stated else "as written"
        return f"{self.title}, {how if unit else 'no unit'}"

    def place(self, row: int) -> str:
        return self.table.place(self.table.rows[row][0], self.column.index)

    def text(self, row: int) -> str:
        return cell_text(self.table.rows[row][1][self.column.index])

    @cached_property
    def stated_units(self) -> set[str]:
        """By the header, or by the words that the numbers are shown with."""
        shown_with = {
            unit_of(c) for c in self.table.cells(self.column.index) if isinstance(c, Marked)
        }
        return {unit for unit in (self.column.title.unit, *shown_with) if unit}


def _read(cell: object, place: str, role: str, column: Column, notation: Notation) -> Cell:
    if isinstance(cell, Merged) and role in ("processing", "quantity"):
        raise InputError(
            f"{place} is merged with the cell above it, so {shown(cell_text(cell))} could be for "
            "each of those jobs or for all of them together. Give each row its own value."
        )
    if role in ("quantity", "rate"):
        return read_quantity(cell, place, notation), False
    stated = column.title.unit
    if stated and unit_of(cell) not in (None, stated):
        raise InputError(
            f"{place} is shown in {unit_of(cell)}, but its column is in {stated}. Correct the "
            "header or the cell's number format."
        )
    return read_duration(cell, place, notation, column.title.colon)


def with_unit_columns(table: Table, columns: dict[str, Column]) -> tuple[Table, list[Column]]:
    """A column of words such as "h" and "min" gives each row's unit to the times beside it."""
    times = {
        c.index
        for r, c in columns.items()
        if r in ("processing", "cycle", "setup") and not c.title.unit
    }
    used, found = {column.index for column in columns.values()}, list[Column]()
    for index in filter(lambda k: k not in used, range(len(table.header))):
        words = {folded(cell_text(cell)).rstrip(".") for cell in sample(table, index)}
        title = read_title(table.header[index])
        plain = "piece" in title.meanings or any(len(word) > 1 or word == "h" for word in words)
        if not words or not words <= UNIT_NAMED.keys() or words == {"m"} or not plain:
            continue
        left = index
        while left - 1 in times:
            left -= 1
        own = set(range(left, index)) or times
        times = times - own
        rows: list[Row] = [
            (number, [_with_unit(c, cells[index]) if k in own else c for k, c in enumerate(cells)])
            for number, cells in table.rows
        ]
        table, found = replace(table, rows=rows), found + [Column(index, title)] * bool(own)
    return table, found


def _with_unit(cell: object, unit: object) -> object:
    return cell if is_blank(cell) or is_blank(unit) else Labelled(cell, cell_text(unit))


def _units_in_titles(table: Table) -> set[str]:
    """As in a line "All times in hours" above the header."""
    texts = (cell[:200] for _, cells in table.above for cell in cells if isinstance(cell, str))
    pairs = (pair for text in texts for pair in itertools.pairwise(words_of(text)))
    return {UNIT_NAMED[word] for before, word in pairs if before in _IN and word in UNIT_NAMED}


def common_unit(work: Amounts, setup: Amounts | None, asked: str | None) -> str | None:
    """The unit of the instance, which is also that of plain numbers under a header without one."""
    if asked is not None:
        if not isinstance(asked, str) or asked.lower() not in UNIT_NAMED:
            raise InputError(f"The unit is {shown(asked)}. Use one of {', '.join(SECONDS_IN)}.")
        return UNIT_NAMED[asked.lower()]
    read = [work] if setup is None else [work, setup]
    stated = set[str]().union(*(times.stated_units for times in read))
    timed = any(times.first(timed=True) is not None for times in read)
    unit = min(stated, key=SECONDS_IN.__getitem__, default="s" if timed else None)
    for times, other in zip(read, read[::-1], strict=True):
        title = times.column.title
        if (row := None if title.unit else times.first(timed=False)) is None:
            continue
        # A time per piece and a setup are seldom in one unit.
        per_piece = work.column.title.pieces or work.column.title.role == "rate"
        remarks = {t.remark for t in (title, other.column.title) if t.remark and not t.pieces}
        differs = (unit and (title.remark or per_piece)) or len(remarks) > 1
        differs = differs or bool(unit and _units_in_titles(times.table) - {unit})
        if differs or (timed and (not stated or times.first(timed=True) is not None)):
            raise InputError(
                f"{times.place(row)} is {shown(times.text(row))} in no known unit, so it cannot be "
                "compared with the other times. End the header with (s), (min), (h) or (d), or "
                "give --unit."
            )
        if unit:
            header = times.table.header[times.column.index]
            note(
                f'{times.table.name}: column "{header}" states no unit, and is taken to be '
                f"in {unit}."
            )
    return unit
