"""Solution files: a line for each variable, with its name and its value."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from nfold.errors import InputError
from nfold.formats.numbers import decimal_text, rounded_text
from nfold.support.decimals import Numbers
from nfold.support.exact import Exact, parse, shown

SUFFIXES = (".sol", ".mst")

_FLOAT_DIGITS = 17
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?:/\d+)?"
# The objective as MIPLIB, Gurobi, SCIP and CBC state it.
_OBJECTIVE = re.compile(
    r"(?:=obj=|#\s*objective value\s*=|objective value:|\w[\w ()]* - objective value)\s*(\S*)", re.I
)
_PASSED_OVER = re.compile(r"#|solution status:|no solution available|=infeas=|=unkn=", re.I)
_ENTRY = re.compile(rf"(.+?)\s+({_NUMBER})(?:\s+\(obj:[^)]*\))?")  # SCIP adds the cost
_CBC_ENTRY = re.compile(rf"(?:\*\*\s*)?\d+\s+(.+?)\s+({_NUMBER})\s+{_NUMBER}")
_HIGHS_ENTRY = re.compile(rf"(\S+)\s+({_NUMBER})(?:\s+\d+)?")
_CPLEX_ENTRY = re.compile(r'\s*<variable name="([^"]*)"[^>]*\svalue="([^"]*)".*')


class Values(NamedTuple):
    """What a solution file says. A variable that it leaves out is 0."""

    x: dict[str, Exact]
    objective: Exact | None


def solution_text(status: str, objective: Exact | None, x: Iterable[tuple[str, Exact]]) -> str:
    """MIPLIB's format, which Gurobi, HiGHS and SCIP all read."""
    if objective is None:
        return "=infeas=\n" if status == "infeasible" else "=unkn=\n"
    return "".join(f"{name} {_text(value)}\n" for name, value in (("=obj=", objective), *x))


def _text(value: Exact) -> str:
    """Other solvers read no fractions, so a third has the digits of a float."""
    if value.denominator == 1:
        return str(value)
    return decimal_text(value) or rounded_text(value, _FLOAT_DIGITS)


def read_values(text: str, name: str) -> Values:
    """Reads what nfold, Gurobi, SCIP, HiGHS, CBC and CPLEX write."""
    x: dict[str, Exact] = {}
    objective, lines, entry = None, list(enumerate(text.split("\n"), 1)), _ENTRY
    if "<CPLEXSolution" in text[:1000]:
        lines, entry = _of_cplex(lines), _CPLEX_ENTRY
    elif text.startswith("Model status"):
        lines, entry = list(_of_highs(lines)), _HIGHS_ENTRY
    for number, line in lines:
        place, line = f"{name}, line {number}", line.strip()
        if stated := _OBJECTIVE.match(line):
            objective = parse(stated[1], f"{place}: the objective")
            entry = _CBC_ENTRY if " - " in stated[0] else entry
        elif line and not _PASSED_OVER.match(line):
            if not (match := entry.fullmatch(line)):
                raise InputError(f"{place}: {shown(line)} is not a variable and its value.")
            variable = html.unescape(match[1]) if entry is _CPLEX_ENTRY else match[1]
            value = parse(match[2], f"{place}: the value")
            if x.setdefault(variable, value) != value:
                raise InputError(f"{place}: {shown(variable)} has another value further up.")
    if not x and objective is None:
        raise InputError(f"{name} holds no solution.")
    return Values(x, objective)


def without_noise(x: Mapping[str, Exact]) -> dict[str, Exact]:
    """A value that is a short decimal or a simple fraction but for float noise becomes that."""
    long = {name: value for name, value in x.items() if value.denominator > 1}
    floats = np.array([float(min(max(value, -(10**300)), 10**300)) for value in long.values()])
    plain, clean = (Numbers(own).of_array(floats, str).array().tolist() for own in (False, True))
    changes = zip(long, plain, clean, strict=True)
    return {
        **x,
        **{name: new for name, old, new in changes if new != old or new.denominator < 10**12},
    }


def _of_cplex(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """The variables of the first solution."""
    end = next((number for number, line in lines if "</variables>" in line), len(lines))
    return [(number, line) for number, line in lines[:end] if "<variable " in line]


def _of_highs(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The first list of columns: the second has their prices."""
    first = next((number for number, line in lines if line.startswith("# Columns")), len(lines))
    for number, line in lines[first:]:
        if line.startswith("#"):
            return
        yield number, line
