"""The rows of a job table that are no jobs: totals, footers, and formulas filled down.

A row is left out on two signs, such as a label and a sum. One sign may be a coincidence.
"""

import re
from collections.abc import Collection
from typing import NoReturn

from nfold.errors import InputError
from nfold.formats.orders.account import note
from nfold.formats.orders.durations import is_number
from nfold.formats.orders.signs import PERHAPS, Label, Signs, Sum, plain_words, same
from nfold.formats.orders.titles import squashed
from nfold.formats.orders.vocabulary import BYLINES, FOOTERS
from nfold.formats.tables.cells import Merged, Summed, Unsaved
from nfold.formats.tables.table import cell_text

_TOTAL, _FIGURE = "a total of other rows", "a figure about the other rows"
_FOOTER, _EMPTY = "a heading or footer", "no job, only zeros or errors"

_MOST_ROUNDING = 0.05  # of a sum, however many rounded numbers it has
_NEAR = 0.2  # an unnamed last row this near to the sum may be a total that is out of date
_MOST_LEVELS = 40  # earlier totals, after which a sum may begin
_NOTHING = re.compile(r"#[\w/!?.]+|[\W0_]*")  # such as #DIV/0!, 0:00 or ---


class RowSorter:
    """Goes down the rows. `banners` are the numbers of those that are one merged cell."""

    def __init__(self, signs: Signs, banners: Collection[int]) -> None:
        self._signs, self._banners = signs, banners
        self._above = Sum()  # the jobs so far
        self._marks = [Sum()]  # the jobs above each total
        self._closed = False  # the last total stands above, and no job since

    def left_out(self) -> dict[int, str]:
        """The positions of the rows that are no jobs, each with the reason."""
        signs, reasons, rows, work, setup = self._signs, {}, 0, 0.0, 0.0
        for k, (value, plain) in enumerate(zip(signs.work, signs.plain, strict=True)):
            since = work - self._marks[-1].work
            if not plain or self._closed or same(value, work) or same(value, since):
                self._above = Sum(rows, work, setup)
                if reason := self._reason(k):
                    reasons[k] = reason
                    if reason == _TOTAL:
                        self._marks = [Sum(), *self._marks[1:][-_MOST_LEVELS:], self._above]
                        last = k > signs.last_plain or k >= signs.last_sum
                        self._closed = last and rows > 0 and not self._heads_a_group(k)
                    continue
                self._closed = False
                signs.take_as_job(k)
            rows, work, setup = rows + 1, work + (value or 0), setup + (signs.setup[k] or 0)
        return reasons

    def _heads_a_group(self, k: int) -> bool:
        return same(self._signs.work[k], self._signs.below.get(k, Sum()).work)

    def _reason(self, k: int) -> str | None:
        signs = self._signs
        cell, label = signs.work_cells[k], signs.labels[k]
        if isinstance(cell, Summed) and signs.below[-1].rows:
            return _TOTAL
        if label and (reason := self._labelled(k, label)):
            return reason
        if isinstance(cell, Unsaved):
            return _TOTAL if signs.unnamed(k) and str(cell.value).startswith("=SUM(") else None
        if not signs.work[k]:
            return self._without_work(k)
        if label:
            return None
        return self._incomplete(k) if signs.unnamed(k) or signs.classless(k) else self._named(k)

    def _summed(self, k: int, least: int) -> Sum | None:
        """A group of at least so many rows, of which this row could be the sum."""
        signs = self._signs
        value, label, step = signs.work[k] or 0, signs.labels[k], 0.0
        groups = [self._above.plus(mark, -1) for mark in reversed(self._marks)]
        if not signs.plain[k]:
            own = signs.by_class.get(squashed(label.rest)) if label else None
            # One job below is too likely to be equal by chance, unless the row is plainly no job.
            below = signs.below[k] if signs.below[k].rows > 1 or not signs.complete(k) else Sum()
            groups += [signs.below[-1], below, own or signs.class_of(k) or Sum()]
            step = signs.step
        for group in groups:
            slack = min((group.rows + 1) * step / 2, _MOST_ROUNDING * value)
            sums = (group.work, group.work + group.setup) if label else (group.work,)
            if group.rows >= least and value and any(same(value, s, slack) for s in sums):
                return group
        return None

    def _setup_agrees(self, k: int, group: Sum) -> bool:
        """A total has no setup, or the sum of them; or for one class, that class's."""
        setup, own = self._signs.setup[k], self._signs.class_of(k)
        of_class = own and not self._signs.plain[k] and same(own.work, group.work)
        return setup is None or bool(of_class) or same(setup, group.setup, _MOST_ROUNDING * setup)

    def _labelled(self, k: int, label: Label) -> str | None:
        signs = self._signs
        value, everything, complete = signs.work[k], signs.below[-1], signs.complete(k)
        if label.kind in ("mean", "statistic"):
            mean = everything.work / max(1, everything.rows)
            is_mean = (
                label.kind == "mean" and everything.rows > 1 and same(value, mean, signs.step / 2)
            )
            at_end = k > signs.last_plain and (self._closed or k < signs.last_sum or is_mean)
            return _FIGURE if (at_end or not complete) and not signs.has_class(k) else None
        if label.kind == PERHAPS:
            at_an_end = k > signs.last_plain or not self._above.rows
            of_all = (
                at_an_end and self._summed(k, max(2, everything.rows)) and not signs.has_class(k)
            )
            return _TOTAL if of_all and self._setup_agrees(k, everything) else None
        of_class = squashed(label.rest) in signs.by_class
        sure = of_class or not label.rest
        last = k > signs.last_plain and sure
        alone = of_class or last or len(self._marks) > 1 or k < signs.last_sum or not complete
        if group := self._summed(k, 1 if alone else 2):
            of_all = last and group.rows == self._above.rows
            if of_all or of_class or not complete or self._setup_agrees(k, group):
                return _TOTAL
        if not sure or not everything.rows:
            return None
        # Such as "Total hours" below a column of minutes, or a count without a setup.
        lacking = "setup" in signs.columns and signs.setup[k] is None
        figure = last and (self._closed or lacking or len(plain_words(signs.name(k))) > 1)
        if (figure or not complete) and not (value and signs.has_class(k)):
            return _TOTAL
        if (
            not signs.has_class(k)
            and everything.rows > 1
            and (value or 0) > max(signs.longest, everything.work / 2)
        ):
            self._refuse(k, f"a total, although the other rows add up to {everything.work:g}")
        note(f"{self._place(k)} is read as a job: it is not the sum of the others.")
        return None

    def _without_work(self, k: int) -> str | None:
        signs = self._signs
        (number, cells), header = signs.table.rows[k], signs.table.header
        texts = {i: cell_text(c) for i, c in enumerate(cells) if not isinstance(c, Merged)}
        said = {i: text for i, text in texts.items() if not _NOTHING.fullmatch(text)}
        used = {column.index for column in signs.columns.values()}
        if sum(squashed(t) == squashed(header[i]) for i, t in said.items()) >= min(2, len(used)):
            return "the header again"
        # The rows after the last order may be numbered in advance.
        numbered = is_number(signs.name(k)) and signs.classless(k) and k > signs.last_plain
        if len(said) <= numbered and (numbered or signs.unnamed(k)):
            return _EMPTY
        timed = (c.index for role, c in signs.columns.items() if role not in ("job", "class"))
        if any(is_number(texts.get(index)) for index in timed):
            return None
        if not said:
            return (
                _FOOTER
                if re.search("[-=_*`]{2}", signs.name(k) or "".join(texts.values()))
                else None
            )
        return _FOOTER if number in self._banners or self._is_footer(k, [*said.values()]) else None

    def _is_footer(self, k: int, texts: list[str]) -> bool:
        """Text without numbers. It may as well be an order whose times were forgotten."""
        signs, first = self._signs, texts[0]
        if len(texts) == 1 and squashed(first) in signs.by_class:
            return True
        if signs.class_of(k):
            return False
        words = {word for text in texts for word in plain_words(text)}
        dated = words & BYLINES or any(map(str.isdigit, "".join(texts)))
        if (words & FOOTERS and dated) or ": " in f"{first} " or first.startswith(("# ", "*", "©")):
            return True
        return (self._closed or signs.stands_apart(k)) and not (
            signs.named_like_a_job(k) and not (self._closed and len(words) > 1)
        )

    def _incomplete(self, k: int) -> str | None:
        """A row with a number, but with no name or no class."""
        signs, above = self._signs, self._above
        # Under a single job, a sum is known only by others of its kind.
        after = k + 1 + signs.below[k].rows
        next_sum = after <= signs.last_sum and same(signs.work[after], signs.below[k].work)
        expected = len(self._marks) > 1 or (signs.unnamed(k) and after > k + 1 and next_sum)
        alone = expected or (signs.classless(k) and signs.unnamed(k))
        group = self._summed(k, 2) or (self._summed(k, 1) if alone else None)
        if group and (signs.classless(k) or self._setup_agrees(k, group)):
            return _TOTAL
        if signs.class_of(k):
            return None
        if self._closed and not signs.named_like_a_job(k):
            return _FIGURE
        near = same(signs.work[k], above.work, _NEAR * above.work)
        if near and signs.unnamed(k) and k > signs.last_plain and above.rows > 1:
            self._refuse(k, f"a total, although the other rows add up to {above.work:g}")
        return None

    def _named(self, k: int) -> str | None:
        signs = self._signs
        if signs.name(k).endswith(":") and k > signs.last_plain:
            return _FIGURE
        if signs.has_class(k):
            return None
        usual = signs.named_like_a_job(k)
        if self._closed and "setup" in signs.columns and signs.setup[k] is None and not usual:
            return _FIGURE
        if self._closed:
            if not usual and signs.name(k):
                self._refuse(k, "a figure that belongs to the total above it")
            note(f"{self._place(k)} is read as a job, although it stands below the total.")
        elif group := self._summed(k, 2):
            twice = signs.setup[k] and self._setup_agrees(k, group)
            if twice and not usual and signs.name(k) and self._could_close(k, group):
                self._refuse(k, "the total of the rows above it")
            if twice or k == signs.last_plain:
                note(f"{self._place(k)} is read as a job, although it is the sum of others.")
        return None

    def _could_close(self, k: int, group: Sum) -> bool:
        """After a total comes nothing, or a mean, or further jobs with a total of their own."""
        work, since = self._signs.work, 0.0
        slack = self._signs.step / 2
        for value in filter(None, work[k + 1 :]) if group.rows > 2 else ():
            figures = (since, since + group.work, group.work / group.rows)
            if any(same(value, figure, slack) for figure in figures):
                return True
            since += value
        return k == self._signs.last_plain

    def _place(self, k: int) -> str:
        table = self._signs.table
        return f"{table.name}, {table.row_word} {table.rows[k][0]}"

    def _refuse(self, k: int, other: str) -> NoReturn:
        raise InputError(
            f"{self._place(k)} could be a job, or {other}. Delete the row if it is no job, "
            "or give --all-rows to read every row as one."
        )
