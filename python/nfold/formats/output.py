"""Writing a file whole or not at all."""

import contextlib
import gzip
import os
import shutil
from collections.abc import Collection
from pathlib import Path

from nfold.errors import InputError
from nfold.formats.source import FilePath, suffix_of


def check_destination(path: FilePath, suffixes: Collection[str]) -> str:
    """Refuse a path that cannot be written, before any work is done. Return its suffix."""
    suffix, folder = suffix_of(path), Path(os.path.realpath(path)).parent
    if suffix not in suffixes:
        raise InputError(
            f"{path}: the ending of the name chooses the format. Use one of {', '.join(suffixes)}."
        )
    if not os.path.isdir(folder):
        raise InputError(f"{path} cannot be written: the folder {folder} does not exist.")
    if os.path.isdir(path):
        raise InputError(f"{path} cannot be written: it is a folder.")
    if not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise InputError(f"{path} cannot be written: permission denied.")
    return suffix


def write_file(path: FilePath, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves what was there before."""
    if os.fspath(path).lower().endswith(".gz"):
        data = gzip.compress(data, compresslevel=6, mtime=0)
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():  # a pipe or a device must stay what it is
        target.write_bytes(data)
        return
    draft = target.with_name(f".nfold-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
