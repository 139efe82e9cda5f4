"""Delimited text, such as CSV, as a table."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from nfold.errors import InputError
from nfold.formats.tables.table import (
    HEADER_WITHIN,
    HeaderScore,
    Row,
    Sheet,
    Table,
    check_cells,
    filled_rows,
    find_header,
    from_rows,
    is_blank,
)
from nfold.support.exact import shown

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)


def from_text(name: str, text: str, score: HeaderScore) -> Table:
    """Delimited text that holds one table."""
    sheet = text_sheet(name, text, score)
    table = from_rows(name, sheet.rows, score, "line")
    if score(table.header):
        check_widths(name, table.header, sheet.rows[len(table.above) + 1 :], sheet.delimiter)
    return replace(table, delimiter=sheet.delimiter)


def text_sheet(name: str, text: str, score: HeaderScore) -> Sheet:
    """The rows of a text. The delimiter is the one under which a row looks most like the header."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = _split(name, text[: 2**18], delimiter, strict=False)
        first = list(itertools.islice(rows, HEADER_WITHIN))
        best, at = find_header(first, score)
        return best, len(first[at][1]) if first else 0

    if declared := _SEP_LINE.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=merit)
    check_cells(name, text.count(delimiter) + text.count("\n"))
    return Sheet("", list(_split(name, text, delimiter, strict=True)), delimiter=delimiter)


def _split(name: str, text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    if strict and '"' in text:  # padding after a closing quote is no fault
        text = re.sub(
            f'(?<=[^"\n{re.escape(delimiter)}])" +(?={re.escape(delimiter)}|\n|$)', '"', text
        )
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict
    )

    def numbered() -> Iterator[Row]:
        line = 1
        try:
            for cells in reader:
                if reader.line_num > line and strict:
                    _check_swallowed_rows(name, line, cells, delimiter)
                yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            if strict:
                raise InputError(
                    f"{name}, line {line} cannot be split into cells ({error}). "
                    "Check that every double quote that opens a cell also closes it."
                ) from None

    return filled_rows(numbered(), name)


def _check_swallowed_rows(name: str, line: int, cells: list[str], delimiter: str) -> None:
    """Two stray quotes on different lines make one cell of all the rows between them."""
    for column, cell in enumerate(cells):
        first, *rest = cell.split("\n")
        ends_a_row = first.count(delimiter) == len(cells) - 1 - column
        if rest and delimiter in cell and ends_a_row and rest[-1].count(delimiter) == column:
            raise InputError(
                f"{name}, line {line}: a double quote is not closed until line "
                f"{line + len(rest)}, which makes one cell of {shown(cell)}. Close or remove it."
            )


def check_widths(name: str, header: list[str], body: list[Row], delimiter: str) -> None:
    """A stray delimiter, as in an unquoted 1,234, moves the rest of its row one column on."""
    named = max(column for column, title in enumerate(header) if title) + 1
    widths = {len(cells) for _, cells in body} or {0}
    usual = max(len(header), min(widths))
    for number, cells in body if max(widths) > named else ():
        if len(cells) <= named:
            continue
        split = _split_number(cells[: named + 1]) if delimiter == "," else None
        spills = not all(map(is_blank, cells[len(header) :]))
        if spills or (split is not None and len(cells) > usual):
            advice = f"A value that holds {delimiter!r} must be in double quotes."
            if split is not None:
                value = shown(",".join(cells[split : split + 2]))
                advice = (
                    f'If {value} in column "{header[split]}" or a value like it is one number, '
                    "write it without the comma."
                )
            raise InputError(
                f"{name}, line {number} has {len(cells)} cells, but the header has {named}: "
                f"{shown(delimiter.join(cells))}. {advice}"
            )


def _split_number(cells: Sequence[str]) -> int | None:
    """The column where two neighbouring cells are likeliest to be the halves of one number."""
    pairs = [f"{left.strip()},{right.rstrip()}" for left, right in itertools.pairwise(cells)]
    for pattern in (r"\d{1,3},\d{3}(\.\d+)?", r"\d+,\d+"):
        for column, pair in enumerate(pairs):
            if re.fullmatch(pattern, pair):
                return column
    return None
