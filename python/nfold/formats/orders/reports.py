"""Reports of how long tests took, and other lists that have durations but no header."""

import re
import statistics
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from nfold.errors import InputError
from nfold.formats.orders.account import note
from nfold.formats.orders.durations import is_number
from nfold.formats.tables import markup
from nfold.formats.tables.table import Row, Table, check_cells, from_columns
from nfold.support.exact import Exact, shown, tidy

_NUMBER = r"[+-]?[.,]?\d[\d.,:]*(?:[eE][+-]?\d+)?(?: ?[a-zA-Z]{1,7}(?:\d\d)?)?"
_PAIR = re.compile(rf"(.*?[^\s,;|])\s*[\s,;|]\s*({_NUMBER})")


@dataclass(frozen=True)
class Listing(Table):
    """Its header is nfold's own, and it has no setups unless they are given."""

    kind: str = ""


def _listing(table: Table, kind: str) -> Listing:
    return Listing(table.name, table.header, table.rows, table.row_word, kind=kind)


def from_junit(name: str, text: str) -> Listing:
    """Each testcase is a job. Its class is its classname, or else its file or its suite."""
    rows: list[Row] = []
    suites, untimed = [""], []

    def start(tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "testsuite":
            suites.append(attributes.get("name", ""))
        elif tag == "testcase":
            check_cells(name, 4 * len(rows))
            file, test = attributes.get("file", ""), attributes.get("name", "")
            group = attributes.get("classname") or file or suites[-1]
            if not (time := attributes.get("time", "").strip()):
                untimed.append(line)
            full = f"{group}::{test}" if group and group != test else test
            rows.append((line, [full, group or test or "tests", time or "0", file]))

    markup.walk(text, name, start, lambda tag: tag == "testsuite" and suites.pop())
    if len(untimed) == len(rows):
        raise InputError(f"{name} is XML, but no JUnit report: it has no testcase with a time.")
    if untimed:
        note(f"{name}: {len(untimed):,} tests have no time and take 0, from line {untimed[0]} on.")
    header = ["test", "class", "time (s)", "file"]
    return Listing(name, header, rows, "line", kind="a JUnit report")


def from_values(name: str, content: object) -> Listing | None:
    """Seconds by name, pairs of a name and seconds, or bare numbers. None for anything else."""
    if isinstance(content, Mapping):
        is_tests = all(isinstance(key, str) and "::" in key for key in content)
        if content and (
            is_tests or ("processing" not in content and _mostly_numbers(content.values()))
        ):
            return _tests(name, list(content.items()))
    elif isinstance(content, list | tuple) and content:
        if _numbers(content):
            return _listing(from_columns(name, [("duration", content)]), "a list of durations")
        if is_pairs(content):
            return _tests(name, content)
    return None


def is_pairs(items: Sequence[Any]) -> bool:
    """Whether each item is a name and a number, with no header."""
    pairs = all(type(item) in (list, tuple) and len(item) == 2 for item in items)
    return pairs and isinstance(items[0][0], str) and _numbers([items[0][1]])


def _numbers(values: Any) -> bool:
    scalar = (value for value in values if isinstance(value, str) or not hasattr(value, "__len__"))
    return sum(1 for value in scalar if value is None or is_number(value)) == len(values)


def _mostly_numbers(values: Collection[Any]) -> bool:
    """A few that are none, such as "n/a", are then refused as times."""
    return 2 * sum(_numbers([value]) for value in values) > len(values) and not any(
        isinstance(value, list | Mapping) for value in values
    )


def _tests(name: str, pairs: Sequence[Sequence[Any]]) -> Listing:
    """The tests of one file, as in "file::test", share a setup."""
    tests, seconds = ([pair[k] for pair in pairs] for k in (0, 1))
    columns = {"test": tests, "duration (s)": seconds}
    if any("::" in str(test) for test in tests):
        columns["class"] = [str(test).partition("::")[0] for test in tests]
    return _listing(from_columns(name, columns.items()), "a list of tests and their seconds")


def from_lines(name: str, text: str, decimal: str | None) -> Listing | None:
    """Text with no header: numbers alone, or on each line a name and a number."""
    if (first := re.search(r"^[^#\s,;].*", text, re.MULTILINE)) and not re.search(r"\d", first[0]):
        return None
    lines = [(k, line.strip()) for k, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    lines = [(k, line.rstrip(",;")) for k, line in lines if not line.startswith("#")]
    if len(lines) == 1:
        words = re.split(r"[\s;]+" if decimal == "," else r"[\s,;]+", lines[0][1])
        lines = [(1, word) for word in words] if all(map(is_number, words)) else lines
    if not lines or any(len(line) > 1000 for _, line in lines):
        return None
    if all(re.fullmatch(_NUMBER, line) for _, line in lines):
        if decimal is None and all("," in line for _, line in lines):
            raise InputError(
                f"{name}: {shown(lines[0][1])} could be one number or two columns. Add a header, "
                "or give --decimal , if each line is one number."
            )
        rows: list[Row] = [(k, [line]) for k, line in lines]
        return Listing(name, ["duration"], rows, "line", kind="a list of durations")
    pairs = [(k, _PAIR.fullmatch(line)) for k, line in lines]
    # A name that ends in a number or holds a delimiter may be further columns.
    rows = [(k, [p[1], p[2]]) for k, p in pairs if p and not re.search(r"[,;|\t]|\s[\d.]+$", p[1])]
    if len(rows) < len(lines) or (any("," in cells[1] for _, cells in rows) and ";" not in text):
        return None
    kind = "a list of names and durations"
    return Listing(name, ["job", "duration"], rows, "line", (), ";" * (";" in text), kind)


def fixtures(times: Sequence[Exact], classes: Sequence[str]) -> dict[int, Exact]:
    """For the first test of each class, how much longer it took than the median of the others."""
    members: dict[str, list[int]] = {}
    for row, label in enumerate(classes):
        members.setdefault(label, []).append(row)
    found = {}
    for first, *others in members.values():
        usual = statistics.median(Fraction(times[k]) for k in others or [first])
        found[first] = tidy(max(Fraction(0), times[first] - usual))
    return found
