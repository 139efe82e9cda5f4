"""Lengths of time as people type them: 2,5 or 1:30:00 or 1h 30min."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from nfold.errors import InputError
from nfold.formats.orders.vocabulary import MEANING, UNIT_NAMED, folded
from nfold.formats.tables.cells import Labelled, Marked, TimeOfDay, Unsaved, bare
from nfold.formats.tables.table import cell_text
from nfold.support.exact import Exact, exact, parse, ratio, shown
from nfold.support.limits import MAX_DIGITS

SECONDS_IN: dict[str, Exact] = {"ms": Fraction(1, 1000), "s": 1, "min": 60, "h": 3600, "d": 86400}

_SIMPLE = re.compile(r"(\d{1,30})(?:[.,](\d{1,30}))?", re.ASCII)  # nearly every cell
_CLOCK = re.compile(r"(?:(\d+) ?days?,? )?(\d+):(\d\d?)(?::(\d\d?))?([.,]\d+)?", re.ASCII)
_TERM = re.compile(r"(?<!\d)(?<!\d[.,])(\d[\d.,]*) ?((?u:[^\W\d_])+)\.?,? ?", re.ASCII)
_SHORT = re.compile(r"(.*\d ?((?u:[^\W\d_])+) ?)([0-5]\d)", re.ASCII)  # 1h30
_NUMERIC = re.compile(r"(?!\d+[-/.]\d+[-/.]\d+)(?:[+-]?[.,]?|PT)\d")  # and no date
_NEXT_UNIT = {"h": "min", "min": "s"}
_CELL_UNITS = UNIT_NAMED | {"時間": "h", "시간": "h"}  # in a header, these only say "time"
_EITHER = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # a decimal, or thousands
_ONE_MARK = re.compile(r"[+-]?\d*([.,])\d*(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?", re.ASCII
)
_TO_ASCII = {0x2212: "-"} | {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}  # full width
_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Notation:
    """What a table shows about its numbers, which settles the meaning of 1,234 and 1.234."""

    decimal: frozenset[str]  # the marks that stand before decimals
    thousands: frozenset[str]  # the marks that stand between thousands

    @staticmethod
    def stated(decimal: str) -> "Notation":
        if decimal not in _OTHER_MARK:
            raise InputError(f"The decimal mark is {shown(decimal)}. It must be '.' or ','.")
        return Notation(frozenset(decimal), frozenset(_OTHER_MARK[decimal]))

    @staticmethod
    def shown_by(cells: Iterable[object], delimiter: str) -> "Notation":
        decimal, thousands = set(), set()
        values = (cell if isinstance(cell, str) else bare(cell) for cell in cells)
        texts = {text for text in values if isinstance(text, str) and not text.isdigit()}
        for cell in texts:
            for number in [cell] if _SIMPLE.fullmatch(cell) else _numbers_in(_plain(cell)):
                if _EITHER.fullmatch(number):
                    continue
                if found := _ONE_MARK.fullmatch(number):
                    decimal.add(found[1])
                elif found := _GROUPED.fullmatch(number):
                    thousands.add(found[2])
                    decimal.add(found[3] or _OTHER_MARK.get(found[2], ""))
        decimal.discard("")
        # Semicolons are how spreadsheets save where the comma is the decimal mark, so they leave
        # a point in doubt. Elsewhere a point is a decimal point unless the table says otherwise.
        if not decimal and delimiter != ";":
            decimal.add(".")
        return Notation(frozenset(decimal), frozenset(thousands))

    def number(self, text: str, place: str) -> Exact:
        """The number that the text spells in this notation."""
        spelled = text
        if _EITHER.fullmatch(text):
            mark = text[-4]
            if self.decimal == {mark}:
                spelled = text.replace(mark, ".")
            elif mark in self.thousands - self.decimal:
                spelled = text.replace(mark, "")
            else:
                raise InputError(
                    f"{place} is {shown(text)}, which could be {text.replace(mark, '')} or "
                    f"{float(text.replace(mark, '.')):g}. Say which mark stands before decimals, "
                    "with --decimal . or --decimal ,"
                )
        elif _ONE_MARK.fullmatch(text) and any(map(str.isdigit, text)):
            spelled = text.replace(",", ".")
        elif found := _GROUPED.fullmatch(text):
            spelled = f"{found[1].replace(found[2], '')}.{found[4] or 0}"
        return parse(spelled, place)


def read_duration(
    cell: object, place: str, notation: Notation, colon: str | None
) -> tuple[Exact, bool]:
    """A cell's value, and whether it is in seconds because the cell itself gave a unit.

    `colon` is the unit to the left of the colon in "1:30", where the column says so.
    """
    if (
        isinstance(cell, str)
        and (simple := _SIMPLE.fullmatch(cell))
        and not _EITHER.fullmatch(cell)
    ):
        before, after = simple.groups("")
        return ratio(int(before + after), 10 ** len(after)), False
    value, timed = _read(cell, place, notation, colon)
    if value < 0:
        raise InputError(f"{place} is {shown(bare(cell))}. A time cannot be negative.")
    return exact(value, place), timed


def _read(cell: object, place: str, notation: Notation, colon: str | None) -> tuple[Exact, bool]:
    if isinstance(cell, str):
        return _read_text(_plain(cell), place, notation, colon)
    if isinstance(cell, Marked):
        value, timed = _read(unmarked(cell, place), place, notation, colon)
        unit = None if timed else unit_of(cell)
        return (value * SECONDS_IN[unit], True) if unit else (value, timed)
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell, None) - datetime.datetime.min
    # A spreadsheet's time of a day or more, formatted as h:mm, comes as a date early in 1900.
    if type(cell) is datetime.datetime and (cell.year, cell.month) == (1900, 1):
        cell = cell.replace(tzinfo=None) - datetime.datetime(1899, 12, 31)
    if isinstance(cell, datetime.timedelta):
        microseconds = (cell.days * 86400 + cell.seconds) * 10**6 + cell.microseconds
        return Fraction(microseconds * 1000 + getattr(cell, "nanoseconds", 0), 10**9), True
    if isinstance(cell, np.timedelta64) and not np.isnat(cell):
        return Fraction(int(cell.astype("timedelta64[ns]").astype(np.int64)), 10**9), True
    if isinstance(cell, datetime.date):
        raise InputError(f"{place} is the date {cell}. It must be a length of time.")
    return exact(cell, place), False


def unit_of(cell: object) -> str | None:
    """The unit of time that a number is shown with."""
    while isinstance(cell, Marked) and not isinstance(cell, Labelled):
        cell = cell.value
    return _CELL_UNITS.get(folded(cell.label).strip(". ")) if isinstance(cell, Labelled) else None


def unmarked(cell: object, place: str) -> object:
    """The value of a cell that must have one."""
    while isinstance(cell, Marked):
        if isinstance(cell, Unsaved):
            raise InputError(
                f"{place} is the formula {shown(cell.value)}, which was saved without its value. "
                "Open the file in a spreadsheet program, and save it again."
            )
        if isinstance(cell, TimeOfDay):
            raise InputError(f"{place} is the time of day {cell.value}, not a length of time.")
        cell = cell.value
    return cell


def read_quantity(cell: object, place: str, notation: Notation) -> Exact:
    """A count such as 1,200 or 1200 pcs. Only the table's decimal mark stands before decimals."""
    value = unmarked(cell, place)
    if isinstance(value, str):
        text = _plain(value)
        number, _, word = text.rpartition(" ")
        if MEANING.get(folded(word).rstrip(".s")) in ("piece", "each"):
            text = number
        if _EITHER.fullmatch(text) and notation.decimal == {_OTHER_MARK[text[-4]]}:
            text = text.replace(text[-4], "")
        value = notation.number(text, place)
    if (quantity := exact(value, place)) < 0:
        raise InputError(f"{place} is {shown(cell_text(cell))}. It cannot be negative.")
    return quantity


def is_number(cell: object) -> bool:
    """Whether a cell looks like a number or a length of time, be it valid or not."""
    if isinstance(cell, str) and cell.isdigit():
        return True
    value = bare(cell)
    if isinstance(value, str):
        return isinstance(cell, Unsaved) or bool(_NUMERIC.match(_plain(value[:100])))
    return value is not None and not isinstance(value, bool | datetime.date)


def _numbers_in(text: str) -> list[str]:
    if len(text) > MAX_DIGITS:
        return []
    return [text, *(number for number, _ in _TERM.findall(text.lower()))]


def _plain(cell: str) -> str:
    return " ".join(cell_text(cell).split()).translate(_TO_ASCII)


def _read_text(text: str, place: str, notation: Notation, colon: str | None) -> tuple[Exact, bool]:
    if len(text) > MAX_DIGITS:
        raise InputError(f"{place} is {shown(text)}, past the limit of {MAX_DIGITS} digits.")
    sign, rest = (-1, folded(text[1:])) if text.startswith("-") else (1, folded(text))
    if clock := _CLOCK.fullmatch(rest):
        return sign * _clock_seconds(clock, place, colon), True
    if rest.startswith("pt"):  # ISO 8601
        rest = rest[2:]
    if (short := _SHORT.fullmatch(rest)) and _CELL_UNITS.get(short[2]) in _NEXT_UNIT:
        rest += _NEXT_UNIT[_CELL_UNITS[short[2]]]
    terms = list(_TERM.finditer(rest))
    if (
        terms
        and "".join(term[0] for term in terms) == rest
        and all(t[2] in _CELL_UNITS for t in terms)
    ):
        seconds = sum(notation.number(t[1], place) * SECONDS_IN[_CELL_UNITS[t[2]]] for t in terms)
        return sign * seconds, True
    return notation.number(text, place), False


def _clock_seconds(clock: re.Match[str], place: str, colon: str | None) -> Exact:
    days, first, second, third, decimals = clock.groups("")
    if int(second) > 59 or int(third or 0) > 59:
        raise InputError(f"{place} is {shown(clock[0])}. Minutes and seconds end at 59.")
    if not third and colon is None:
        raise InputError(
            f"{place} is {shown(clock[0])}, which could be hours and minutes or minutes and "
            "seconds. Write all three, as in 1:30:00, or end the header with (h:mm) or (mm:ss)."
        )
    value = int(first) * 60 + int(second)
    if third:
        value = value * 60 + int(third)
    last_field = 60 if not third and colon == "h" else 1
    return int(days or 0) * 86400 + (value + Fraction(f"0.{decimals[1:]}0")) * last_field
