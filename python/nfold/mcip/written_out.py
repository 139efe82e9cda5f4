"""The MCIP as the paper writes it, with every module and every configuration listed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from nfold import _core
from nfold.errors import InputError
from nfold.mcip.modules import BasicObject, Group, Module, Pieces
from nfold.mcip.rows import LayerRows, Rows
from nfold.mcip.solution import Slotted
from nfold.program.program import Brick, Program
from nfold.support.limits import MAX_WRITTEN_OUT

_T = TypeVar("_T")


def list_modules(item: BasicObject, rows: Rows) -> list[Slotted]:
    """The modules that an object is eligible for and that fit, as many times as can be of use."""
    found = _core.list_modules(item, rows, MAX_WRITTEN_OUT)
    return [
        Slotted(owner, Module(size, values, start), Group(room, start), times)
        for owner, size, values, start, room, times in (
            found if isinstance(item.modules, tuple) else _few(found, "modules")
        )
    ]


def _few(listed: list[_T], name: str) -> list[_T]:
    if len(listed) > MAX_WRITTEN_OUT:
        raise InputError(
            f"This MCIP has more than {MAX_WRITTEN_OUT} {name}, which is too many to list. "
            "program() does not list them."
        )
    return listed


def write_out(objects: Sequence[BasicObject], rows: Rows, machines: int) -> Program:
    """Each brick has the variables x_C of all configurations, and then y_M of its own modules."""
    objects = objects or [BasicObject((), ())]
    modules = [list_modules(item, rows) for item in objects]
    groups = sorted({one.group for own in modules for one in own if one.module.size})
    sizes = [group.size for group in groups]
    listed = _few(_core.list_configurations(groups, rows, MAX_WRITTEN_OUT), "configurations")
    slots = np.array(listed, np.int64).reshape(len(listed), len(groups)).T
    bricks = []
    for item, own in zip(objects, modules, strict=True):
        member = [[one.group == group for one in own] for group in groups]
        taken = np.array(member, np.int64).reshape(len(groups), len(own))
        A1 = np.block([[np.ones((1, len(listed))), np.zeros((1, len(own)))], [slots, -taken]])
        local, sense, b2 = zip(*_local_rows(item, [one.module for one in own], rows), strict=True)
        A2 = [[0] * len(listed) + row for row in local]
        cost = [*(np.array(sizes, np.int64) @ slots), *[0] * len(own)]
        upper = [machines] * len(listed) + [one.times for one in own]
        bricks.append(Brick(A1, A2, b2, cost, 0, upper, sense2=sense))
    return Program.from_bricks(bricks, [machines] + [0] * len(groups))


def _local_rows(
    item: BasicObject, modules: Sequence[Module], rows: Rows
) -> Iterator[tuple[list[int], str, int]]:
    for d, value in enumerate(item.values):
        yield [one.values[d] for one in modules], item.sense[d], value
    if not item.values:
        yield [0] * len(modules), "=", 0
    if isinstance(item.modules, Pieces) and item.modules.limit is not None:
        yield [1] * len(modules), "<=", item.modules.limit
    if isinstance(rows, LayerRows):
        for time in range(0, rows.bound, rows.layer):
            yield [int(0 <= time - (one.start or 0) < one.size) for one in modules], "<=", 1
