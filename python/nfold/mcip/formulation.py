"""An MCIP as an n-fold program, and the program's solutions as modules and configurations.

The core makes the bricks: see cpp/mcip/formulation.hpp.
"""

from __future__ import annotations

import numpy as np

from nfold import _core
from nfold.mcip.modules import Group, Module
from nfold.mcip.rows import Rows
from nfold.mcip.solution import Slotted, Solution
from nfold.program.arrays import SENSES, Ints
from nfold.program.program import Program
from nfold.program.storage import Batch, Sparse
from nfold.support.pacing import current_control, paced, reserve


class Formulation:
    """Brick 0 is the machines. The rows of `rows` come first, and then those of single objects."""

    def __init__(
        self, table: _core.Objects, rows: Rows, machines: int, free_space: int, by_size: bool
    ) -> None:
        """With `by_size` it minimises the total size, and else the number of machines."""
        self.core = _core.formulate(table, rows, machines, free_space, by_size, current_control())
        self._objects = len(table)
        reserve(self, self.core.bytes)

    def program(self) -> Program:
        """The n-fold program."""
        batches, b1 = [], self.core.b1()
        for A1, A2, senses, cost, bricks in paced(self.core.batches()):
            b2, upper, count = map(np.array, zip(*bricks, strict=True))
            blocks = Sparse.as_given(*A1), Sparse.as_given(*A2)
            upper = upper[:1] if (upper == upper[0]).all() else upper
            batch = Batch(len(count), *blocks, senses.tolist(), b2, cost, 0, upper, count=count)
            batches.append(batch)
        return Program._from_batches(batches, b1, [SENSES[">="]] * len(b1))

    def solution_in(self, outcome: _core.Outcome) -> Solution:
        """The solution that the core has found."""
        assert outcome.x is not None
        counted = {brick for brick, _, _ in outcome.copies}
        points = enumerate(np.split(outcome.x, np.cumsum(self.core.widths())[:-1]))
        return self.solution([(k, x, 1) for k, x in points if k not in counted] + outcome.copies)

    def solution(self, copies: list[tuple[int, Ints, int]]) -> Solution:
        """The modules and configurations, when so many copies of each brick take each point."""
        uses, machines = self.core.solution(copies)
        slotted = [
            Slotted(owner, Module(size, values, start), Group(room, start), times)
            for owner, size, values, start, room, times in paced(uses)
        ]
        configurations = [
            ({Group(room, start): count for room, start, count in slots}, times)
            for slots, times in paced(machines)
        ]
        return Solution(self._objects, slotted, configurations)


class _Discarded:
    """Stands for what a pickled MCIP of the first release holds of its program."""


Form = _Joined = _read_partition = _Discarded
