"""A solution of an MCIP, and the machines that it describes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from nfold import _core
from nfold.mcip.modules import Group, Module
from nfold.support.pacing import paced

Placed: TypeAlias = tuple[int, Module]  # a basic object's position, and one of its modules


class Slotted(NamedTuple):
    """A module of an object, so many times, in slots of a group."""

    owner: int
    module: Module
    group: Group
    times: int


class Solution:
    """The modules that cover each basic object, and the configurations that hold them."""

    def __init__(
        self,
        objects: int,
        slotted: Sequence[Slotted],
        configurations: Sequence[tuple[Mapping[Group, int], int]],
    ) -> None:
        self._objects, self._slotted = objects, slotted
        self._configurations = [(groups, times) for groups, times in configurations if groups]

    @property
    def modules(self) -> list[dict[Module, int]]:
        """The paper's y: for each basic object, how often each module covers it."""
        modules: list[dict[Module, int]] = [{} for _ in paced(range(self._objects))]
        for owner, module, _, times in paced(self._slotted):
            modules[owner][module] = modules[owner].get(module, 0) + times
        return modules

    @property
    def configurations(self) -> list[tuple[dict[Group, int], int]]:
        """The paper's x: the slots that a machine has for each group, and how many machines do.

        A slot that no module needs is free space. Machines with no slot are left out.
        """
        return [(dict(groups), times) for groups, times in self._configurations]

    @property
    def size(self) -> int:
        """The room that the modules take, in all."""
        return sum(group.size * times for _, _, group, times in self._slotted)

    def assign(self) -> list[list[Placed]]:
        """For each machine in use, its modules as (position of the basic object, module)."""
        in_order = sorted(self._slotted, key=itemgetter(0))
        placed = [(one.owner, one.module) for one in in_order for _ in range(one.times)]
        placement, machines = self._placement(), defaultdict(list)
        for machine, one in zip(placement.assign(placement.size, 1).tolist(), placed, strict=True):
            machines[machine].append(one)
        return [machines[machine] for machine in sorted(machines)]

    def _placement(self) -> _core.Placement:
        return _core.Placement(paced(self._slotted), paced(self._configurations))

    def __repr__(self) -> str:
        machines = sum(times for _, times in self._configurations)
        return f"<Solution of size {self.size} on {machines} machines>"
