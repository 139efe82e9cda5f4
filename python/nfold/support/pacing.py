"""Lets long loops in Python obey the limits of the run that they are part of.

Outside `obeying`, nothing here ever stops anything.
"""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Literal, TypeAlias, TypeVar
from weakref import WeakKeyDictionary

from nfold import _core
from nfold._core import Stopped as Stopped

_T = TypeVar("_T")
Limit: TypeAlias = Literal["time_limit", "memory_limit", "interrupt"]

_ITEMS_PER_POLL = 128  # a poll costs about as much as three of the lightest items
_NEVER = 2**30
_lock, _thresholds = threading.Lock(), list[int]()  # the usual one, once for each run


@dataclass
class Pace:
    """The limits that the loops of one thread obey."""

    control: _core.Control
    grace: float
    reserved: WeakKeyDictionary[object, float] = field(default_factory=WeakKeyDictionary)
    noticed: float | None = None  # when a poll first found that the run is over


_pace: ContextVar[Pace | None] = ContextVar("pace", default=None)


def obeying(control: _core.Control | None, grace: float = 0) -> AbstractContextManager[None]:
    """Inside, `poll` raises once the run has been over for `grace` seconds."""
    return at_pace(None if control is None else Pace(control, grace))


@contextmanager
def at_pace(pace: Pace | None) -> Iterator[None]:
    """Like `obeying`, for work that is taken up again and again."""
    token = _pace.set(pace)
    try:
        yield
    finally:
        _pace.reset(token)


@contextmanager
def without_full_collections() -> Iterator[None]:
    """A full garbage collection cannot be interrupted, and takes seconds with millions of objects.

    Young objects are still collected. Runs in several threads may overlap.
    """
    with _lock:
        _thresholds.append(_thresholds[0] if _thresholds else gc.get_threshold()[2])
        gc.set_threshold(*gc.get_threshold()[:2], _NEVER)
    try:
        yield
    finally:
        with _lock:
            usual = _thresholds.pop()
            gc.set_threshold(*gc.get_threshold()[:2], _NEVER if _thresholds else usual)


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


def current_control() -> _core.Control:
    """For work of the core that is part of the run."""
    return _core.Control() if (pace := _pace.get()) is None else pace.control


def paced(items: Iterable[_T]) -> Iterator[_T]:
    """The items, with a poll now and then. They are read a little ahead."""
    return chain.from_iterable(_runs(iter(items)))


def _runs(items: Iterator[_T]) -> Iterator[tuple[_T, ...]]:
    while run := tuple(islice(items, _ITEMS_PER_POLL)):
        yield run
        if len(run) == _ITEMS_PER_POLL:
            poll()


def reserve(owner: object, size: float) -> None:
    """Counts so many bytes against the run's limit while `owner` lives, in place of its last count.

    Raises Stopped if they do not fit.
    """
    if (pace := _pace.get()) is not None:
        pace.reserved.pop(owner, None)
        if size + sum(pace.reserved.values()) > pace.control.memory_bytes:
            raise Stopped("memory_limit")
        pace.reserved[owner] = size
