"""Calling a function in a child process that has little memory and processor time to spare."""

import multiprocessing
import os
import re
import sys
from pathlib import Path

import pytest

from small_programs import HANG_SECONDS

MIB = 2**20
# Many times what any such test takes. Work that grows with a refused number is far above it.
_SECONDS = 20

needs_caps = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and RLIMIT_AS")


def capped(function, *arguments, memory=400 * MIB, start="fork"):
    """The function's value or exception. The child may map `memory` more than it starts with."""
    context = multiprocessing.get_context(start)
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_child, args=(theirs, memory, function, arguments))
    child.start()
    theirs.close()
    try:
        assert ours.poll(10 * HANG_SECONDS), "the child hangs"
        value, error = ours.recv()
    except EOFError:
        child.join()
        pytest.fail(f"the child ended with status {child.exitcode}")
    finally:
        child.kill()
        child.join()
    if error is not None:
        raise error
    return value


def peak_growth(call):
    """The call's value, and how far it raised the resident memory of a new interpreter.

    A fork would inherit the heap of all earlier tests. Its free blocks hide growth, and its garbage
    and huge pages feign some.
    """
    return capped(_measured, call, start="spawn")


def _measured(call):
    def resident(field):
        return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])

    before = resident("VmRSS")
    return call(), resident("VmHWM") - before


def _child(pipe, memory, function, arguments):
    import resource  # Windows has none

    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    resource.setrlimit(resource.RLIMIT_AS, (mapped + memory,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (_SECONDS,) * 2)
    try:
        pipe.send((function(*arguments), None))
    except Exception as error:
        pipe.send((None, error))
