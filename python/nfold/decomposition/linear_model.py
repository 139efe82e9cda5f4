"""A program as model files and modelling tools state it: one matrix, and no blocks yet."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nfold import _core
from nfold.errors import InputError
from nfold.support.decimals import brief
from nfold.support.exact import Exact

OBJECTIVE: Final = -1  # as the row of a term
CONSTANT: Final = -1  # as its column

Unnamed: TypeAlias = _core.LinearModel


class Start(NamedTuple):
    """Values to begin with. One that is not `known` is 0, unless there is no such solution."""

    values: _core.Rationals
    known: NDArray[np.bool_]
    name: str  # for the message if it is not feasible; without one it is dropped in silence
    is_required: bool  # else that message is only a note


class LinearModel(Unnamed):
    """The core's model with its names. `cleaned` says that float noise was taken off a number."""

    def __init__(
        self,
        draft: _core.Draft,
        name: str,
        variables: Sequence[str],
        rows: Sequence[str],
        cleaned: bool = False,
    ) -> None:
        super().__init__(draft)
        self.name, self.variables, self.rows, self.cleaned = name, variables, rows, cleaned

    @cached_property
    def row_numbers(self) -> dict[str, list[int]]:
        """The rows of each name, also under the names that other readers give them."""
        numbers: dict[str, list[int]] = {}
        for index, name in enumerate(self.rows):
            numbers.setdefault(name, []).append(index)
        for index, name in enumerate(self.rows):
            if " " in name:  # SCIP's
                numbers.setdefault(name.replace(" ", "_"), [index])
            elif name == f"R{index}":  # an earlier release's, for a row that has no name
                numbers.setdefault(f"HiGHS_{name}", [index])
        return numbers

    def on_its_grid(self) -> Unnamed:
        """A model of whole variables that has the same optimum, or InputError."""
        with self.refusals():
            return self.on_grid(_core.Grid(self, _core.Control()))

    def worded(self, message: tuple[str, list[Exact]], advice: str = "") -> str:
        """A message of the core, with the names and the numbers filled in."""
        text, numbers = message
        return text.format(*map(brief, numbers), x=self.variables, row=self.rows, advice=advice)

    @contextmanager
    def refusals(self, advice: str = "") -> Iterator[None]:
        """Words what the core refuses. `advice` says how a user makes a variable integer."""
        try:
            yield
        except _core.Refusal as refusal:
            raise InputError(f"{self.name}: {self.worded(refusal.args, advice)}") from None
