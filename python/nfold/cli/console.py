"""What the commands share: exit statuses, messages, aligned tables and Ctrl-C."""

import contextlib
import enum
import os
import re
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from nfold.errors import InputError, Interrupted


class Exit(enum.IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    LIMIT = 3
    NO_OPTIMUM = 4
    INTERRUPTED = 130
    CLOSED_PIPE = 141


STOPS = {
    "time_limit": "the time limit",
    "memory_limit": "the memory limit",
    "interrupt": "Ctrl-C",
    "precision": "the limit on digits",
}


def printable(text: object) -> str:
    """Text from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda c: f"\\x{ord(c[0]):02x}", str(text))


def complain(kind: str, message: object) -> None:
    print(f"nfold: {kind}: {printable(message)}", file=sys.stderr)


def aligned(rows: Sequence[Sequence[str]], sides: str) -> str:
    """Rows in columns. `sides` has a "<" or a ">" for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(f"{c:{side}{w}}" for c, side, w in zip(row, sides, widths, strict=True)).rstrip()
        for row in rows
    )


def run_options(arguments: Namespace) -> dict[str, Any]:
    """The options that `schedule` and `solve` share."""
    names = ("method", "time_limit", "memory_limit", "threads", "seed")
    return {name: getattr(arguments, name) for name in names} | {"progress": True}


def check_distinct(*paths: str | None) -> None:
    """An output must not replace an input, or another output."""
    seen = set()
    for path in filter(None, paths):
        if (real := os.path.normcase(os.path.realpath(path))) in seen:
            raise InputError(f"{path} is named twice. Give the output a name of its own.")
        seen.add(real)


def best_answer(run: Callable[[], Any]) -> tuple[Any, bool]:
    """The answer of a run, and whether Ctrl-C ended it."""
    try:
        return run(), False
    except Interrupted as stop:
        return stop.result, True


@contextlib.contextmanager
def saving() -> Iterator[threading.Event]:
    """A Ctrl-C that comes while the answer is saved only sets the event. A second one raises."""
    pressed, before = threading.Event(), signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield pressed
        return

    def on_ctrl_c(*signal_and_frame: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, before)

    signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)
