"""A solution of an MCIP, and the machines that it describes."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from nfold.mcip.modules import Group, Module

Placed: TypeAlias = tuple[int, Module]  # a basic object's position, and one of its modules


class Slotted(NamedTuple):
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
        modules: list[dict[Module, int]] = [{} for _ in range(self._objects)]
        for owner, module, _, times in self._slotted:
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
        return [own for own in self._assign(lambda _, module: module.size) if own]

    def _assign(
        self, length: Callable[[int, Module], float], machines: int | None = None
    ) -> list[list[Placed]]:
        """Among the modules of a group, the longest go to the machines with the least load.

        That makes rounding errors cancel. Modules that need no slot, and those of the lightest
        machines when there are more than `machines`, are put wherever the load is least.
        """
        slots: dict[Group, list[int]] = defaultdict(list)
        load: list[float] = []
        for groups, times in self._configurations:
            for group, count in groups.items():
                slots[group] += [*range(len(load), len(load) + times)] * count
            load += [sum(group.size * count for group, count in groups.items())] * times
        waiting: dict[Group, list[tuple[float, Placed]]] = defaultdict(list)
        for owner, module, group, times in self._slotted:
            waiting[group] += [(length(owner, module), (owner, module))] * times
        content: list[list[tuple[float, Placed]]] = [[] for _ in load]
        for group in sorted(
            slots, key=lambda group: (len(waiting[group]) - len(slots[group]), group)
        ):
            items = sorted(waiting.pop(group), key=lambda item: item[0])
            for machine in sorted(slots[group], key=load.__getitem__):
                load[machine] -= group.size
                if items:
                    load[machine] += items[-1][0]
                    content[machine].append(items.pop())
        loose = [item for items in waiting.values() for item in items]
        return _on_machines(content, loose, machines or max(1, len(content)))

    def __repr__(self) -> str:
        machines = sum(times for _, times in self._configurations)
        return f"<Solution of size {self.size} on {machines} machines>"


def _on_machines(
    content: list[list[tuple[float, Placed]]], loose: list[tuple[float, Placed]], machines: int
) -> list[list[Placed]]:
    content = sorted(content, key=lambda own: -sum(length for length, _ in own))
    loose += [item for own in content[machines:] for item in own]
    content = content[:machines] + [[] for _ in range(machines - len(content))]
    lightest = [(sum(length for length, _ in own), k) for k, own in enumerate(content)]
    heapq.heapify(lightest)
    for item in sorted(loose, key=lambda item: -item[0]):
        load, machine = lightest[0]
        content[machine].append(item)
        heapq.heapreplace(lightest, (load + item[0], machine))
    return [[placed for _, placed in own] for own in content]


def in_layers(objects: int, placed: Sequence[Placed]) -> Solution:
    """Colour the intervals. In order of time, they open a machine only when all are busy."""
    slotted = [Slotted(owner, one, Group(one.size, one.start), 1) for owner, one in placed]
    machines: list[list[Group]] = []
    free_from: list[tuple[int, int]] = []
    for group in sorted((one.group for one in slotted), key=lambda group: group.start or 0):
        start = group.start or 0
        if free_from and free_from[0][0] <= start:
            machine = heapq.heappop(free_from)[1]
        else:
            machine = len(machines)
            machines.append([])
        machines[machine].append(group)
        heapq.heappush(free_from, (start + group.size, machine))
    alike = Counter(map(tuple, machines))
    return Solution(objects, slotted, [(Counter(own), times) for own, times in alike.items()])
