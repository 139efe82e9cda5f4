"""Which column gets which role. Where two readings are plausible, the table is refused."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import replace

from nfold.errors import InputError
from nfold.formats.orders.account import Account, listing, note
from nfold.formats.orders.headers import (
    NAMED,
    WORK,
    Column,
    Headers,
    holds_numbers,
    quoted,
    sample,
    title_of,
    titles_of,
)
from nfold.formats.orders.titles import COMPOSED, CONSTRAINTS, read_title
from nfold.formats.orders.vocabulary import MEANING, terms_of
from nfold.formats.tables.cells import TimeOfDay
from nfold.formats.tables.table import Table, cell_text, is_blank

Columns = dict[str, Column]

_CLOCK = re.compile(r"([01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d)?( ?[ap]\.?m\.?)?", re.IGNORECASE)
_FIRST_HOUR = 5  # of a working day; a column of earlier times holds lengths
_BATCHES = ("batch", "lot", "los", "charge", "lote", "lotto", "run")
_MULTIPLES = {
    "k",
    "thousand",
    "thousands",
    "hundreds",
    "tsd",
    "tausend",
    "mil",
    "miles",
    "milliers",
}
_LOOKS_LIKE = {
    "release": "release or start dates",
    "due": "due dates",
    "machine": "a choice of machine",
    "precedence": "priorities or precedences",
}


def choose_columns(table: Table, headers: Headers, *, classes: bool, pieces: bool) -> Columns:
    """`classes` and `pieces` say whether a class and a quantity matter whatever the table holds."""
    found = headers.candidates(table)
    _drop_times_of_day(table, found)
    if named := [role for role in WORK if headers.named.get(role)]:
        if len(named) > 1:
            raise InputError(f"--column names both {named[0]} and {named[1]}. Give one of them.")
        found = {role: own for role, own in found.items() if role not in WORK or role in named}
        if named == ["processing"] and (title := found["processing"][0].title).pieces:
            found["cycle"] = found.pop("processing")
        elif named == ["processing"] and title.role == "rate":
            found["rate"] = found.pop("processing")
    chosen = {"job": found["job"][0]} if "job" in found else {}
    if "setup" in found:
        chosen["setup"] = _only(table, "setup", found["setup"])
    shared = "setup" not in chosen or "" in table.texts(chosen["setup"].index)
    if "class" in found and (classes or shared or found["class"][0].rank < COMPOSED):
        chosen["class"] = _only(table, "class", found["class"])
    chosen |= _work(table, headers, found)
    if pieces and "quantity" not in chosen:
        if "quantity" not in found:
            raise InputError(
                f'{table.name} has no column "quantity", which --whole-pieces needs. '
                f"{titles_of(table)} Name it with --column quantity=HEADER."
            )
        chosen["quantity"] = _only(table, "quantity", found["quantity"])
    return chosen


def _only(table: Table, role: str, columns: list[Column]) -> Column:
    best, *others = columns
    if others:
        first, second = quoted(table, best), quoted(table, others[0])
        if best.rank == others[0].rank:
            raise InputError(
                f"{table.name}: both {first} and {second} could be the {role} column. "
                f"Rename one, or choose with --column {role}={first}."
            )
        note(f"{table.name}: the {role} column is {first}; {second} is not used.")
    return best


def _drop_times_of_day(table: Table, found: dict[str, list[Column]]) -> None:
    """A column "Time" may hold when a job starts, and not how long it takes."""
    columns = found.get("processing", [])
    for column in list(columns):
        cells = sample(table, column.index)
        clocks = [_CLOCK.fullmatch(cell_text(cell)) for cell in cells]
        vague = column.title.meanings <= {"time", "unit"} and not column.title.remark
        stated = column.title.unit and column.title.name not in ("hour", "heure", "hora", "ora")
        if column.rank == NAMED or not vague or stated or not cells or not all(clocks):
            continue
        hours = [int(clock[1]) for clock in clocks if clock]
        marked = any(c and c[2] for c in clocks) or any(isinstance(c, TimeOfDay) for c in cells)
        daytime = marked or min(hours) >= _FIRST_HOUR
        rivals = [c for role in WORK for c in found.get(role, []) if c is not column]
        name = quoted(table, column)
        if rivals and daytime:
            columns.remove(column)
            note(f"{table.name}: {name} holds times of day, and is not used.")
        elif daytime or (
            rivals
            and max(hours) >= _FIRST_HOUR
            and column.rank < min(rival.rank for rival in rivals)
        ):
            if not (marked or rivals or _spare(table, {column.index}, found) or _rises(cells)):
                note(f"{table.name}: {name} is read as lengths of time, not as times of day.")
                continue
            other = f" and {quoted(table, rivals[0])} the durations" if rivals else ""
            raise InputError(
                f"{table.name}: {name} could hold the durations, or times of day{other}. "
                f"{titles_of(table)} Name the durations with --column processing=HEADER."
            )
    if not columns:
        found.pop("processing", None)


def _rises(clocks: list[object]) -> bool:
    times = [cell_text(clock).zfill(8) for clock in clocks]
    return len(times) > 1 and times == sorted(times)


def _spare(table: Table, used: set[int], found: Mapping[str, list[Column]]) -> list[int]:
    """The columns of numbers that have no role, and look like no constraint."""
    used = used | {
        column.index for role in ("job", "class", "setup") for column in found.get(role, [])
    }
    return [
        index
        for index, text in enumerate(table.header)
        if text and index not in used and holds_numbers(table, index)
        if not read_title(text).meanings & {*CONSTRAINTS, "money", "id", "date"}
    ]


def _work(table: Table, headers: Headers, found: dict[str, list[Column]]) -> Columns:
    """The columns that a job's duration comes from."""
    each: list[str] = [role for role in ("cycle", "rate") if role in found]
    if "processing" in found:
        return _total(table, found, each)
    if not each:
        raise InputError(
            f'{table.name} has no column "processing", "duration" or "time", and no time per '
            f"piece or rate. {titles_of(table)} Name the one with the jobs' durations: "
            "--column processing=HEADER."
        )
    role = min(each, key=lambda role: found[role][0].rank)
    column = _only(table, role, found[role])
    if role == "rate" and not column.title.unit:
        raise InputError(
            f"{table.name}: the rate {quoted(table, column)} does not say in what time. "
            "End its header with (per hour), (per minute) or the like."
        )
    quantity = None if headers.named.get("quantity") else _counting(table, column)
    if quantity is None and "quantity" in found:
        quantity = _only(table, "quantity", found["quantity"])
    if quantity is not None:
        _check_factors(table, column, quantity)
        return {role: column, "quantity": quantity}
    spare = [] if "quantity" in headers.named else _spare(table, {column.index}, found)
    if role == "rate" or spare:
        guess = f'"{table.header[spare[0]]}"' if spare else "HEADER"
        each_one = (
            "" if role == "rate" else ", or say that each job is one piece: --column quantity="
        )
        raise InputError(
            f"{table.name}: {quoted(table, column)} is per piece, but no column is known to count "
            f"the pieces. {titles_of(table)} Name it with --column quantity={guess}{each_one}"
        )
    note(f"{table.name}: {quoted(table, column)} is per piece, and each job is taken as one piece.")
    return {"processing": column}


def _total(table: Table, found: dict[str, list[Column]], each: list[str]) -> Columns:
    """A time that does not say that it is per piece, with the factors that could confirm it."""
    total, counts = _only(table, "processing", found["processing"]), found.get("quantity", [])
    if total.title.of and (batches := _counting(table, total)):
        return {"cycle": replace(total, title=replace(total.title, pieces=1)), "quantity": batches}
    if len(each) == len(counts) == 1 and len(found[each[0]]) == 1:
        return {"processing": total, each[0]: found[each[0]][0], "quantity": counts[0]}
    name, meanings = quoted(table, total), total.title.meanings
    if counts and total.rank != NAMED and not each:
        if len(counts) > 1 and total.title.of in _BATCHES:
            raise InputError(
                f"{table.name}: {name} could be for a whole job, or for each of its batches. Say "
                f'the first with --column processing={name}, or add a column "Batches".'
            )
        if not meanings & {"total", "duration"} and meanings != {"unit"}:
            note(
                f"{table.name}: {name} is taken to be for the whole job. If it is per piece of "
                f"{quoted(table, counts[0])}, give --column cycle={name}."
            )
    return {"processing": total}


def _check_factors(table: Table, each: Column, quantity: Column) -> None:
    """Signs that the duration is not simply the quantity with the time per piece."""
    name, remark = quoted(table, quantity), set(terms_of(quantity.title.remark))
    if remark & _MULTIPLES or any(map(str.isdigit, remark)):
        raise InputError(
            f"{table.name}: {name} could count pieces, or hundreds or thousands of them. Write "
            "the quantities in full, under a header without that remark."
        )
    goods = {word.removesuffix("s") for word in remark if word not in MEANING}
    if goods and each.title.of.removesuffix("s") not in {"", *goods} and each.rank != NAMED:
        raise InputError(
            f"{table.name}: {quoted(table, each)} counts {each.title.of}, but {name} may count "
            f"something else. If it does not, give "
            f"--column {each.title.role}={quoted(table, each)}."
        )
    if each.rank == NAMED or "each" not in each.title.meanings:
        return
    for index, text in enumerate(table.header):
        meanings = [MEANING.get(word) for word in terms_of(text[:200])]
        per_cycle = "cavities" in meanings or meanings[1:] == ["per", "each"]
        many = per_cycle and any(cell_text(cell) != "1" for cell in sample(table, index))
        if many and index != each.index:
            raise InputError(
                f'{table.name}: {quoted(table, each)} could be for one piece, or for "{text}" '
                f"of them. Say the first with --column cycle={quoted(table, each)}, or add a "
                "column with the time per piece."
            )


def _counting(table: Table, column: Column) -> Column | None:
    """The column that counts what a time is per: "Weight (kg)" for "min/kg"."""
    of = column.title.of.removesuffix("s")
    forms = {of, f"{of}s", f"{of}es"} if of not in ("", "job", "order", "task", "test") else set()
    if MEANING.get(of) == "job":  # "Batch" names a batch, and "Batches" counts them
        forms.discard(of)
    for index, text in enumerate(table.header):
        title = read_title(text)
        fits = index != column.index and not title.of and not title.pieces
        if fits and forms.intersection(terms_of(text[:200])) and holds_numbers(table, index):
            return Column(index, title)
    return None


def check_no_setups(table: Table, columns: Columns) -> None:
    """Before a table is taken to have no setups: does any column look like them?"""
    used = {column.index for column in columns.values()}
    for index in filter(lambda k: k not in used, range(len(table.header))):
        title = title_of(table, index)
        known = title.role or title.meanings & {*CONSTRAINTS, "money"}
        if ("setup" in title.meanings and "money" not in title.meanings) or (
            title.unit and not known and holds_numbers(table, index)
        ):
            raise InputError(
                f'{table.name} has no column "setup", but "{table.header[index]}" could be one. '
                f'Name it with --column setup="{table.header[index]}", or say that there are no '
                "setups with --setup 0."
            )


def report_unused(table: Table, columns: Columns, account: Account) -> list[int]:
    """List the filled columns that have no role, and warn of those that look like constraints."""
    used = {column.index for column in columns.values()}
    unused = [
        index
        for index in range(len(table.header))
        if index not in used and not all(is_blank(cells[index]) for _, cells in table.rows)
    ]
    names = {k: f'"{table.header[k]}"' if table.header[k] else f"no. {k + 1}" for k in unused}
    if unused:
        account.left_out.insert(0, f"column{'s' * (len(unused) > 1)} {listing([*names.values()])}")
    for index in unused:
        title = read_title(table.header[index])
        other = title.role or title.meanings & {"money", "total"}
        kinds = [kind for kind in CONSTRAINTS if kind in title.meanings and not other]
        dated = "date" in title.meanings or any(
            isinstance(cell, datetime.date) for cell in sample(table, index)
        )
        if kinds or dated:
            looks = _LOOKS_LIKE[kinds[0]] if kinds else "dates"
            account.not_obeyed.append(f"{names[index]}, which looks like {looks}")
            note(
                f"{table.name}: column {names[index]} looks like {looks}, which nfold does not "
                "model. The plan does not obey it."
            )
        elif title.meanings & {"yield", "cavities"} and "processing" not in columns:
            note(f"{table.name}: column {names[index]} is not applied to the durations.")
    return unused
