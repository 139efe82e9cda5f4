"""Lets long loops in Python obey the limits of the run that they are part of.

Outside `obeying`, nothing here ever stops anything.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import chain, islice
from typing import Literal, TypeAlias, TypeVar

from nfold import _core

_T = TypeVar("_T")
Limit: TypeAlias = Literal["time_limit", "memory_limit", "interrupt"]

_ITEMS_PER_POLL = 128  # a poll costs about as much as three of the lightest items


class Stopped(Exception):
    """A limit cut the work short. What was half done is dropped."""

    def __init__(self, limit: Limit) -> None:
        super().__init__(limit)
        self.limit = limit


@dataclass
class _Pace:
    control: _core.Control
    grace: float
    memory: float
    noticed: float | None = None  # when a poll first found that the run is over


_pace: ContextVar[_Pace | None] = ContextVar("pace", default=None)


@contextmanager
def obeying(control: _core.Control | None, grace: float = 0, memory: float = 1) -> Iterator[None]:
    """Inside, `poll` raises once the run has been over for `grace` seconds.

    `require_memory` allows the part `memory` of the run's limit.
    """
    pace = None if control is None else _Pace(control, grace, memory * control.memory_bytes)
    token = _pace.set(pace)
    try:
        yield
    finally:
        _pace.reset(token)


def limit_reached(control: _core.Control) -> Limit | None:
    """Why the run is over, if it is."""
    limit = control.check()
    return "time_limit" if limit == "work_limit" else limit


def poll() -> None:
    """Raises Stopped if the run is over."""
    if (pace := _pace.get()) is not None and (limit := limit_reached(pace.control)):
        if pace.noticed is None:
            pace.noticed = pace.control.elapsed
        if pace.control.elapsed >= pace.noticed + pace.grace:
            raise Stopped(limit)


def paced(items: Iterable[_T]) -> Iterator[_T]:
    """The items, with a poll now and then. They are read a little ahead."""
    return chain.from_iterable(_runs(iter(items)))


def _runs(items: Iterator[_T]) -> Iterator[tuple[_T, ...]]:
    while run := tuple(islice(items, _ITEMS_PER_POLL)):
        yield run
        if len(run) == _ITEMS_PER_POLL:
            poll()


def require_memory(size: float) -> None:
    """Raises Stopped if one step may not take so many bytes."""
    if (pace := _pace.get()) is not None and size > pace.memory:
        raise Stopped("memory_limit")
