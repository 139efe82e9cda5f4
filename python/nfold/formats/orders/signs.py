"""The signs that a row of a job table is no job: its label, what it lacks, and what it adds up."""

import functools
import re
import string
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from nfold.formats.orders.durations import is_number
from nfold.formats.orders.headers import Column
from nfold.formats.orders.titles import squashed
from nfold.formats.orders.vocabulary import IDEOGRAPHS, MEANING, SUMMARY, folded
from nfold.formats.tables.cells import Summed
from nfold.formats.tables.table import Table, cell_text

_WORDS = re.compile(r"[^\s:;,.()\[\]*=<>!–—-]+")  # test_total is one word
_IDEOGRAPHIC_SUMS = tuple(w for w in SUMMARY if IDEOGRAPHS.match(w) and SUMMARY[w] == "sum")
_GENERAL = ("time", "duration", "unit", "filler", "total", "job", "work")  # as in "Total hours"
PERHAPS = "perhaps a sum"
_SHAPES_FROM = 1000  # rows; names keep their pattern


class Label(NamedTuple):
    kind: str  # "sum", "perhaps a sum", "mean" or "statistic"
    rest: str  # what stands beside the word, as "red" does in "red Total"


def plain_words(text: str) -> list[str]:
    return _WORDS.findall(folded(text[:200]))


def label_of(text: str) -> Label | None:
    words = plain_words(text)
    if text.isascii() and SUMMARY.keys().isdisjoint((*words[:1], *words[-1:], "".join(words[:2]))):
        return None
    for own, rest in ((words[:2], words[2:]), (words[:1], words[1:]), (words[-1:], words[:-1])):
        if kind := SUMMARY.get("".join(own)):
            if all(MEANING.get(word, MEANING.get(word[:-1])) in _GENERAL for word in rest):
                return Label(kind, "")
            return Label(kind, "".join(rest)) if kind == "sum" else None
    for word in () if text.isascii() else _IDEOGRAPHIC_SUMS:
        if text.endswith(word):
            return Label("sum", squashed(text.removesuffix(word)))
    return None


def _shape(name: str) -> str:
    """A1 and B22 have one shape, and Total has another."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]{1,2}", "a", re.sub(r"[^\W\d_]{3,}", "~", name)))


def same(value: float | None, other: float, slack: float = 0) -> bool:
    return value is not None and abs(value - other) <= slack + 1e-9 * other


class Sum(NamedTuple):
    rows: int = 0
    work: float = 0
    setup: float = 0

    def plus(self, other: "Sum", sign: int = 1) -> "Sum":
        rows, work, setup = other
        return Sum(self.rows + sign * rows, self.work + sign * work, self.setup + sign * setup)


@dataclass
class Signs:
    """`work` and `setup` have each row's numbers, or None. `work` may be a quantity.

    A row is *plain* if it has no sign but, perhaps, a number that happens to be a sum.
    """

    table: Table
    columns: dict[str, Column]
    work: Sequence[float | None]
    setup: Sequence[float | None]

    @cached_property
    def work_cells(self) -> Sequence[object]:
        return self.table.cells((self.columns.get("processing") or self.columns["quantity"]).index)

    @cached_property
    def _classes(self) -> Sequence[str]:
        return self.table.texts(self.columns["class"].index) if "class" in self.columns else []

    @cached_property
    def _names(self) -> Sequence[str]:
        """From the job column or else the first column of text, unless most rows have none."""
        used = {column.index for column in self.columns.values()}
        first = enumerate(self.table.rows[0][1])
        free = (k for k, cell in first if k not in used and cell_text(cell) and not is_number(cell))
        index = self.columns["job"].index if "job" in self.columns else next(free, None)
        names = [] if index is None else self.table.texts(index)
        busy = [name for name, value in zip(names, self.work, strict=False) if value]
        return names if 3 * busy.count("") <= 2 * len(busy) and any(names) else []

    def name(self, k: int) -> str:
        return self._names[k] if self._names else ""

    def unnamed(self, k: int) -> bool:
        return bool(self._names) and not self._names[k]

    def classless(self, k: int) -> bool:
        return bool(self._classes) and not self._classes[k]

    def class_of(self, k: int) -> Sum | None:
        """The plain rows of this row's class, if it has any."""
        return self.by_class.get(squashed(self._classes[k])) if self._classes else None

    def has_class(self, k: int) -> bool:
        """Whether the row has a class that is no word for a total."""
        if not self._classes or not self._classes[k]:
            return False
        label = label_of(self._classes[k])
        return not label or label.kind == PERHAPS or bool(self.class_of(k))

    def complete(self, k: int) -> bool:
        """Whether the row has all that the jobs have."""
        return self.work[k] is not None and not (self.classless(k) or self.unnamed(k))

    def named_like_a_job(self, k: int) -> bool:
        return self._shapes.get(_shape(self.name(k)), k) < k

    def take_as_job(self, k: int) -> None:
        """A row that was in doubt shows, like a plain one, what the jobs' names look like."""
        if not self.plain[k] and self.complete(k):
            shape = _shape(self.name(k))
            self._shapes[shape] = min(k, self._shapes.get(shape, k))

    @cached_property
    def _shapes(self) -> dict[str, int]:
        """The first plain row with each shape of name."""
        named = [(k, name) for k, name in enumerate(self._names[:_SHAPES_FROM]) if self.plain[k]]
        return {_shape(name): k for k, name in reversed(named)}

    @cached_property
    def labels(self) -> list[Label | None]:
        """The word for a total in a row's name; or in any cell, if a count or nothing names it."""
        labels, word_in = [], functools.cache(label_of)
        # A word that many rows have for their class is a class.
        often = {text for text, count in Counter(self._classes).items() if count > 1}
        for k, name in enumerate(self._names or [""] * len(self.work)):
            if name and not name.isdigit():
                # Names mostly differ in a number at their end, and no word for a total has one.
                stem = name.rstrip(string.digits)
                labels.append(word_in(stem + "0" * (stem != name)) and label_of(name))
                continue
            cells, last = self.table.rows[k][1], k == len(self.work) - 1
            texts = [cell for cell in cells if isinstance(cell, str)] if last or not name else []
            texts += [text for text in self._classes[k : k + 1] if text not in often]
            found = (label for label in map(word_in, texts) if label and label.kind != PERHAPS)
            labels.append(next((label for label in found if not name or label.kind == "sum"), None))
        return labels

    @cached_property
    def plain(self) -> list[bool]:
        names, classes = (texts or ["?"] * len(self.work) for texts in (self._names, self._classes))
        rows = zip(self.work, self.labels, names, classes, self.work_cells, strict=True)
        return [
            bool(value is not None and not label and name and own and name[-1] != ":")
            and not isinstance(cell, Summed)
            for value, label, name, own, cell in rows
        ]

    @cached_property
    def last_plain(self) -> int:
        return max((k for k, plain in enumerate(self.plain) if plain), default=len(self.work))

    @cached_property
    def last_sum(self) -> int:
        """The last row that has a number, and the label of a sum or no name."""
        labels = enumerate(self.labels)
        sums = (k for k, label in labels if (label and label.kind == "sum") or self.unnamed(k))
        return max((k for k in sums if self.work[k]), default=-1)

    def stands_apart(self, k: int) -> bool:
        """Whether the row comes after the last job and a blank row."""
        rows, last = self.table.rows, self.last_plain
        return k > last and rows[k][0] - rows[last][0] > k - last

    def _own(self, k: int) -> Sum:
        return Sum(1, self.work[k] or 0, self.setup[k] or 0)

    @cached_property
    def below(self) -> dict[int, Sum]:
        """For each other row, the plain rows that follow it directly; for −1, all of them."""
        below, run = {-1: Sum()}, Sum()
        for k in reversed(range(len(self.work))):
            if self.plain[k]:
                run = run.plus(self._own(k))
            else:
                below[-1], below[k], run = below[-1].plus(run), run, Sum()
        return below | {-1: below[-1].plus(run)}

    @cached_property
    def by_class(self) -> dict[str, Sum]:
        sums = defaultdict[str, Sum](Sum)
        keys = {label: squashed(label) for label in set(self._classes)}
        for k, label in enumerate(self._classes):
            if self.plain[k]:
                sums[keys[label]] = sums[keys[label]].plus(self._own(k))
        return dict(sums)

    @cached_property
    def longest(self) -> float:
        return max(
            (v or 0 for v, plain in zip(self.work, self.plain, strict=True) if plain), default=0
        )

    @cached_property
    def step(self) -> float:
        """The last digit that the durations are shown with; a minute, if clocks end at those."""
        values = {value for value in self.work if value}
        steps = (60, 1, 0.1, 0.01, 0.001, 0.0001)
        return next((s for s in steps if all(same(round(v / s) * s, v) for v in values)), 0)
